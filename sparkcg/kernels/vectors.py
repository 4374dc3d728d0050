"""Vector instructions, which let a kernel treat many arcs or many snapshots in one step.

A vector has one *lane* for each, and a *mask* has one bit for each lane. Numba cannot express
these, so each function here writes LLVM's portable form, which compiles to the widest instructions
that the processor has. Kernels call them by the names at the end of this file.
"""

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.extending import intrinsic

from sparkcg.kernels.data import LANES, SNAPSHOT_LANES

_INT32 = ir.IntType(32)
_WORDS = ir.VectorType(_INT32, LANES)


def _splat(builder: ir.IRBuilder, value: ir.Value, lanes: int) -> ir.Value:
    empty = ir.Constant(ir.VectorType(value.type, lanes), None)
    first = builder.insert_element(empty, value, _INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INT32, lanes), None))


def _toss(
    _context: object, chances: types.Array, _place: object, _arc: object, _key: object
) -> object:
    """``toss(chances, place, arc, key)``: bit i says whether arc + i succeeds under the key.

    Its chance is ``chances[place + i]`` of 2^31. The hash is Wellons's lowbias32, with half of
    the key added before each round.
    """

    def generate(
        context: BaseContext, builder: ir.IRBuilder, _: object, arguments: list[ir.Value]
    ) -> ir.Value:
        def each(number: int) -> ir.Value:
            return ir.Constant(_WORDS, [number] * LANES)

        def low_half(word: ir.Value) -> ir.Value:
            return _splat(builder, builder.trunc(word, _INT32), LANES)

        def folded(bits: ir.Value, shift: int) -> ir.Value:
            return builder.xor(bits, builder.lshr(bits, each(shift)))

        array, place, arc, key = arguments
        bits = builder.add(low_half(builder.add(arc, key)), ir.Constant(_WORDS, list(range(LANES))))
        bits = folded(builder.mul(folded(bits, 16), each(0x7FEB352D)), 15)
        bits = builder.add(bits, low_half(builder.lshr(key, key.type(32))))
        bits = folded(builder.mul(bits, each(0x846CA68B)), 16)
        data = context.make_array(chances)(context, builder, array).data
        chance = builder.load(
            builder.bitcast(builder.gep(data, [place]), _WORDS.as_pointer()), align=4
        )
        wins = builder.icmp_unsigned("<", builder.lshr(bits, each(1)), chance)
        return builder.zext(builder.bitcast(wins, ir.IntType(LANES)), key.type)

    return types.int64(chances, types.int64, types.int64, types.uint64), generate


def _lowest_bit(_context: object, _bits: types.Integer) -> object:
    """The place of the lowest bit that is set. There must be one."""

    def generate(
        _: object, builder: ir.IRBuilder, __: object, arguments: list[ir.Value]
    ) -> ir.Value:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


def _lower(_context: object, rows: types.Array, _row: object, _mask: object, _by: object) -> object:
    """``lower(rows, row, mask, by)`` subtracts in the lanes of the mask.

    It returns the mask of those that were above 0 and no longer are.
    """

    def generate(
        context: BaseContext, builder: ir.IRBuilder, _: object, arguments: list[ir.Value]
    ) -> ir.Value:
        array, row, mask, by = arguments
        number = ir.IntType(rows.dtype.bitwidth)
        bits = ir.IntType(SNAPSHOT_LANES)
        vector = ir.VectorType(number, SNAPSHOT_LANES)
        data = context.make_array(rows)(context, builder, array).data
        place = builder.gep(builder.bitcast(data, vector.as_pointer()), [row])
        chosen = builder.bitcast(mask, ir.VectorType(ir.IntType(1), SNAPSHOT_LANES))
        zero = ir.Constant(vector, None)
        amount = by if number == by.type else builder.trunc(by, number)
        before = builder.load(place, align=2)
        after = builder.sub(
            before, builder.select(chosen, _splat(builder, amount, SNAPSHOT_LANES), zero)
        )
        builder.store(after, place, align=2)
        crossed = builder.and_(
            builder.icmp_signed(">", before, zero), builder.icmp_signed("<=", after, zero)
        )
        return builder.bitcast(crossed, bits)

    return types.uint32(rows, types.int64, types.uint32, types.int64), generate


toss = intrinsic(_toss)
lowest_bit = intrinsic(_lowest_bit)
lower = intrinsic(_lower)

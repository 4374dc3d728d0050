"""Node ids to numbers, in sorted order of the ids, without changing any id."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.edges import Ends

if TYPE_CHECKING:
    import pyarrow as pa

Item = TypeVar("Item")
Done = TypeVar("Done")

# Only this spelling comes back unchanged from an integer: not 007, +7 or -0.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


def in_parallel(function: Callable[[Item], Done], items: Iterable[Item]) -> list[Done]:
    """NumPy and Arrow release the GIL, so columns can be worked on side by side."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(function, items))


def text_as_integers(column: pa.ChunkedArray) -> Array | None:
    """A chunked Arrow column of text as int64, if every cell is an integer spelled plainly."""
    import pyarrow as pa

    numbers, filled = np.empty(len(column), np.int64), 0
    for chunk in filter(len, column.chunks):
        try:
            parsed = chunk.cast(pa.int64())
        except pa.ArrowInvalid:
            return None
        values = np.frombuffer(parsed.buffers()[1], np.int64, len(chunk), 8 * parsed.offset)
        starts = np.frombuffer(chunk.buffers()[1], np.int32, len(chunk) + 1, 4 * chunk.offset)
        leading = np.frombuffer(chunk.buffers()[2], np.uint8).take(starts[:-1])
        # Arrow also takes 007, 0x7 and -07. Only cells that start with 0 or a sign can be such.
        for row in _suspects(leading, starts, chunk):
            if not _INTEGER.fullmatch(chunk[row].as_py()):
                return None
        numbers[filled : filled + len(chunk)] = values
        filled += len(chunk)
    return numbers


def _suspects(leading: Array, starts: Array, chunk: pa.Array) -> list[int]:
    rows = np.flatnonzero(leading <= ord("0"))
    rows = rows[starts[rows + 1] - starts[rows] > 1]
    second = np.frombuffer(chunk.buffers()[2], np.uint8)[starts[rows] + 1]
    suspects: list[int] = rows[(leading[rows] != ord("-")) | (second == ord("0"))].tolist()
    return suspects


def number_integers(sources: Array, targets: Array, nodes: Array | None = None) -> Ends:
    columns = [column for column in (sources, targets, nodes) if column is not None and len(column)]
    if not columns:
        return Ends(np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0, np.uint32))
    low = int(min(in_parallel(np.min, columns)))
    high = int(max(in_parallel(np.max, columns)))
    if low < 0 or high > 4 * sum(map(len, columns)) + 2**20:
        import pyarrow as pa

        given = [column for column in (sources, targets, nodes) if column is not None]
        return number_arrow([pa.chunked_array([column]) for column in given])
    used = np.zeros(high + 1, bool)
    in_parallel(lambda column: used.__setitem__(column, True), columns)
    ids = np.flatnonzero(used)
    if len(ids) == high + 1:
        return Ends(ids, *in_parallel(lambda end: end.astype(np.uint32), (sources, targets)))
    numbers = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
    return Ends(ids, *in_parallel(numbers.take, (sources, targets)))


def number_arrow(columns: Sequence[pa.ChunkedArray], *, untyped: bool = False) -> Ends:
    """Number sources, targets and perhaps declared nodes: chunked Arrow columns of one type.

    `untyped` text comes from a source without types, where "7" is the integer 7.
    """
    import pyarrow as pa

    chunks = [chunk for column in columns for chunk in column.chunks]
    encoded = pa.chunked_array(chunks, columns[0].type).dictionary_encode()
    if len(encoded) == 0:
        return number_integers(np.empty(0, np.int64), np.empty(0, np.int64))
    distinct = encoded.chunks[-1].dictionary.to_numpy(zero_copy_only=False)
    ids, numbers = _sorted(distinct, untyped)
    ends = np.concatenate([numbers.take(chunk.indices.to_numpy()) for chunk in encoded.chunks])
    rows = len(columns[0])
    return Ends(ids, ends[:rows], ends[rows : 2 * rows])


def number_objects(
    pairs: Sequence[Sequence[object]], nodes: Iterable[object] = (), *, untyped: bool = False
) -> Ends:
    """Number the first two items of each pair, and `nodes`: any hashable Python values."""
    positions: dict[Any, int] = {node: position for position, node in enumerate(nodes)}
    ends = [positions.setdefault(node, len(positions)) for pair in pairs for node in pair[:2]]
    distinct = np.empty(len(positions), object)
    for position, node in enumerate(positions):
        whole = isinstance(node, Integral) or (isinstance(node, float) and node.is_integer())
        distinct[position] = int(node) if whole else str(node) if isinstance(node, str) else node
    if len(set(map(str, distinct))) < len(distinct):
        raise InputError("Two nodes differ only in type, such as 1 and '1'. Use one type for ids.")
    ids, numbers = _sorted(distinct, untyped)
    numbered = numbers[np.array(ends, np.int64)]
    return Ends(ids, numbered[::2], numbered[1::2])


def _sorted(distinct: Array, untyped: bool) -> tuple[Array, Array]:
    """Distinct ids in order, and the position that each one moves to."""
    if distinct.dtype != object:
        order = np.argsort(distinct)
    else:
        texts = list(map(str, distinct))
        # Integers sort by value even as text, so that a column's type changes no result.
        integers = all(map(_INTEGER.fullmatch, texts))
        keys: list[Any] = list(map(int, texts)) if integers else texts
        order = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)
        if integers and (untyped or not any(isinstance(node, str) for node in distinct)):
            fits = all(-(2**63) <= key < 2**63 for key in keys)
            distinct = np.array(keys, np.int64 if fits else object)
    numbers = np.empty(len(order), np.uint32)
    numbers[order] = np.arange(len(order))
    return distinct[order], numbers

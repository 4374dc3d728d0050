"""Cells that hold nothing: blank ones, words such as NA, and the codes of `--missing`."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.kernels.data import Array
from sparkcg.readers.cells import NUMBER, as_number
from sparkcg.support.arrow import as_numpy, bytes_of, is_text


def is_blank(cells: pa.Array) -> Array:
    blank = np.zeros(len(cells), bool)
    if cells.null_count or pa.types.is_floating(cells.type):
        blank |= as_numpy(pc.is_null(cells, nan_is_null=True))
    if is_text(cells):
        starts = bytes_of(cells)[0]
        blank |= starts[1:] == starts[:-1]
    return blank


def is_among(cells: pa.Array, codes: Collection[str]) -> Array:
    """Text must be spelt as a code is, and a number must have its value."""
    if codes and is_text(cells):
        return as_numpy(pc.is_in(cells, pa.array(list(codes), cells.type)))
    numbers = [as_number(code) for code in codes if NUMBER.fullmatch(code)]
    if numbers and is_numeric(cells.type):
        return as_numpy(pc.is_in(cells.cast(pa.float64(), safe=False), pa.array(numbers)))
    return np.zeros(len(cells), bool)


def is_numeric(kind: pa.DataType) -> bool:
    return bool(
        pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    )


def with_nulls(cells: pa.Array, words: Collection[str] = ()) -> pa.Array:
    """Null in place of blanks and of these words."""
    empty = is_blank(cells) | is_among(cells, words)
    if np.count_nonzero(empty) == cells.null_count:
        return cells
    return pc.if_else(pa.array(empty), None, cells)

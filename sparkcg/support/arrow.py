"""Between NumPy and Arrow without a copy. Arrow's own ways import pandas, which is slow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pyarrow as pa

Array = NDArray[Any]


def as_numpy(column: pa.Array) -> Array:
    """Numbers or booleans. What stands in the place of a null is arbitrary."""
    if column.type == "bool":
        return as_numpy(column.cast("uint8")).view(bool)
    kind = np.dtype(str(column.type))
    if not len(column):
        return np.empty(0, kind)
    return np.frombuffer(column.buffers()[1], kind, len(column), kind.itemsize * column.offset)


def as_arrow(numbers: Array) -> pa.Array:
    import pyarrow as pa

    buffer = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, buffer])


def stacked(batches: Sequence[Sequence[pa.Array]], width: int) -> list[pa.ChunkedArray]:
    """Batches of `width` arrays as whole columns. Without a batch, they are empty text."""
    import pyarrow as pa

    kind = None if batches else pa.string()
    return [pa.chunked_array([batch[i] for batch in batches], kind) for i in range(width)]


def is_text(column: pa.Array) -> bool:
    return str(column.type) in ("string", "large_string", "string_view")


def bytes_of(texts: pa.Array) -> tuple[Array, Array]:
    """Cell i is ``letters[starts[i]:starts[i + 1]]``. Gives `starts` and `letters`."""
    if not len(texts):
        return np.zeros(1, np.int64), np.empty(0, np.uint8)
    kind = np.dtype(np.int64 if str(texts.type).startswith("large") else np.int32)
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets, kind, len(texts) + 1, kind.itemsize * texts.offset)
    letters = np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]
    return starts - starts[0] if starts[0] else starts, letters


def texts_of(starts: Array, letters: Array) -> pa.Array:
    """The reverse of `bytes_of`, for `starts` of 64 bits."""
    import pyarrow as pa

    buffers = [None, pa.py_buffer(starts), pa.py_buffer(letters)]
    return pa.Array.from_buffers(pa.large_string(), len(starts) - 1, buffers)


def plain_integers(texts: pa.Array) -> Array | None:
    """Text as int64, if every cell is an integer that would be written back the same."""
    import pyarrow as pa

    if texts.null_count:
        return None
    try:
        texts[:1].cast("int64")  # a cast goes through all the cells before it fails
        numbers = as_numpy(texts.cast("int64"))
    except pa.ArrowInvalid:
        return None
    # Arrow also takes 007, 0x7, +7 and -07, which all start with 0 or a sign.
    starts, letters = bytes_of(texts)
    rows = np.flatnonzero(letters.take(starts[:-1]) <= ord("0"))
    odd = starts[rows[starts[rows + 1] - starts[rows] > 1]]
    negative = (letters[odd] == ord("-")) & (letters[odd + 1] != ord("0"))
    return numbers if negative.all() else None


def positions_in(known: pa.Array, texts: pa.Array) -> Array:
    """Where each text stands among `known`, which are distinct, or -1. Both are large_string.

    Sorting marks finds most several times faster than Arrow's hash table, which settles the rest.
    """
    import pyarrow.compute as pc

    known_marks, marks = _marks(known), _marks(texts)
    known_order, order = np.argsort(known_marks), np.argsort(marks)
    found = np.empty(len(texts), np.int64)
    places = known_marks[known_order].searchsorted(marks[order])
    found[order] = known_order.take(places, mode="clip")
    agree = pc.equal(known.take(as_arrow(found)), texts).fill_null(False)
    if len(rest := np.flatnonzero(~as_numpy(agree))):
        found[rest] = as_numpy(pc.index_in(texts.take(as_arrow(rest)), known).fill_null(-1))
    return found


def _marks(texts: pa.Array) -> Array:
    """A number made of each text's first and last eight bytes."""
    starts, letters = bytes_of(texts)
    padded = np.concatenate([letters, np.zeros(8, np.uint8)])
    words = np.ndarray(len(letters) + 1, "<u8", padded.data, strides=(1,))
    beyond = (8 * np.clip(8 - np.diff(starts), 0, 7)).astype(np.uint64)
    first, last = words[starts[:-1]], words[np.maximum(starts[:-1], starts[1:] - 8)]
    marks: Array = (first << beyond) * np.uint64(0x9E3779B97F4A7C15) + (last << beyond)
    return marks

"""Columns of ids to node numbers, in sorted order of the ids, without changing any id."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.ids import INTEGER, Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.codes import Coder
from sparkcg.readers.building.objects import ranks, sort_objects
from sparkcg.readers.edges import BATCH, Ends
from sparkcg.readers.spool import Spool
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of, plain_integers
from sparkcg.support.parallel import ahead, slices

SOURCES, TARGETS, VERTICES = range(3)
_LARGEST_INDEX = 2**28  # at five bytes each, whether it is a node or not


def integers_or_text(texts: pa.Array) -> "Array | pa.Array":
    integers = plain_integers(texts)
    return texts if integers is None else integers


class Numbering:
    """Takes batches of int64 or of Arrow text. Once any is text, all are."""

    def __init__(self) -> None:
        self._columns = [Spool(), Spool(), Spool()]  # the integers themselves, or codes
        self._coder: Coder | None = None
        self._low = self._high = 0

    def add(self, column: int, ids: "Array | pa.Array") -> None:
        if not len(ids):
            return
        is_integers = isinstance(ids, np.ndarray)
        if is_integers and self._coder is None:
            self._low = min(self._low, ids.min())
            self._high = max(self._high, ids.max())
            fits = self._low == 0 and self._high < 2**32
            self._columns[column].append(ids.astype(np.uint32) if fits else ids)
        else:
            coder = self._coder or self._start_coding(pa.large_string())
            coder.add(as_arrow(ids) if is_integers else ids, self._columns[column])

    def _start_coding(self, kind: pa.DataType) -> Coder:
        self._coder = Coder(kind)
        for column, integers in enumerate(self._columns):
            self._columns[column] = Spool()
            for part in slices(len(integers), BATCH):
                self._coder.add(as_arrow(integers[part]), self._columns[column])
        return self._coder

    def finish(self, *, untyped: bool) -> Ends:
        """`untyped` text comes from a source without types, where "7" is the integer 7."""
        largest = min(4 * sum(map(len, self._columns)) + 2**20, _LARGEST_INDEX)
        if self._coder is None and self._low == 0 and self._high <= largest:
            ids, numbers = self._number_by_index()
        else:
            coder = self._coder or self._start_coding(pa.int64())
            ids, numbers = sorted_ids(coder.finish(), untyped=untyped)
        return Ends(ids, self._columns[SOURCES], self._columns[TARGETS], numbers)

    def _number_by_index(self) -> tuple[Ids, Array | None]:
        used = np.zeros(self._high + 1, bool)

        def mark(column: Spool) -> None:
            for part in slices(len(column), BATCH):
                used[column[part].astype(np.intp)] = True

        list(ahead(mark, filter(len, self._columns)))
        numbers = None if used.all() else np.cumsum(used, dtype=np.uint32) - np.uint32(1)
        return Ids(np.flatnonzero(used)), numbers


def sorted_ids(distinct: pa.Array, *, untyped: bool) -> tuple[Ids, Array]:
    """Distinct ids in order, and the position that each one moves to."""
    is_text = distinct.type != pa.int64()
    # Integers sort by value even as text, so that a column's type changes no result.
    integers = plain_integers(distinct) if is_text else as_numpy(distinct)
    if integers is not None:
        order = np.argsort(integers)
        values = distinct if is_text and not untyped else integers
        return Ids(values).take(order), ranks(order)
    if pc.all(pc.match_substring_regex(distinct, f"^(?:{INTEGER.pattern})$")).as_py():
        return sort_objects(np.array(distinct.to_pylist(), object), untyped)  # beyond 64 bits
    order = _text_order(distinct)
    return Ids(distinct).take(order), ranks(order)


def _text_order(texts: pa.Array) -> Array:
    """NumPy sorts by the first eight bytes several times faster than Arrow, which settles ties."""
    starts, letters = bytes_of(texts)
    padded = np.concatenate([letters, np.zeros(8, np.uint8)])
    prefixes = np.ndarray(len(letters) + 1, ">u8", padded.data, strides=(1,))[starts[:-1]]
    beyond = (8 * np.clip(8 - np.diff(starts), 0, 7)).astype(np.uint64)
    prefixes = prefixes >> beyond << beyond
    order = np.argsort(prefixes)
    same = np.diff(prefixes[order]) == 0
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
    order[tied] = order[tied][as_numpy(pc.sort_indices(texts.take(as_arrow(order[tied]))))]
    return order

"""Codes for ids that cannot index an array: text, and integers that lie far apart."""

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers import limits
from sparkcg.readers.spool import Spool
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of, texts_of

FEW = 2**21  # Arrow codes this many ids in the time that a kernel takes to load


class Coder:
    """Takes batches of int64 or of large_string, and appends their codes to a column."""

    def __init__(self, kind: pa.DataType) -> None:
        self._kind = kind
        self._waiting: list[tuple[pa.Array, Spool]] = []
        self._seen = 0
        self._table = _Table()

    def add(self, ids: pa.Array, codes: Spool) -> None:
        self._waiting.append((ids.cast(self._kind), codes))
        self._seen += len(ids)
        while self._seen > FEW and self._waiting:
            ids, codes = self._waiting.pop(0)
            codes.append(self._table.codes_of(*self._bytes_of(ids)))

    def _bytes_of(self, ids: pa.Array) -> tuple[Array, Array]:
        if self._kind == pa.int64():
            starts = np.arange(0, 8 * len(ids) + 1, 8, dtype=np.int64)
            return starts, as_numpy(ids).view(np.uint8)
        starts, letters = bytes_of(ids)
        return starts.copy(), letters  # a read-only array would compile the kernel a second time

    def finish(self) -> pa.Array:
        """The id that each code stands for."""
        if self._seen > FEW:
            starts, letters = self._table.distinct()
            self._table = _Table()  # frees the memory
            is_integers = self._kind == pa.int64()
            return as_arrow(letters.view(np.int64)) if is_integers else texts_of(starts, letters)
        encoded = pa.concat_arrays([ids for ids, _ in self._waiting]).dictionary_encode()
        left = as_numpy(encoded.indices)
        for ids, codes in self._waiting:
            codes.append(left[: len(ids)])
            left = left[len(ids) :]
        return encoded.dictionary


class _Table:
    """The arrays of the kernels' hash table, which grow as it fills."""

    def __init__(self) -> None:
        self._count = 0
        self._filled = 1  # no record is at 0, which marks a free slot
        self._slots = np.zeros(1, np.uint64)
        self._known = np.zeros(1, np.uint64)

    def codes_of(self, starts: Array, letters: Array) -> Array:
        from sparkcg.kernels.interning import intern, pack, rehash

        codes = np.empty(len(starts) - 1, np.uint32)
        records = np.empty(2 * len(codes) + len(letters) // 8, np.uint64)
        pack(starts, _words(np.concatenate([letters, np.zeros(8, np.uint8)])), records, codes)
        if (needed := 2 * (self._count + len(codes))) > len(self._slots):
            fewer = self._slots
            self._slots = np.zeros(2 ** needed.bit_length(), np.uint64)
            rehash(fewer, self._slots)
        if (needed := self._filled + len(records)) > len(self._known):
            if needed > (most := limits.ID_BYTES // 8):
                raise InputError("The ids take over 32 GiB, which is the limit. Shorten them.")
            shorter = self._known
            self._known = np.empty(min(2 * needed, most), np.uint64)
            self._known[: self._filled] = shorter[: self._filled]
        sizes = intern(records, codes, self._slots, self._known, self._count, self._filled)
        self._count, self._filled = sizes
        return codes

    def distinct(self) -> tuple[Array, Array]:
        from sparkcg.kernels.interning import unpack

        starts = np.zeros(self._count + 1, np.int64)
        letters = np.empty(8 * self._filled, np.uint8)
        unpack(self._known[1:], starts, _words(letters))
        return starts, letters[: starts[-1]]


def _words(letters: Array) -> Array:
    """The eight bytes from each position on, as a number."""
    return np.ndarray(len(letters) - 7, "<u8", letters.data, strides=(1,))

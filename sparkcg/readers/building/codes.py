"""Codes for ids that cannot index an array: text, and integers that lie far apart."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from sparkcg.kernels.data import Array
from sparkcg.readers import limits
from sparkcg.readers.spool import Spool
from sparkcg.support.arrow import as_arrow, as_numpy, bytes_of, texts_of

if TYPE_CHECKING:
    from sparkcg.kernels.interning import Texts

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
            return np.arange(0, 8 * len(ids) + 1, 8), as_numpy(ids).view(np.uint8)
        return bytes_of(ids)

    def finish(self) -> pa.Array:
        """The id that each code stands for."""
        if self._seen > FEW:
            starts, letters = self._table.distinct()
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
        self._slots = np.zeros(1, np.uint64)
        self._starts = np.zeros(1, np.int64)
        self._letters = np.empty(0, np.uint8)

    def distinct(self) -> tuple[Array, Array]:
        return self._starts[: self._count + 1], self._letters[: self._starts[self._count]]

    def codes_of(self, starts: Array, letters: Array) -> Array:
        from sparkcg.kernels.interning import intern, rehash

        codes = np.empty(len(starts) - 1, np.uint32)
        most = self._count + len(codes)
        if 2 * most > len(self._slots):
            fewer, self._slots = self._slots, np.zeros(2 ** (2 * most).bit_length(), np.uint64)
            rehash(fewer, self._slots)
        # The kernels read and write eight bytes at a time, so texts need that many to spare.
        self._starts = _with_room(self._starts, most + 2)
        self._letters = _with_room(self._letters, self._starts[self._count] + len(letters) + 16)
        texts = _by_words(starts, np.concatenate([letters, np.zeros(16, np.uint8)]))
        known = _by_words(self._starts, self._letters)
        self._count = intern(texts, codes, self._slots, known, self._count)
        limits.check_size(self._count, 0)
        return codes


def _with_room(array: Array, length: int) -> Array:
    if len(array) >= length:
        return array
    larger = np.zeros(2 * length, array.dtype)
    larger[: len(array)] = array
    return larger


def _by_words(starts: Array, letters: Array) -> Texts:
    from sparkcg.kernels.interning import Texts

    return Texts(starts, np.ndarray(len(letters) - 7, "<u8", letters.data, strides=(1,)))

"""A column that may be too long for the memory."""

import tempfile
import threading
import weakref
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from io import FileIO
from typing import NamedTuple

import numpy as np

from sparkcg.errors import SparkCGError
from sparkcg.kernels.data import Array

IN_MEMORY = 2**27  # bytes of each spool; the rest go to disk

_closing: ContextVar[ExitStack | None] = ContextVar("closing", default=None)


@contextmanager
def temporary_files() -> Iterator[None]:
    """Spools made in here give up their files at its end, even if a traceback still holds them."""
    with ExitStack() as stack:
        stack.callback(_closing.reset, _closing.set(stack))
        yield


class _OnDisk(NamedTuple):
    position: int
    dtype: np.dtype[np.generic]


class Spool:
    """Arrays end to end, to be read back by slices from any thread.

    Its file has no name, so the system removes it however the process ends.
    """

    def __init__(self) -> None:
        self._pieces: list[Array | _OnDisk] = []
        self._starts = [0]
        self._bytes = 0
        self._file: FileIO | None = None
        self._lock = threading.Lock()
        self._closing = _closing.get()

    def __len__(self) -> int:
        return self._starts[-1]

    def append(self, piece: Array) -> None:
        self._bytes += piece.nbytes
        self._pieces.append(piece if self._bytes <= IN_MEMORY else self._write(piece))
        self._starts.append(len(self) + len(piece))

    def drop_first(self) -> None:
        self._starts = [start - 1 for start in self._starts]

    def __getitem__(self, part: slice) -> Array:
        start, stop, _ = part.indices(len(self))
        found = []
        index = bisect_right(self._starts, start) - 1
        while start < stop:
            first = self._starts[index]
            end = min(stop, self._starts[index + 1])
            found.append(self._read(self._pieces[index], start - first, end - first))
            start = end
            index = index + 1
        return found[0] if len(found) == 1 else np.concatenate(found or [np.empty(0, np.uint32)])

    def _write(self, piece: Array) -> _OnDisk:
        with self._using_file() as file:
            place = _OnDisk(file.seek(0, 2), piece.dtype)
            left = np.ascontiguousarray(piece).view(np.uint8).data
            while left:
                left = left[file.write(left) :]
        return place

    def _read(self, piece: Array | _OnDisk, start: int, stop: int) -> Array:
        if not isinstance(piece, _OnDisk):
            return piece[start:stop]
        found = np.empty(stop - start, piece.dtype)
        with self._using_file() as file:
            file.seek(piece.position + start * found.itemsize)
            left = found.view(np.uint8).data
            while left:
                if not (count := file.readinto(left)):
                    raise OSError(0, "a file was cut short")
                left = left[count:]
        return found

    @contextmanager
    def _using_file(self) -> Iterator[FileIO]:
        with needing_room(), self._lock:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                close = weakref.finalize(self, self._file.close)
                if self._closing:
                    self._closing.callback(close)
            yield self._file


@contextmanager
def needing_room() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SparkCGError(
            f"Reading this much needs room in the temporary folder {tempfile.tempdir}: "
            f"{error.strerror}. Free some there, or set TMPDIR to a larger disk."
        ) from error


Column = Array | Spool

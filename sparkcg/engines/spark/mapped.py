"""Arrays in one read-only, memory-mapped file, which all the workers of a host share."""

import mmap
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.support.host import host_folder

Layout = tuple[tuple[str, int], ...]  # each array's type and length

_ALIGNMENT = 64


def layout_of(arrays: tuple[Array, ...]) -> Layout:
    return tuple((array.dtype.str, len(array)) for array in arrays)


def to_bytes(arrays: tuple[Array, ...], most: int = 2**23) -> Iterator[bytes]:
    """The arrays end to end, in pieces of `most` bytes."""
    piece = bytearray()
    for array in arrays:
        for rest in (
            np.ascontiguousarray(array).view(np.uint8).data,
            bytes(-array.nbytes % _ALIGNMENT),
        ):
            while len(piece) + len(rest) > most:
                room = most - len(piece)
                yield b"".join([piece, rest[:room]])
                piece = bytearray()
                rest = rest[room:]
            piece += rest
    yield bytes(piece)


def from_bytes(buffer: bytes | mmap.mmap, layout: Layout) -> tuple[Array, ...]:
    arrays = []
    offset = 0
    for dtype, length in layout:
        arrays.append(np.frombuffer(buffer, dtype, length, offset))
        offset += arrays[-1].nbytes + -arrays[-1].nbytes % _ALIGNMENT
    return tuple(arrays)


def map_on_host(token: str, layout: Layout, write: Callable[[BinaryIO], None]) -> tuple[Array, ...]:
    """Map this host's copy of some arrays. Only the first worker to ask calls `write`."""
    import fcntl  # not on Windows, where the caller falls back to a private copy

    size = sum(-(-np.dtype(dtype).itemsize * n // _ALIGNMENT) * _ALIGNMENT for dtype, n in layout)
    with host_folder("arrays") as folder:
        path = folder / f"{token}.arrays"
        # A mapping holds a shared lock, so a copy that can be locked was left by a killed run.
        for other in set(folder.glob("*.arrays")) - {path}:
            with suppress(OSError), other.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                other.unlink()
        if not path.exists() or path.stat().st_size != size:
            with path.open("wb") as copy:
                write(copy)
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH)
            return from_bytes(mmap.mmap(file.fileno(), size, access=mmap.ACCESS_READ), layout)


def remove_from_host(token: str) -> None:
    with suppress(OSError), host_folder("arrays") as folder:
        (folder / f"{token}.arrays").unlink()

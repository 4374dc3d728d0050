"""Bytes that can be read more than once, piece by piece. The content decides, never the name."""

import bz2
import gzip
import lzma
import re
import tarfile
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, AnyStr

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError, SparkCGError
from sparkcg.readers import limits
from sparkcg.readers.spool import IN_MEMORY, Spool, needing_room
from sparkcg.support.memory import require
from sparkcg.support.parallel import slices

PIECE = 2**20
_NO_DATA = re.compile(r"/$|__MACOSX/|\.DS_Store|(^|/)\._")
_TAR_MARK_AT = 257
_MOST_LAYERS = 3  # a download is sometimes compressed once more on the way
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
    rb"\x28\xb5\x2f\xfd": partial(pa.CompressedInputStream, compression="zstd"),
}

Opener = Callable[["Content"], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class Content:
    name: str
    read: Callable[[], Iterator[bytes]]  # from the start, in pieces that are not empty
    size: int  # as stored, before any unpacking
    path: Path | None = None  # if a file holds exactly these bytes

    @cached_property
    def _begun(self) -> tuple[list[bytes], list[Iterator[bytes]]]:
        """The first two pieces, and the reading that gave them, until someone goes on with it."""
        reading = self.read()
        return list(islice(reading, 2)), [reading]

    @property
    def head(self) -> bytes:
        return b"".join(self._begun[0][:1])

    def pieces(self) -> Iterator[bytes]:
        """Like `read`. Looking at the top again, or at a small file, costs nothing."""
        first, paused = self._begun
        yield from first
        if len(first) == 2:
            yield from paused.pop() if paused else islice(self.read(), 2, None)

    @cached_property
    def data(self) -> bytes:
        """All of it, for formats that cannot be read in a stream."""
        require(3 * self.size, f"Reading {self.name}", "Use a driver with more memory.")
        return b"".join(self.pieces())

    @property
    def held(self) -> bytes:
        """All of it, for formats that take a Python object for each few bytes."""
        self.check_can_be_held()
        return self.data

    def check_can_be_held(self) -> None:
        size = 0
        for piece in self.pieces():
            size += len(piece)
            _check_expansion(self, size, limits.HELD_BYTES)
        require(limits.GROWTH * size, f"Reading {self.name}", "Save its ties as CSV or Parquet.")

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        if self.path:
            with self.path.open("rb") as file:
                yield file
            return
        with tempfile.SpooledTemporaryFile(IN_MEMORY) as copy:
            with needing_room():
                for piece in self.pieces():
                    copy.write(piece)
                copy.seek(0)
            yield copy

    @property
    def is_parquet(self) -> bool:
        return self.head.startswith(b"PAR1") and b"\0" in self.head[:4096]

    @property
    def is_tar(self) -> bool:
        return self.head[_TAR_MARK_AT:].startswith((b"ustar\0", b"ustar  \0"))

    @cached_property
    def members(self) -> dict[str, int]:
        """If this is a zip or a tar, the size of each file in it."""
        sizes = {}
        if self.head.startswith((b"PK\3\4", b"PK\5\6")):
            with _unpacking(self), self.seekable() as file, zipfile.ZipFile(file) as archive:
                sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
        elif self.is_tar:
            with _unpacking(self), _as_tar(self) as tar:
                sizes = {entry.name: entry.size for entry in tar if entry.isfile()}
        return {name: size for name, size in sizes.items() if not _NO_DATA.search(name)}

    @property
    def is_workbook(self) -> bool:
        return "xl/workbook.xml" in self.members

    @property
    def is_npz(self) -> bool:
        return bool(self.members) and all(name.endswith(".npy") for name in self.members)


def in_file(name: str, path: Path) -> Content:
    def read() -> Iterator[bytes]:
        try:
            with path.open("rb") as file:
                yield from pieces_of(file)
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}.") from error

    if not path.is_file():  # a pipe can be read only once
        return copied(name, read(), Spool())
    return Content(name, read, path.stat().st_size, path)


def copied(name: str, pieces: Iterable[bytes], spool: Spool) -> Content:
    """Append the pieces to `spool`, and read them from there."""
    start = len(spool)
    for piece in pieces:
        spool.append(np.frombuffer(piece, np.uint8))
    parts = slices(len(spool), PIECE, start)
    return Content(name, lambda: (spool[part].tobytes() for part in parts), len(spool) - start)


def pieces_of(file: IO[AnyStr]) -> Iterator[AnyStr]:
    while piece := file.read(PIECE):
        yield piece


@contextmanager
def failing_as(problem: str) -> Iterator[None]:
    """Other people's parsers let errors of many kinds through."""
    try:
        yield
    except (SparkCGError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).splitlines()[0][:200] if str(error) else type(error).__name__
        raise InputError(f"{problem}: {cause}") from error


@contextmanager
def parsing(content: Content, format: str) -> Iterator[None]:
    problem = f"{content.name} cannot be read as {format}"
    with failing_as(problem), warnings.catch_warnings(action="ignore"):
        yield


def unpacked(content: Content) -> Content:
    """Undo gzip, bzip2, xz, Zstandard or an archive of one file, within the limit on expansion."""
    for _ in range(_MOST_LAYERS):
        if opener := _opener(content):
            content = Content(content.name, partial(_expand, content, opener), content.size)
    if content.is_workbook or content.is_npz:
        _check_expansion(content, sum(content.members.values()))
    return content


def member_of(archive: Content, name: str) -> Content:
    read = partial(_expand, archive, partial(_open_member, name))
    return Content(f"{archive.name} ({name})", read, archive.size)


def _opener(content: Content) -> Opener | None:
    for start, decompressor in _DECOMPRESSORS.items():
        if re.match(start, content.head):
            return partial(_open_compressed, decompressor)
    return partial(_open_member, min(content.members)) if len(content.members) == 1 else None


@contextmanager
def _open_compressed(
    decompressor: Callable[[IO[bytes]], Any], packed: Content
) -> Iterator[IO[bytes]]:
    with packed.seekable() as file, decompressor(file) as stream:
        yield stream


@contextmanager
def _open_member(name: str, archive: Content) -> Iterator[IO[bytes]]:
    """Nothing is extracted to disk, so a member's name cannot do harm."""
    if archive.is_tar:
        with _as_tar(archive) as tar:
            stream = tar.extractfile(
                next(each for each in tar if each.name == name and each.isfile())
            )
            assert stream
            yield stream
    else:
        with archive.seekable() as file, zipfile.ZipFile(file).open(name) as stream:
            yield stream


def _as_tar(content: Content) -> tarfile.TarFile:
    """As a stream, so that a compressed one needs no copy on disk."""
    pieces = content.pieces()
    stream: Any = SimpleNamespace(read=lambda _: next(pieces, b""))  # tarfile keeps any excess
    return tarfile.open(fileobj=stream, mode="r|", bufsize=PIECE)


def _expand(packed: Content, opener: Opener) -> Iterator[bytes]:
    with _unpacking(packed), opener(packed) as stream:
        expanded = 0
        for piece in pieces_of(stream):
            expanded += len(piece)
            _check_expansion(packed, expanded)
            yield piece


def _unpacking(packed: Content) -> AbstractContextManager[None]:
    return failing_as(f"{packed.name} is damaged or cut short, and does not unpack")


def _check_expansion(packed: Content, expanded: int, least: int | None = None) -> None:
    if expanded > (limit := max(least or limits.EXPANDED_BYTES, limits.EXPANSION * packed.size)):
        raise InputError(
            f"{packed.name} expands to over {limit // 2**20:,} MiB, the limit for a compressed "
            "file of its size and kind. If that is right, unpack it first."
        )

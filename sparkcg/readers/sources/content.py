"""Bytes that can be read more than once, piece by piece. The content decides, never the name."""

import bz2
import gzip
import lzma
import re
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from sparkcg.errors import InputError, SparkCGError
from sparkcg.readers import limits
from sparkcg.readers.spool import IN_MEMORY, Spool, needing_room
from sparkcg.support.memory import require
from sparkcg.support.parallel import slices

PIECE = 2**20
_NO_DATA = re.compile(r"/$|__MACOSX/|\.DS_Store")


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

    @cached_property
    def members(self) -> dict[str, int]:
        """If this is a zip, the size of each file in it."""
        if not self.head.startswith((b"PK\3\4", b"PK\5\6")):
            return {}
        with _unpacking(self), self.seekable() as file, zipfile.ZipFile(file) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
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


def pieces_of(file: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(file.read, PIECE), b"")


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
    """Undo gzip, bzip2, xz or a zip of one file, within the limit on expansion."""
    for _ in range(2):  # downloads are sometimes compressed once more on the way
        if opener := _opener(content):
            content = Content(content.name, partial(_expand, content, opener), content.size)
    if content.is_workbook or content.is_npz:
        _check_expansion(content, sum(content.members.values()))
    return content


def member_of(archive: Content, name: str) -> Content:
    read = partial(_expand, archive, partial(_unzip, name))
    return Content(f"{archive.name} ({name})", read, archive.size)


def _opener(content: Content) -> Callable[[IO[bytes]], Any] | None:
    if content.head.startswith(b"\x1f\x8b"):
        return gzip.open
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", content.head):
        return bz2.open
    if content.head.startswith(b"\xfd7zXZ\0"):
        return lzma.open
    return partial(_unzip, min(content.members)) if len(content.members) == 1 else None


def _expand(packed: Content, opener: Callable[[IO[bytes]], Any]) -> Iterator[bytes]:
    with _unpacking(packed), packed.seekable() as file, opener(file) as stream:
        expanded = 0
        for piece in pieces_of(stream):
            expanded += len(piece)
            _check_expansion(packed, expanded)
            yield piece


def _unpacking(packed: Content) -> AbstractContextManager[None]:
    return failing_as(f"{packed.name} is damaged or cut short, and does not unpack")


def _unzip(name: str, file: IO[bytes]) -> IO[bytes]:
    return zipfile.ZipFile(file).open(name)


def _check_expansion(packed: Content, expanded: int) -> None:
    if expanded > (limit := limits.expanded_limit(packed.size)):
        raise InputError(
            f"{packed.name} expands to over {limit // 2**20:,} MiB, the limit for a compressed "
            "file of its size. If that is right, unpack it first."
        )

"""Files on this machine."""

from __future__ import annotations

import errno
import os
import re
import shutil
import stat
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Self

from sparkcg.errors import InputError
from sparkcg.storage.names import as_path, is_url
from sparkcg.storage.place import Place, Status

_LONGEST_NAME = 255  # bytes
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/[\w/]+/fd")
_NOTHING_THERE = (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG, errno.EINVAL)


@dataclass(frozen=True)
class LocalPlace(Place):
    name: str
    is_url: bool
    path: Path

    @classmethod
    def named(cls, location: str | os.PathLike[str]) -> Self:
        name = os.fspath(location)
        return cls(name, is_url(name), as_path(name))

    @property
    def basename(self) -> str:
        return self._real.name

    @property
    def _real(self) -> Path:
        """What a link points to is replaced, and the link stays."""
        return Path(os.path.realpath(self.path))

    def is_stream(self) -> bool:
        """Whether it is a device, a pipe or a descriptor, which is added to and never replaced."""
        return self.exists() and not self.is_folder() and (self._is_open or not self.path.is_file())

    @property
    def _is_open(self) -> bool:
        """As /dev/stdout is, which stands for an ordinary file after `>> log.txt`."""
        path = self.path.absolute()
        while path.is_symlink() and path.parent.name != "fd":
            path = path.parent / path.readlink()
        return bool(_DESCRIPTORS.fullmatch(str(path.parent.resolve())))

    def status(self) -> Status | None:
        found = self._stat()
        return found and Status(stat.S_ISDIR(found.st_mode), found.st_size, int(found.st_mtime))

    def identity(self) -> Hashable:
        found = self._stat()
        # Some mounted stores number no files.
        return (found.st_dev, found.st_ino) if found and found.st_ino else self._real

    def parent(self) -> Self | None:
        folder = self._real.parent
        return None if folder == self._real else replace(self, name=str(folder), path=folder)

    def child(self, basename: str) -> Self:
        name = f"{self.name.rstrip('/')}/{basename}"
        return replace(self, name=name, path=self.path / basename)

    def children(self) -> Iterator[Self]:
        with self._reading():
            return iter([self.child(path.name) for path in self.path.iterdir()])

    def head(self, size: int) -> bytes:
        with self._reading(), self.path.open("rb") as file:
            return file.read(size)

    def on_disk(self) -> AbstractContextManager[Path]:
        return nullcontext(self.path)

    def check_writable(self) -> None:
        if len(os.fsencode(self.path.name)) > _LONGEST_NAME:
            raise InputError(f"Cannot write {self.path.name[:40]}...: its name is too long.")
        # Under a URL, missing folders are made, as Spark makes them.
        if not self.is_url and not self.path.parent.is_dir():
            raise InputError(f"Cannot write {self}: the folder {self.path.parent} does not exist.")
        if self.exists() and not os.access(self.path, os.W_OK):
            raise InputError(f"Cannot write {self}: permission denied.")
        if not self.is_stream():
            (self.parent() or self).check_folder_writable()

    def check_folder_writable(self) -> None:
        nearest = next(place for place in self.lineage() if place.exists())
        if not (nearest.is_folder() and os.access(nearest.path, os.W_OK)):
            raise InputError(f"Cannot write into {self}: {nearest} is not a writable folder.")

    @contextmanager
    def creating(self) -> Iterator[BinaryIO]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())

    @contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("ab") if self.is_stream() else super().replacing() as file:
                yield file
        except OSError as error:
            raise InputError(f"Cannot write {self}: {error.strerror}.") from error

    def _sibling(self, basename: str) -> Self:
        return replace(self, path=self._real.parent / basename)

    def _take_over(self, source: Self) -> bool:
        with suppress(OSError):  # a mounted store may have no modes
            shutil.copymode(self.path, source.path)
        source.path.replace(self._real)
        return True

    def _move(self, source: Self, target: Self) -> None:
        os.rename(os.path.realpath(source.path), os.path.realpath(target.path))  # noqa: PTH104

    def _remove(self, helper: Self) -> None:
        if helper.is_folder() and not helper.path.is_symlink():
            shutil.rmtree(helper.path)
        else:
            helper.path.unlink(missing_ok=True)

    def _stat(self) -> os.stat_result | None:
        with self._reading():
            try:
                return self.path.stat()
            except ValueError:  # a name with a NUL in it
                return None
            except OSError as error:
                if error.errno in _NOTHING_THERE:
                    return None
                raise

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self} cannot be read: {error.strerror}.") from error

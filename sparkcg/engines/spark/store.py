"""State that all the Python workers of an executor share, whichever of them Spark gives a task.

A slot is an anonymous file in memory (Linux's memfd). Workers find it through a link, in the
executor's own folder, to a worker that has it open. It never touches a disk or the small /dev/shm
of a container, and it ends with its workers, however they end.
"""

import hashlib
import mmap
import os
import struct
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from sparkcg.engines.worker import Slot, Store
from sparkcg.kernels.data import Array

# The first page holds the lengths of the data and of the note (-1 if none), which follow it.
_HEADER = struct.Struct("qq")
_DATA = mmap.ALLOCATIONGRANULARITY


def executor_store(run_token: str, budget: int) -> Store:
    """Where workers cannot share, each keeps its own."""
    with suppress(OSError, KeyError, AttributeError):
        folder = Path(os.environ["SPARK_LOCAL_DIRS"].split(",")[0], f"sparkcg-{run_token}")
        os.close(os.memfd_create("sparkcg"))
        folder.mkdir(mode=0o700, exist_ok=True)
        return ExecutorStore(folder, budget)
    return Store(budget)


class ExecutorStore(Store):
    def __init__(self, folder: Path, budget: int) -> None:
        super().__init__(budget)
        self._folder = folder
        self._files: dict[str, int] = {}
        self._leased_file: int | None = None

    def clear(self) -> None:
        while self._files:
            os.close(self._files.popitem()[1])

    def release(self) -> None:
        """Free every slot at once, though other workers may hold it open for another minute."""
        with suppress(OSError):
            for link in list(self._folder.iterdir()):
                with self._locked(link.name, create=False) as file:
                    if file is not None:
                        os.ftruncate(file, 0)
                link.unlink(missing_ok=True)
            self._folder.rmdir()
        self.clear()

    @contextmanager
    def _leased(self, name: Hashable) -> Iterator[Slot]:
        with self._locked(hashlib.sha256(repr(name).encode()).hexdigest(), create=True) as file:
            self._leased_file = file
            slot = Slot.empty() if file is None else _take(file)
            yield slot
            if file is not None and slot.note is not None:
                note = slot.note.astype(np.uint32).tobytes()
                if os.pwrite(file, note, _DATA + len(slot.data)) == len(note):
                    os.pwrite(file, _HEADER.pack(len(slot.data), len(note)), 0)

    def _allocate(self, slot: Slot, size: int) -> Array:
        if self._leased_file is not None:
            with suppress(OSError):
                os.ftruncate(self._leased_file, _DATA + size)
                os.pwrite(self._leased_file, _HEADER.pack(size, -1), 0)
                return _mapped(self._leased_file, size)
        return slot.data

    @contextmanager
    def _locked(self, name: str, *, create: bool) -> Iterator[int | None]:
        """None if there is no such file, or if a second copy of the task is using it."""
        import fcntl

        try:
            file = self._files.get(name) or self._open(name, create=create)
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            file = None
        try:
            yield file
        finally:
            if file is not None:
                fcntl.flock(file, fcntl.LOCK_UN)

    def _open(self, name: str, *, create: bool) -> int:
        link = self._folder / name
        try:
            file = _open_if_named(link.readlink(), name)
        except OSError:
            if not create:
                raise
            file = os.memfd_create(f"sparkcg-{name}")
        self._files[name] = file
        link.unlink(missing_ok=True)
        link.symlink_to(f"/proc/{os.getpid()}/fd/{file}")
        return file


def _open_if_named(path: Path, name: str) -> int:
    """The worker may have ended, and another process or file may have its number by now."""
    if name in str(path.readlink()):
        file = os.open(path, os.O_RDWR)
        if name in str(Path(f"/proc/self/fd/{file}").readlink()):
            return file
        os.close(file)
    raise FileNotFoundError(path)


def _take(file: int) -> Slot:
    """The note is struck out until the task ends well, so half-done work is never trusted."""
    size, noted = _HEADER.unpack(os.pread(file, _HEADER.size, 0) or _HEADER.pack(0, -1))
    os.pwrite(file, _HEADER.pack(size, -1), 0)
    slot = Slot(_mapped(file, size)) if size else Slot.empty()
    if noted >= 0:
        slot.note = np.frombuffer(os.pread(file, noted, _DATA + size), np.uint32)
    return slot


def _mapped(file: int, size: int) -> Array:
    return np.frombuffer(mmap.mmap(file, size, offset=_DATA), np.uint8)

"""A file or folder, and how to replace it so that a failure loses nothing."""

from __future__ import annotations

import uuid
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

from sparkcg.errors import InputError, logger_for

log = logger_for(__name__)


class Status(NamedTuple):
    is_folder: bool
    size: int
    modified: int  # in whole seconds, which every file system has


class Place(ABC):
    """It need not exist yet. A subclass gives the steps; the order of the steps is here."""

    name: str  # as the user spelt it, for messages
    is_url: bool

    @property
    @abstractmethod
    def basename(self) -> str: ...

    @abstractmethod
    def status(self) -> Status | None:
        """None if nothing is there."""

    @abstractmethod
    def identity(self) -> Hashable:
        """Equal for two spellings of one place."""

    @abstractmethod
    def parent(self) -> Self | None: ...

    @abstractmethod
    def child(self, basename: str) -> Self: ...

    @abstractmethod
    def children(self) -> Iterator[Self]: ...

    @abstractmethod
    def head(self, size: int) -> bytes:
        """A file's first bytes."""

    @abstractmethod
    def on_disk(self) -> AbstractContextManager[Path]:
        """A file on this machine with this file's bytes."""

    @abstractmethod
    def check_writable(self) -> None:
        """Fail now, rather than after the long work."""

    @abstractmethod
    def creating(self) -> AbstractContextManager[BinaryIO]:
        """A new file, to write from start to end. Missing folders above it are made."""

    @abstractmethod
    def _sibling(self, basename: str) -> Self:
        """A helper beside this place. Messages call it by this place's name."""

    @abstractmethod
    def _take_over(self, source: Self) -> bool:
        """Move the file `source` over this file in one step, if the file system can."""

    @abstractmethod
    def _move(self, source: Self, target: Self) -> None:
        """Rename `source` to a name that is free."""

    @abstractmethod
    def _remove(self, helper: Self) -> None:
        """Remove this place, or a sibling that it made, with all in it."""

    def __str__(self) -> str:
        return self.name

    def exists(self) -> bool:
        return self.status() is not None

    def is_folder(self) -> bool:
        status = self.status()
        return status is not None and status.is_folder

    def size(self) -> int:
        status = self.status()
        return 0 if status is None else status.size

    def lineage(self) -> list[Self]:
        """This place, the folder that holds it, and so on up to the root."""
        parent = self.parent()
        return [self, *(parent.lineage() if parent else [])]

    def check_file_writable(self) -> None:
        if self.is_folder():
            raise InputError(f"{self} is a folder. Name a file to write.")
        self.check_writable()

    def write(self, content: bytes) -> None:
        with self.replacing() as file:
            file.write(content)

    @contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        """A file to write to. This place is left either as it was or complete."""
        with self.drafting() as draft, draft.creating() as file:
            yield file

    def remove_file(self) -> None:
        assert not self.is_folder()
        self._tidy(self)

    def write_files(self, files: Mapping[str, bytes]) -> None:
        """Put files into this folder, in order. None is replaced until all are written."""
        with ExitStack() as drafts:
            for basename, content in reversed(list(files.items())):
                draft = drafts.enter_context(self.child(basename).drafting())
                with draft.creating() as file:
                    file.write(content)

    @contextmanager
    def drafting(self) -> Iterator[Self]:
        """A free place beside this one. If the block ends well, what is there takes this name."""
        draft = self._new_draft()
        try:
            yield draft
            self._put_in_place(draft)
        except OSError as error:
            raise InputError(f"Cannot write {self}: {error.strerror}.") from error
        finally:
            self._tidy(draft)

    def recover(self) -> None:
        """Bring the old content back, if a run was killed between the two renames of a swap."""
        if not self.exists() and (old := self._aside()).exists():
            log.warning("A run ended while it replaced %s. The earlier one is put back.", self)
            self._move(old, self)

    def _put_in_place(self, draft: Self) -> None:
        if not self.exists():
            self._move(draft, self)
        elif self.is_folder() or draft.is_folder() or not self._take_over(draft):
            self._swap_with(draft)

    def _swap_with(self, draft: Self) -> None:
        old = self._aside()
        self._remove(old)
        self._move(self, old)
        try:
            self._move(draft, self)
        except BaseException:
            if not self.exists():
                self._move(old, self)
            raise
        self._tidy(old)

    def _new_draft(self) -> Self:
        return self._sibling(f".sparkcg-{uuid.uuid4().hex}.tmp")

    def _aside(self) -> Self:
        return self._sibling(f".{self.basename}.sparkcg-old")

    def _tidy(self, helper: Self) -> None:
        with suppress(OSError, InputError):  # a hidden leftover is not worth a failed run
            self._remove(helper)

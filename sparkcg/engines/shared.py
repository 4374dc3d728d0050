"""The large arrays that an engine ships to its workers."""

from __future__ import annotations

import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field

from sparkcg.kernels.data import Array, read_only


@dataclass(frozen=True, eq=False)
class Shared:
    """Large read-only arrays. An engine ships them once, however many tasks use them."""

    arrays: tuple[Array, ...]
    scratch: int = 0  # the bytes that a running task needs beside them
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @staticmethod
    def of(arrays: Iterable[Array], scratch: int) -> Shared:
        """Read-only, as they are on an executor, so that both use one compiled kernel."""
        return Shared(tuple(map(read_only, arrays)), scratch)

    @property
    def size(self) -> int:
        return sum(array.nbytes for array in self.arrays)

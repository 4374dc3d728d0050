"""What a task sees of the place where it runs."""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from sparkcg.kernels.data import Array


@dataclass
class Slot:
    """Bytes that last from job to job."""

    data: Array  # uint8
    note: Array | None = None  # what they hold, as uint32 in the task's own terms; None if nothing

    @classmethod
    def empty(cls) -> "Slot":
        return cls(np.empty(0, np.uint8))


class Store:
    """State that tasks keep between jobs, within a budget. Losing any of it only costs time.

    Room goes to whoever asks first and stays there: jobs visit their parts in a cycle, so
    evicting the least recently used would evict everything just before it is needed.
    """

    def __init__(self, budget: int) -> None:
        self._budget = self._left = budget
        self._lock = threading.Lock()
        self._owner: Hashable = None
        self._slots: dict[Hashable, Slot] = {}
        self.leases = np.zeros(2, np.int64)  # all, and those that found state

    @contextmanager
    def lease(self, owner: Hashable, key: Hashable) -> Iterator[Slot]:
        """The slot under `key`, for this task alone. A new `owner` starts with an empty store."""
        with self._lock:
            if owner != self._owner:
                self._owner = owner
                self._left = self._budget
                self.clear()
        with self._leased((owner, key)) as slot:
            self.leases += (1, slot.note is not None)
            yield slot

    def reserve(self, slot: Slot, count: int, size: int) -> None:
        """Give an empty slot room for `count` things of `size` bytes, or as many as fit."""
        with self._lock:
            granted = size * min(count, self._left // size)
            self._left -= granted
        if granted:
            slot.data = self._allocate(slot, granted)

    def clear(self) -> None:
        """Let go of what this worker holds."""
        self._slots = {}

    def release(self) -> None:
        """The same, for all who share the store."""
        self.clear()

    @contextmanager
    def _leased(self, name: Hashable) -> Iterator[Slot]:
        slot = self._slots.pop(name, None) or Slot.empty()
        yield slot
        self._slots[name] = slot  # a task that fails never puts its state back

    def _allocate(self, slot: Slot, size: int) -> Array:
        return np.empty(size, np.uint8)


@dataclass(frozen=True)
class Worker:
    arrays: tuple[Array, ...]
    store: Store
    # Kernels poll this flag, since Python cannot interrupt compiled code.
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))

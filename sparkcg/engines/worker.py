"""What a task sees of the place where it runs."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from sparkcg.kernels.data import Array

Arrays = tuple[Array, ...]


class StateCache:
    """State that tasks keep between jobs, within a budget. Losing any of it only costs time.

    Room goes to whoever asks first and stays there: jobs visit their parts in a cycle, so
    evicting the least recently used would evict everything just before it is needed.
    """

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._lock = threading.Lock()
        self._owner: Hashable = None
        self._room: dict[Hashable, int] = {}
        self._states: dict[Hashable, Arrays] = {}

    def take(self, owner: Hashable, key: Hashable, wanted: int) -> tuple[Arrays | None, int]:
        """Remove and return the state under `key` (or None), and the bytes that it may fill.

        A new `owner` starts with an empty cache. A task that fails never puts its state back.
        """
        with self._lock:
            if owner != self._owner:
                self._owner, self._room, self._states = owner, {}, {}
            if key not in self._room:
                self._room[key] = min(wanted, self._budget - sum(self._room.values()))
            return self._states.pop(key, None), self._room[key]

    def put(self, owner: Hashable, key: Hashable, state: Arrays) -> None:
        with self._lock:
            if owner == self._owner:
                self._states[key] = state


@dataclass(frozen=True)
class Worker:
    arrays: Arrays
    cache: StateCache
    # Kernels poll this flag, since Python cannot interrupt compiled code.
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))

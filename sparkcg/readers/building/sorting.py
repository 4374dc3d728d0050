"""Sorting more arcs than the memory holds.

Runs of arcs are sorted and spooled. Each range of keys is then gathered from all the runs and
sorted again, so that a few million arcs are in hand at a time.
"""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.readers.spool import Spool

RUN = 2**20  # rows in a run, and about as many arcs in a range, unless there are very many
STRIDE = 256  # of a run's keys, one in so many stays in memory to show where a range lies


class Keyed(NamedTuple):
    """A key is an arc's source above its target, so arcs sort by source and then by target."""

    keys: Array
    weights: Array | None

    def part(self, start: int, stop: int) -> "Keyed":
        weights = None if self.weights is None else self.weights[start:stop]
        return Keyed(self.keys[start:stop], weights)

    def sorted(self) -> "Keyed":
        if self.weights is None:
            self.keys.sort()
            return self
        order = np.argsort(self.keys)
        return Keyed(self.keys.take(order), self.weights.take(order))


def merged(pieces: list[Keyed]) -> Keyed:
    """Each of them is sorted."""
    if len(pieces) == 1:
        return pieces[0]
    keys, weights = zip(*pieces, strict=True)
    joined = None if weights[0] is None else np.concatenate(weights)
    return Keyed(np.concatenate(keys), joined).sorted()


def run_length(count: int) -> int:
    """Every range looks at every run, so there should be no more than a few hundred of each."""
    return RUN * max(1, math.isqrt(count // (64 * RUN)))


def keys_of(sources: Array, targets: Array) -> Array:
    halves = np.empty((len(sources), 2), "<u4")
    halves[:, 0] = targets
    halves[:, 1] = sources
    return halves.view("<i8").ravel()


class Runs:
    def __init__(self, sorted_runs: Iterable[Keyed]) -> None:
        self._keys = Spool()
        self._weights = Spool()
        self._starts = [0]
        self._marks = []
        for keys, weights in sorted_runs:
            self._keys.append(keys)
            if weights is not None:
                self._weights.append(weights)
            self._starts.append(len(self._keys))
            self._marks.append(keys[::STRIDE].copy())

    def __len__(self) -> int:
        return len(self._keys)

    def ranges(self) -> list[tuple[int, int]]:
        """Ranges of keys, in order, none of them empty."""
        if not len(self):
            return []
        bounds = np.unique(np.sort(np.concatenate(self._marks))[:: run_length(len(self)) // STRIDE])
        return list(pairwise([*bounds.tolist(), 2**63 - 1]))

    def between(self, low: int, high: int) -> Keyed:
        """The arcs from the key `low` up to, and without, `high`, sorted."""
        pieces = []
        bounds = np.array([low, high], np.int64)
        for (run_start, run_end), marks in zip(pairwise(self._starts), self._marks, strict=True):
            after, beyond = marks.searchsorted(bounds).tolist()
            start = run_start + STRIDE * max(after - 1, 0)
            end = min(run_start + STRIDE * beyond, run_end)
            around = self._keys[start:end]
            first, last = around.searchsorted(bounds).tolist()
            weights = self._weights[start + first : start + last] if len(self._weights) else None
            pieces.append(Keyed(around[first:last], weights))
        return merged(pieces)

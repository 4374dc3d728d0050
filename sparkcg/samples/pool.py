"""Reverse-reachable sets, cut down to a pool of candidates so that the driver can hold them."""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes
from sparkcg.samples.coverage import Coverage
from sparkcg.samples.reverse_sets import ReverseSets


class PooledSets:
    """Its answers are those of the sets, for seeds and candidates of the sorted `pool`."""

    def __init__(self, sets: ReverseSets, pool: Array) -> None:
        self.count, self.mean, self.work = sets.count, sets.mean, sets.work
        self._pool, self._without_seeds = pool, sets.totals([])[0]
        self._coverage = Coverage(sets.fetch([], pool), len(pool) + 1)

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        return self._coverage.gains(self._places(seeds).tolist())[self._places(candidates)]

    def totals(self, seeds: list[int]) -> Array:
        met: Array = self._without_seeds + self._coverage.totals(self._places(seeds).tolist())
        return met

    def _places(self, nodes: Nodes) -> Array:
        return np.searchsorted(self._pool, nodes) + 1

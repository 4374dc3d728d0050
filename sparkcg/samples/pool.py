"""Reverse-reachable sets, cut down to a pool of candidates so that the driver can hold them."""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes
from sparkcg.samples.coverage import Coverage
from sparkcg.samples.reverse_sets import ReverseSets


class PoolableSets(ReverseSets):
    def among(self, pool: Array) -> "PooledSets":
        return PooledSets(self, pool)


class PooledSets:
    """Its answers are those of the sets, for seeds and candidates of the sorted `pool`."""

    def __init__(self, sets: ReverseSets, pool: Array) -> None:
        self.count = sets.count
        self.mean = sets.mean
        self.work = sets.work
        self._pool = pool
        self._covered_by_adopters = sets.totals([])[0]
        self._coverage = Coverage(sets.fetch([], pool), len(pool) + 1)

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        gains = self._coverage.gains(self._places(seeds).tolist())
        return gains[self._places(candidates)]

    def totals(self, seeds: list[int]) -> Array:
        covered = self._coverage.totals(self._places(seeds).tolist())
        totals: Array = self._covered_by_adopters + covered
        return totals

    def _places(self, nodes: Nodes) -> Array:
        """In the pool, from 1, which is how the fetched sets name their members."""
        return np.searchsorted(self._pool, nodes) + 1

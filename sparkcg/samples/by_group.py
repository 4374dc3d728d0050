"""Samples that tell groups apart, for a sorted *pool* of candidates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sparkcg.kernels.coverage import Index, Sets, invert
from sparkcg.kernels.data import Array, read_only
from sparkcg.kernels.group_coverage import Tallies, fingerprints, number_pairs, shift
from sparkcg.samples.base import Nodes, as_array


class GroupSamples(ABC):
    """Totals and gains are integer sums, as in `Samples`."""

    count: int
    wholes: Array  # by group, its total if all of it adopts

    @abstractmethod
    def totals(self, seeds: Nodes) -> Array:
        """By group."""

    @abstractmethod
    def gains(self, seeds: Nodes, candidates: Array) -> csr_array:
        """A row for each candidate, and a column for each group."""

    @abstractmethod
    def gains_in_turn(self, seeds: Nodes, nodes: Array) -> Array:
        """In all groups together."""

    @property
    @abstractmethod
    def work(self) -> float:
        """That of asking for every candidate's gains."""


class Grouping(ABC):
    """A game's groups, and the samples that tell them apart."""

    groups: Array  # by node, from 0
    portions: Array  # by group, the part of the samples and of the candidates that it should get
    promise: Array  # by node, a guess at the shares that it adds, which plays no cascade

    @abstractmethod
    def snapshots(self, wanted: int | None, pool: Array, seeds: Nodes) -> GroupSamples:
        """By default, as many as are affordable for the pool's gains on top of such seeds."""

    @abstractmethod
    def sets(self, covered: float, pool: Array, seeds: Nodes, core: Nodes) -> GroupSamples:
        """So many that the seeds cover that number, if affordable. The `core` is always seeded."""


class DrawnSets(NamedTuple):
    sets: Sets  # those that some of the pool are in, as places in the pool
    groups: Array  # by set, that of its root
    drawn: Array  # by group
    covered: Array  # by group, the sets that need no seed
    entries: int  # of all that were drawn


class GroupCoverage(GroupSamples):
    """Reverse-reachable sets on the driver. It keeps the last seeds in place, as a cache."""

    def __init__(self, found: DrawnSets, pool: Array) -> None:
        self.count = int(found.drawn.sum())
        self.wholes = found.drawn
        self._pool = pool
        self._is_seed = np.zeros(len(pool), bool)

        sets, groups, copies = _each_once(found.sets, found.groups)
        offsets = np.append(0, sets.sizes.cumsum(dtype=np.int64))
        members = read_only(sets.members)
        owners, places, pairs = (np.empty(len(members), np.uint32) for _ in range(3))
        self._index = Index(offsets, members, np.zeros(len(pool) + 2, np.int64), owners)
        invert(offsets, members, self._index.starts, owners, places)
        self._pair_starts = np.zeros(len(pool) + 1, np.int64)
        self._pair_groups = number_pairs(self._index, places, groups, pairs, self._pair_starts)
        uncovered = np.bincount(pairs, copies.repeat(sets.sizes)).astype(np.int64)
        seeds_in = np.zeros(len(groups), np.int32)
        self._tallies = Tallies(groups, copies, pairs, seeds_in, uncovered, found.covered.copy())

    def totals(self, seeds: Nodes) -> Array:
        self._move_to(seeds)
        return self._tallies.covered.copy()

    def gains(self, seeds: Nodes, candidates: Array) -> csr_array:
        self._move_to(seeds)
        rows = self._tallies.uncovered, self._pair_groups, self._pair_starts
        gains = csr_array(rows, (len(self._pool), len(self.wholes)))[self._places(candidates)]
        gains.eliminate_zeros()
        return gains

    def gains_in_turn(self, seeds: Nodes, nodes: Array) -> Array:
        self._move_to(seeds)
        places = self._places(nodes)
        self._is_seed[places] = True
        return shift(self._index, self._tallies, places, 1)

    @property
    def work(self) -> float:
        return 2 * len(self._pair_groups)

    def _move_to(self, seeds: Nodes) -> None:
        wanted = np.zeros(len(self._pool), bool)
        wanted[self._places(seeds)] = True
        shift(self._index, self._tallies, np.flatnonzero(wanted > self._is_seed), 1)
        shift(self._index, self._tallies, np.flatnonzero(wanted < self._is_seed), -1)
        self._is_seed = wanted

    def _places(self, nodes: Nodes) -> Array:
        return self._pool.searchsorted(as_array(nodes))


def _each_once(sets: Sets, groups: Array) -> tuple[Sets, Array, Array]:
    """With their groups, and how often each was drawn. Most are small, and so come many times."""
    _, firsts, counts = np.unique(fingerprints(sets, groups), return_index=True, return_counts=True)
    copies = np.zeros(len(groups), np.int32)
    copies[firsts] = counts
    is_kept = copies > 0
    kept = Sets(sets.sizes[is_kept], sets.members[is_kept.repeat(sets.sizes)])
    return kept, groups[is_kept], copies[is_kept]

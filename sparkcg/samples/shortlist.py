"""Gains on reverse-reachable sets without a job for each seed."""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, as_array, as_index
from sparkcg.samples.coverage import Coverage
from sparkcg.samples.reverse_sets import ReverseSets

FEWEST = 256  # nodes
MOST_ENTRIES = 2**25


class Shortlist:
    """A lazy pass looks at few nodes, so the driver fetches just their part of the uncovered sets.

    Its answers are those of the sets. It serves one pass: the first question is about all the
    candidates, and seeds are only ever added.
    """

    def __init__(self, sets: ReverseSets, prices: Array) -> None:
        self._sets, self._prices = sets, prices
        self.count, self.totals, self.mean = sets.count, sets.totals, sets.mean
        self._at_most = np.empty(0, np.uint32)  # by node: its gain when last counted
        self._coverage: Coverage | None = None
        self._places = np.empty(0, np.uint32)  # by node: its number in the coverage, or else 0
        self._before = 0  # how many seeds there were when it was fetched
        self._seeds: list[int] = []  # the places of those since

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), 1 / 16)

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        if not len(self._at_most):
            self._at_most = self._sets.gains(seeds, range(self._sets.nodes), why, stage)
            useful = as_array(candidates)[self._at_most[as_index(candidates)] > 0]
            self._useful, self._scores = useful, self._at_most[useful] / self._prices[useful]
            return self._at_most[as_index(candidates)]
        candidates = as_array(candidates)
        if not self._covers(seeds, candidates):
            self._fetch(seeds, candidates)
        if self._coverage is None:  # too much for the driver, until more is covered
            self._at_most = self._sets.gains(seeds, range(self._sets.nodes))
            return self._at_most[candidates]
        self._seeds += self._places[seeds[self._before + len(self._seeds) :]].tolist()
        return self._coverage.gains(self._seeds)[self._places[candidates]]

    def _covers(self, seeds: list[int], candidates: Array) -> bool:
        if self._coverage is None:
            return False
        new_seeds = np.array(seeds[self._before + len(self._seeds) :], np.uint32)
        nodes = np.concatenate([new_seeds, candidates])
        return bool(self._places[nodes[self._at_most[nodes] > 0]].all())

    def _fetch(self, seeds: list[int], candidates: Array) -> None:
        """The queue goes down the first scores, so take several times as far as it has come."""
        scores, self._coverage = self._scores, None
        asked = scores[np.isin(self._useful, candidates)]
        depth = int(np.count_nonzero(scores >= asked.min(initial=np.inf)))
        bar = np.sort(scores)[-max(FEWEST, 8 * depth) :].min(initial=np.inf)
        near = np.flatnonzero(scores >= bar)
        nodes = self._useful[near[np.argsort(-scores[near], kind="stable")]]
        nodes = nodes[self._at_most[nodes].cumsum(dtype=np.int64) <= MOST_ENTRIES]
        if len(nodes) >= depth:
            self._places = np.zeros(self._sets.nodes, np.uint32)
            self._places[nodes] = np.arange(1, len(nodes) + 1)
            self._before, self._seeds = len(seeds), []
            self._coverage = Coverage(self._sets.fetch(seeds, nodes), len(nodes) + 1)

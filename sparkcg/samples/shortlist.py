"""Gains on reverse-reachable sets without a job for each seed.

Lazy greedy looks at few nodes: those at the top of its queue. So the driver fetches just their
part of the uncovered sets, and answers from that. If the queue goes further down, it fetches again.
"""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, as_array, as_index
from sparkcg.samples.coverage import Coverage
from sparkcg.samples.reverse_sets import ReverseSets

FEWEST_NODES = 256
MOST_ENTRIES = 2**25
_DEPTH_FACTOR = 8  # a fetch goes this many times as far down the queue as greedy has come
_GAINS_A_CALL = 16  # looking up so many takes about as long as the call itself


class Shortlist:
    """Its answers are those of the sets.

    It serves one greedy run: the first question is about all candidates, and seeds are only added.
    """

    def __init__(self, sets: ReverseSets, prices: Array) -> None:
        self.count = sets.count
        self.totals = sets.totals
        self.mean = sets.mean
        self._sets = sets
        self._prices = prices
        self._last_gains = np.empty(0, np.uint32)  # by node, when the workers last counted
        self._useful = np.empty(0, np.uint32)  # the candidates whose first gain was above 0
        self._first_scores = np.empty(0)  # of those: gain over price

        self._coverage: Coverage | None = None
        self._places = np.empty(0, np.uint32)  # by node: its number in the coverage, or else 0
        self._seeds_at_fetch = 0
        self._later_seeds: list[int] = []  # as places

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), 1 / _GAINS_A_CALL)

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        if not len(self._last_gains):
            return self._first_gains(seeds, candidates, why, stage)
        candidates = as_array(candidates)
        if not self._can_answer(seeds, candidates):
            self._fetch(seeds, candidates)
        if self._coverage is None:  # too much for the driver, until more is covered
            self._last_gains = self._sets.gains(seeds, range(self._sets.nodes))
            return self._last_gains[candidates]
        self._later_seeds += self._places[self._unseen(seeds)].tolist()
        return self._coverage.gains(self._later_seeds)[self._places[candidates]]

    def _first_gains(self, seeds: list[int], candidates: Nodes, why: str, stage: str) -> Array:
        self._last_gains = self._sets.gains(seeds, range(self._sets.nodes), why, stage)
        gains = self._last_gains[as_index(candidates)]
        self._useful = as_array(candidates)[gains > 0]
        self._first_scores = gains[gains > 0] / self._prices[self._useful]
        return gains

    def _unseen(self, seeds: list[int]) -> Array:
        return np.array(seeds[self._seeds_at_fetch + len(self._later_seeds) :], np.uint32)

    def _can_answer(self, seeds: list[int], candidates: Array) -> bool:
        if self._coverage is None:
            return False
        nodes = np.concatenate([self._unseen(seeds), candidates])
        in_some_set = nodes[self._last_gains[nodes] > 0]
        return bool(self._places[in_some_set].all())

    def _fetch(self, seeds: list[int], candidates: Array) -> None:
        scores = self._first_scores
        lowest_asked = scores[np.isin(self._useful, candidates)].min(initial=np.inf)
        depth = int(np.count_nonzero(scores >= lowest_asked))
        wanted = max(FEWEST_NODES, _DEPTH_FACTOR * depth)
        lowest_wanted = np.sort(scores)[-wanted:].min(initial=np.inf)
        top = np.flatnonzero(scores >= lowest_wanted)
        nodes = self._useful[top[np.argsort(-scores[top], kind="stable")]]
        nodes = nodes[self._last_gains[nodes].cumsum(dtype=np.int64) <= MOST_ENTRIES]

        self._coverage = None
        if len(nodes) < depth:
            return
        self._places = np.zeros(self._sets.nodes, np.uint32)
        self._places[nodes] = np.arange(1, len(nodes) + 1)
        self._seeds_at_fetch = len(seeds)
        self._later_seeds = []
        self._coverage = Coverage(self._sets.fetch(seeds, nodes), len(nodes) + 1)

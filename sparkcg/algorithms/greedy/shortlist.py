"""Narrowing the candidates down to those who may matter."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.greedy.batched import batched_rounds
from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples

FEWEST_LEADERS = 500
LEADERS_A_SEED = 10
MOST_ENTRIES = 2**25  # of a table on the driver
TABLE_GROWTH = 1 / 8  # there a round costs no job, so small batches are affordable


def leaders_for(limits: Limits, seeds: list[int]) -> int:
    """How many to list. Under a goal, only the `seeds` so far tell how many will be picked."""
    expected_seeds = limits.most_seeds if limits.goal is None else len(seeds)
    return max(FEWEST_LEADERS, LEADERS_A_SEED * expected_seeds)


def leaders(limits: Limits, gains: Array, count: int) -> Array:
    """So many with the most gain and, if prices differ, as many with the most for the price."""
    found = limits.leaders(gains, count)
    if limits.prices_differ:
        found = np.union1d(found, limits.leaders(gains / limits.prices, count))
    return found


class Shortlist(NamedTuple):
    """The leaders on top of a run's seeds. On submodular samples, nobody else can rise."""

    table: Samples
    pool: Array
    gains: Array  # by node
    outsider: tuple[float, int]  # the best score of the others, and that node, negated

    @classmethod
    def of(cls, samples: Samples, run: GreedyRun, count: int) -> "Shortlist":
        open_limits = replace(run.limits, is_candidate=run.may_join())
        stage = f"Scoring everyone after {len(run.seeds):,} seeds"
        found = samples.seeded(run.seeds).gains(range(len(run.prices)), stage=stage)
        gains = np.multiply(found, open_limits.is_candidate, dtype=np.int64)
        scores = run.capped_at_goal(gains) / run.prices
        scores[~open_limits.is_candidate] = -1
        pool = open_limits.leaders(scores, count)
        while (excess := samples.entries(gains[pool]) / MOST_ENTRIES) > 1 and len(pool) > 1:
            pool = open_limits.leaders(scores, max(1, int(len(pool) / max(excess, 1.2))))
        scores[pool] = -1
        outsider = int(scores.argmax())
        table = samples.among(pool, list(run.seeds))
        return cls(table, pool, gains, (scores[outsider], -outsider))

    def lazily(self, run: GreedyRun) -> Rounds:
        for nodes, gains in lazy_rounds(self.table, run, self.gains, self.pool):
            if (gains[0] / run.prices[nodes[0]], -nodes[0]) < self.outsider:
                return
            yield nodes, gains

    def in_batches(self, run: GreedyRun) -> Rounds:
        least = self.outsider[0]
        return batched_rounds(
            self.table, run, self.gains, self.pool, growth=TABLE_GROWTH, least_score=least
        )


def shortlisted_rounds(samples: Samples, run: GreedyRun) -> Rounds:
    """The same picks as `lazy_rounds` make on submodular samples, without a job for each."""
    for shortlist in _shortlists(samples, run):
        yield from shortlist.lazily(run)


def shortlisted_batches(samples: Samples, run: GreedyRun) -> Rounds:
    for shortlist in _shortlists(samples, run):
        yield from shortlist.in_batches(run)


def _shortlists(samples: Samples, run: GreedyRun) -> Iterator[Shortlist]:
    count = 0
    while run.may_join().any():
        count = max(2 * count, leaders_for(run.limits, run.seeds))
        yield Shortlist.of(samples, run, count)

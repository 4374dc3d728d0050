"""Narrowing the candidates down to those who may matter."""

import numpy as np

from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples, as_array, by_node

FEWEST_LEADERS = 500
LEADERS_A_SEED = 10
MOST_ENTRIES = 2**25  # the leaders' gains together, which the driver holds as a table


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


def shortlisted_rounds(samples: Samples, run: GreedyRun) -> Rounds:
    """The same picks as `lazy_rounds` make on submodular samples, without a job for each.

    They come from a table of the leaders, for as long as they beat the last gain of all others.
    """
    count = 0
    while len(candidates := run.candidates()):
        found = samples.seeded(run.seeds).gains(candidates, stage="Scoring every node")
        gains = by_node(found, candidates, len(run.prices))
        open_limits = run.limits.among(as_array(candidates))
        count = max(2 * count, leaders_for(run.limits, run.seeds))
        pool = leaders(open_limits, gains, count)
        while gains[pool].sum() > MOST_ENTRIES and count > 1:
            count //= 2
            pool = leaders(open_limits, gains, count)

        scores = np.where(open_limits.is_candidate, run.capped_at_goal(gains) / run.prices, -1)
        pool = np.union1d(pool, [scores.argmax()])
        scores[pool] = -1
        outsider = int(scores.argmax())
        table = samples.among(pool, list(run.seeds))
        for node, gain in lazy_rounds(table, run, gains, pool):
            if (gain / run.prices[node], -node) < (scores[outsider], -outsider):
                break
            yield node, gain

"""The first stage of a race, which finds the shortlist on a few samples.

It scores everyone, and lists the best. Whom the seeds from that list leave out may now be worth
more than it seemed, so everyone is scored again on top of those seeds. That goes on until the
list's seeds stop improving.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.race_rounds import (
    candidates_gains,
    degrees,
    first_gains,
    greedy,
    total_of,
)
from sparkcg.algorithms.shared.rounds import GreedySeeds
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Poolable, Samples
from sparkcg.samples.game import Game

FEWEST_NEWCOMERS = 500  # to the shortlist, from each scoring
NEWCOMERS_A_SEED = 10
LEAST_IMPROVEMENT = 0.002  # as a part of the spread, or of the cost of reaching a goal


def scouted(game: Game, limits: Limits, scout: Poolable) -> tuple[Array, GreedySeeds]:
    """The shortlist, and its best seeds on the scout's samples."""
    # A few samples may miss a hub, as when it declines in all of them.
    shortlist = _leaders(limits, degrees(game) * game.campaign.acceptance_of(slice(None)), [])
    seeds: list[int] = []
    unseeded_gains = first_gains(game, scout, limits)
    gains = unseeded_gains
    merit = None
    while True:
        shortlist = np.union1d(shortlist, _leaders(limits, gains, seeds))
        samples = scout.among(shortlist)
        best = greedy(game, samples, limits.among(shortlist), unseeded_gains)
        seeds = best.seeds
        if len(shortlist) == len(limits.candidates):
            return shortlist, best

        merit_before = merit
        merit = _Merit.of(best, samples, limits)
        if merit_before is not None and not merit.improves_on(merit_before):
            # The newcomers may all reach the same people, so that only one of them was of use.
            is_crowded = limits.goal is None and merit.total > merit_before.total
            least_gain = LEAST_IMPROVEMENT * merit.total
            if not is_crowded or _outsiders_gain(limits, gains, shortlist, best) < least_gain:
                return shortlist, best
        gains = candidates_gains(scout, limits, seeds)


def _outsiders_gain(limits: Limits, gains: Array, shortlist: Array, best: GreedySeeds) -> float:
    """What those not listed would add in place of weaker seeds, if their last `gains` held."""
    hoped_for = gains.copy()
    hoped_for[shortlist] = 0
    hoped_for[best.seeds] = best.gains
    return limits.most_gain(hoped_for) - sum(best.gains)


def _leaders(limits: Limits, gains: Array, seeds: list[int]) -> Array:
    """Under unequal prices, both those with the most gain and those with the most for the price."""
    expected_seeds = len(seeds) if limits.goal is not None else limits.most_seeds
    count = max(FEWEST_NEWCOMERS, NEWCOMERS_A_SEED * expected_seeds)
    leaders = limits.leaders(gains, count)
    if limits.prices_differ:
        leaders = np.union1d(leaders, limits.leaders(gains / limits.prices, count))
    return leaders


class _Merit(NamedTuple):
    total: int
    goal: int | None
    cost: float

    @classmethod
    def of(cls, best: GreedySeeds, samples: Samples, limits: Limits) -> "_Merit":
        cost = limits.prices[best.seeds].sum()
        return cls(total_of(best, samples), limits.goal_in(samples), cost)

    def improves_on(self, other: "_Merit") -> bool:
        if self.goal is None:
            return self.total > (1 + LEAST_IMPROVEMENT) * other.total
        if other.total < self.goal:
            return self.total > other.total
        return self.cost < (1 - LEAST_IMPROVEMENT) * other.cost

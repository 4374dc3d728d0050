"""Candidates whose gain is rare but large, which a few samples seldom show.

A *prize* is someone who would add more than the weakest seed does, but is barred, too dear or
unwilling. A contact of a prize may win it only once in a hundred samples, and still be the best
seed. The chance of one tie needs no samples, so such *long shots* are found by following the ties
back from the prizes.
"""

import math

import numpy as np

from sparkcg.algorithms.greedy.shortlist import leaders, leaders_for
from sparkcg.algorithms.solution import Found
from sparkcg.games.base import MOST_SNAPSHOTS, Game
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples

PRECISION = 0.003  # the part of the spread that a race does not bother about
SIGHTINGS = 32  # of a rare cascade, which tell its worth within a fifth
MOST_STEPS = 3  # back from a prize


def may_have_long_shots(game: Game, limits: Limits) -> bool:
    """If all may be picked on equal terms, a prize is simply picked."""
    is_uneven = limits.prices_differ or limits.seats or np.ptp(game.acceptance) > 0
    return game.random and bool(is_uneven or not limits.is_candidate.all())


def long_shots(
    game: Game, limits: Limits, willing: Samples, shortlist: Array, best: Found, scout: Samples
) -> tuple[Array, int]:
    """The shortlist with them, and the samples that it takes to judge it.

    The `best` seeds were picked on the `scout`. In the `willing` samples, nobody declines.
    """
    if not sum(best.gains):
        return shortlist, 0
    prices = limits.prices
    returns = scout.mean(1) * np.array(best.gains) / prices[best.seeds]
    negligible = PRECISION * scout.mean(sum(best.gains)) / prices[best.seeds].sum()
    bars = max(returns.min(), negligible) * prices  # by node, the gain that makes it a seed
    lowest_bar = bars[limits.is_candidate].min()

    gains = willing.mean(1) * willing.seeded(best.seeds).gains(range(game.nodes), "long shots")
    moments = np.array([gains, gains**2])  # by node: the mean of what it wins, and of the square
    was_prize = np.zeros(game.nodes, bool)
    needed = 0.0
    for _ in range(MOST_STEPS):
        is_prize = (moments[0] > lowest_bar) & ~was_prize
        if not is_prize.any():
            break
        was_prize |= is_prize
        moments = game.expected_from(np.where(is_prize, moments, 0))
        hopes, squares = moments * game.acceptance
        is_hopeful = limits.is_candidate & (hopes > 0) & (hopes + gains * game.acceptance > bars)
        if is_hopeful.any():
            hopeful = limits.among(np.flatnonzero(is_hopeful))
            found = leaders(hopeful, hopes, leaders_for(limits, best.seeds))
            shortlist = np.union1d(shortlist, found)
            needed = max(needed, (squares / np.maximum(hopes, bars) ** 2)[found].max())
    return shortlist, min(math.ceil(SIGHTINGS * needed), MOST_SNAPSHOTS)

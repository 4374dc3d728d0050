"""The first stage of a race, which finds the shortlist on a few samples.

It scores everyone, and lists the best. Whom the seeds from that list leave out may now be worth
more than it seemed, so everyone is scored again on top of those seeds. That goes on until the
list's seeds stop improving.
"""

from functools import partial

import numpy as np

from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.full import full_rounds
from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.greedy.shortlist import leaders, leaders_for
from sparkcg.algorithms.scale import FEW_SEEDS
from sparkcg.algorithms.solution import Found, Merit, Solution
from sparkcg.games.base import Game
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples, by_node

LEAST_IMPROVEMENT = 0.002  # as a part of the spread, or of the cost of reaching a goal


def scouted(game: Game, limits: Limits, scout: Samples) -> tuple[Array, Found]:
    """The shortlist, and its best seeds on the scout's samples."""
    # A few samples may miss a hub, as when it declines in all of them.
    shortlist = leaders(limits, game.connections, leaders_for(limits, []))
    best = Found()
    unseeded_gains = first_gains(game, scout, limits)
    gains = unseeded_gains
    merit = None
    while True:
        shortlist = np.union1d(shortlist, leaders(limits, gains, leaders_for(limits, best.seeds)))
        samples = scout.among(shortlist)
        best = greedy(game, samples, limits.among(shortlist), unseeded_gains)
        if len(shortlist) == len(limits.candidates):
            return shortlist, best

        before = merit
        solution = Solution(total_of(best, samples), best.seeds)
        merit = Merit.of(solution, limits, limits.goal_in(samples))
        if before is not None and merit <= before.raised(LEAST_IMPROVEMENT):
            # The newcomers may all reach the same people, so that only one of them was of use.
            is_crowded = merit.progress > before.progress
            least_gain = LEAST_IMPROVEMENT * merit.progress
            if not is_crowded or _outsiders_gain(limits, gains, shortlist, best) < least_gain:
                return shortlist, best
        gains = _gains_by_node(scout, limits, best.seeds)


def _outsiders_gain(limits: Limits, gains: Array, shortlist: Array, best: Found) -> float:
    """What those not listed would add in place of weaker seeds, if their last `gains` held."""
    hoped_for = gains.copy()
    hoped_for[shortlist] = 0
    hoped_for[best.seeds] = best.gains
    return limits.most_gain(hoped_for) - sum(best.gains)


def takes_full_rounds(game: Game, limits: Limits) -> bool:
    """Where gains can grow, a shortlist makes it affordable to look at every gain each time."""
    return not game.submodular and limits.most_seeds <= FEW_SEEDS


def greedy(
    game: Game,
    samples: Samples,
    limits: Limits,
    unseeded_gains: Array,
    judge: Samples | None = None,
) -> Found:
    rounds = full_rounds if takes_full_rounds(game, limits) else lazy_rounds
    return best_run(partial(rounds, first_gains=unseeded_gains), samples, limits, judge=judge)


def total_of(best: Found, samples: Samples) -> int:
    """What seeds reach on the samples that they were picked on, without playing them again."""
    return int(samples.totals([])[0]) + sum(best.gains)


def first_gains(game: Game, samples: Samples, limits: Limits) -> Array:
    """By node. Of those who tie for the lead, all but the best connected lose one unit.

    Many nodes start the same giant cascade in every sample, but a hub is surest to do so in others.
    """
    gains = _gains_by_node(samples, limits, [])
    if game.random and gains.any() and not limits.prices_differ and limits.goal is None:
        tied = np.flatnonzero(gains == gains.max())
        hub = tied[game.connections[tied].argmax()]
        gains[tied[tied != hub]] -= 1
    return gains


def _gains_by_node(samples: Samples, limits: Limits, seeds: list[int]) -> Array:
    gains = samples.seeded(seeds).gains(limits.candidates, "the race", "Scoring the candidates")
    return by_node(gains, limits.candidates, len(limits.is_candidate))

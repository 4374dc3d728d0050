"""`ris` for a deadline by which cascades are wide, so that even a first sample would be too large.

The best-connected candidates are fixed as seeds until the sets that they miss are small enough.
"""

from dataclasses import replace

import numpy as np

from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.ris import ris
from sparkcg.algorithms.ris.set_picker import ENOUGH_ENTRIES, SAMPLE_SIZES
from sparkcg.games.base import Game
from sparkcg.kernels.data import Stream
from sparkcg.limits import Limits
from sparkcg.samples.base import as_array, gains_in_order

_ENTRIES_A_SET = ENOUGH_ENTRIES // SAMPLE_SIZES[0] // 4  # so that the first sample can still grow
_SHORTLIST = 100  # hubs, for a hedge
_JUDGES = 8, 1000  # the fewest and the most snapshots
_JUDGED_SIZE = 5 * 10**7  # within those, the nodes and arcs of all of them


def hubs_first(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    scores = game.connections / limits.prices
    hubs = _enough_of(limits.first_that_fit(np.argsort(-scores, kind="stable")), game)
    picks = ris(problem, hubs)
    if hubs:
        gains = [*gains_in_order(game.snapshots(1), hubs), *picks.gains[len(hubs) :]]
        picks = replace(picks, gains=gains)
    picks = _better_of(picks, problem, limits)
    shortlist = np.union1d(limits.leaders(scores, _SHORTLIST), as_array(picks.nodes))
    return replace(picks, shortlist=limits.among(shortlist))


def _enough_of(hubs: list[int], game: Game) -> list[int]:
    probes = game.reverse_sets(Stream.RIS_CHECK)
    count = 0
    while count < len(hubs) and not probes.are_within(_ENTRIES_A_SET, hubs[:count]):
        count = max(1, 2 * count)
    return hubs[:count]


def _better_of(picks: Picks, problem: Problem, limits: Limits) -> Picks:
    """Where the deadline hardly matters, the seeds for no deadline were picked with more care."""
    if not problem.hopeful or limits.goal is not None:
        return picks
    game = problem.game
    judge = game.snapshots(int(np.clip(_JUDGED_SIZE // game.size, *_JUDGES))).unseen()
    if judge.seeded(problem.hopeful).total() <= judge.seeded(picks.nodes).total():
        return picks
    seeds = list(problem.hopeful)
    return replace(picks, nodes=seeds, gains=gains_in_order(game.snapshots(1), seeds))

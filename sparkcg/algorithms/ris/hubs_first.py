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
from sparkcg.samples.base import gains_in_order

_ENTRIES_A_SET = ENOUGH_ENTRIES // SAMPLE_SIZES[0] // 4  # so that the first sample can still grow


def hubs_first(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    scores = game.connections / limits.prices
    hubs = _enough_of(limits.first_that_fit(np.argsort(-scores, kind="stable")), game)
    picks = ris(problem, hubs)
    gains = [*gains_in_order(game.snapshots(1), hubs), *picks.gains[len(hubs) :]]
    return replace(picks, gains=gains)


def _enough_of(hubs: list[int], game: Game) -> list[int]:
    probes = game.reverse_sets(Stream.RIS_CHECK)
    count = 0
    while count < len(hubs) and not probes.are_within(_ENTRIES_A_SET, hubs[:count]):
        count = max(1, 2 * count)
    return hubs[:count]

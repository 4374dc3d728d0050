"""A race among the candidates, so that only contenders are scored on many samples.

It has two stages, and in both of them greedy picks the seeds.

1. *Scouting* scores everyone on a few samples, and puts the best on a shortlist (scouting.py).
   Those whose gain is too rare for so few samples join them (long_shots.py).
2. The *final* takes four times the samples, and again four times as many, until that changes too
   little: the seeds from the last step then do about as well as the new ones, on the new samples.
"""

import math
from collections.abc import Callable
from itertools import takewhile

import numpy as np

from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.race.long_shots import PRECISION, long_shots, may_have_long_shots
from sparkcg.algorithms.race.scouting import first_gains, greedy, scouted, total_of
from sparkcg.algorithms.solution import Found
from sparkcg.games.base import Game
from sparkcg.samples.base import Samples

GROWTH = 4
MOST_ENTRIES = 2**22  # the final grows to so many samples times listed nodes

LARGE = 10**6  # nodes and arcs; below that, scoring everyone on all snapshots takes a few seconds
LARGE_IF_EXACT = 10**7  # where one snapshot does

SCOUTED_SIZE = 20 * 10**6  # the nodes and arcs of all the scouts, within these ranges
SNAPSHOT_SCOUTS = 2, 16
COMPONENT_SCOUTS = 16, 256
MOST_COMPONENT_SAMPLES = 4096
LEAST_ACCEPTANCE = 0.1  # down to this mean chance, more scouts make up for refusals


def is_large(game: Game) -> bool:
    return game.size * game.thoroughness >= LARGE if game.random else game.size >= LARGE_IF_EXACT


def on_snapshots(problem: Problem) -> Picks:
    game = problem.game
    scouts = np.clip(SCOUTED_SIZE // game.size, *SNAPSHOT_SCOUTS)
    if not game.submodular:  # its cascades are mostly narrow, and so are cheap
        scouts = max(scouts, 2 * SNAPSHOT_SCOUTS[0])
    scouts = math.ceil(scouts / max(game.mean_acceptance, LEAST_ACCEPTANCE))
    most = game.snapshots(None).count * game.thoroughness
    fewest = GROWTH * scouts if is_large(game) else most
    return _race(problem, lambda game, count: game.quick_snapshots(count), scouts, fewest, most)


def on_components(problem: Problem) -> Picks:
    scouts = int(np.clip(SCOUTED_SIZE // problem.game.size, *COMPONENT_SCOUTS))
    counts = scouts, GROWTH * scouts, MOST_COMPONENT_SAMPLES
    return _race(problem, lambda game, count: game.components(count), *counts)


def _race(
    problem: Problem, draw: Callable[[Game, int], Samples], scouts: int, fewest: int, most: int
) -> Picks:
    """`fewest` and `most` are the samples of the final."""
    game = problem.game
    limits = problem.limits.binding()
    wanted = problem.settings.snapshots
    scouts = min(max(scouts, wanted // GROWTH), wanted) if wanted else min(scouts, most)
    whole = draw(game, scouts)
    shortlist, best = scouted(game, limits, whole)
    if may_have_long_shots(game, limits):
        willing = draw(game.without_refusals(), scouts)
        shortlist, needed = long_shots(game, limits, willing, shortlist, best, whole)
        fewest = max(min(fewest, most), needed)
        most = max(most, needed)
    limits = limits.among(shortlist)

    count = wanted or min(fewest, most)
    most = wanted or int(np.clip(MOST_ENTRIES // len(shortlist), count, most))
    while game.random:
        whole = draw(game, count)
        samples = whole.among(shortlist)
        earlier = best
        best = greedy(game, samples, limits, first_gains(game, samples, limits), whole.unseen())
        if count == most or _is_as_good(earlier, best, samples):
            break
        count = min(GROWTH * count, most)
    return Picks.of(best, whole, problem.guarantee(shortlist=limits), limits)


def _is_as_good(earlier: Found, later: Found, samples: Samples) -> bool:
    total = total_of(later, samples)
    shared = len(list(takewhile(set(earlier.seeds).__contains__, later.seeds)))
    if sum(later.gains[shared:]) <= PRECISION * total:  # which spares playing them
        return True
    return bool(samples.totals(earlier.seeds)[-1] >= (1 - PRECISION) * total)

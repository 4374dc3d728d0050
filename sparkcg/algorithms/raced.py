"""Greedy++ as `auto` runs it: on a shortlist, and on as many samples as the choice needs."""

from functools import partial

import numpy as np

from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.race import SCOUTED_SIZE, Counts, Final, race, race_on_snapshots
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.samples.components import Components, has_components, mean_size
from sparkcg.samples.game import Game

COMPONENT_SCOUTS = 16, 256  # the fewest and the most
MOST_COMPONENT_SAMPLES = 4096
# Where a random person reaches fewer than this, `ris` gets as good seeds sooner.
WIDE_FROM = 10


def components_suit(game: Game) -> bool:
    return has_components(game) and mean_size(game) >= WIDE_FROM


def on_components(problem: Problem) -> Picks:
    game = problem.game
    scouts = int(np.clip(SCOUTED_SIZE // game.size, *COMPONENT_SCOUTS))
    counts = Counts.of(scouts, MOST_COMPONENT_SAMPLES, problem.settings.snapshots)
    final = race(game, problem.limits.binding(), partial(Components, game), counts)
    return _picks(final, problem)


def on_snapshots(problem: Problem) -> Picks:
    final = race_on_snapshots(problem.game, problem.limits.binding(), problem.settings.snapshots)
    return _picks(final, problem)


def _picks(final: Final, problem: Problem) -> Picks:
    seeds, gains = final.best
    samples = final.samples
    guarantee = greedy_guarantee(problem.game, problem.limits)
    return Picks(seeds, list(map(samples.mean, gains)), samples.count, guarantee, final=final)

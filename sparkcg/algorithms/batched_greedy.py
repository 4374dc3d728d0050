"""Greedy++ for many seeds, which it adds in batches. A shortlist would hold nearly everyone."""

from functools import partial

import numpy as np

from sparkcg.algorithms import race
from sparkcg.algorithms.greedy.batched import batched_rounds
from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.shortlist import shortlisted_batches
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.race.long_shots import long_shots, may_have_long_shots
from sparkcg.algorithms.scale import asks_for_many
from sparkcg.algorithms.solution import Found
from sparkcg.games.base import MOST_SNAPSHOTS, Game
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples

COMPONENT_SAMPLES = 128, 2048  # the fewest and the most
COMPONENTS_SIZE = 2 * 10**8  # within those, the nodes and arcs of all of them
LONG_SHOTS_SIZE = 10**9  # the same for all the snapshots that long shots may ask for
MORE_IF_SMALL = 2  # times the default snapshots, since late gains are small
SKETCH = 8  # the runs for each kind of price get this many times fewer snapshots


def on_snapshots(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    wanted = problem.settings.snapshots
    factor = max(game.thoroughness, 1 if race.is_large(game) else MORE_IF_SMALL)
    snapshots = game.quick_snapshots(
        wanted or min(MOST_SNAPSHOTS, factor * game.snapshots(None).count)
    )
    found = in_batches(game, snapshots, limits)
    if not wanted and may_have_long_shots(game, limits):
        willing = game.without_refusals().quick_snapshots(snapshots.count // SKETCH)
        _, needed = long_shots(game, limits, willing, np.empty(0), found, snapshots)
        if (count := min(needed, LONG_SHOTS_SIZE // game.size)) > 2 * snapshots.count:
            snapshots = game.quick_snapshots(count)
            found = in_batches(game, snapshots, limits)
    return Picks.of(found, snapshots, problem.guarantee())


def in_batches(game: Game, snapshots: Samples, limits: Limits) -> Found:
    rounds = partial(batched_rounds, gains_can_grow=not game.submodular, hint=game.connections)
    sketch = rounds, game.quick_snapshots(-(-snapshots.count // SKETCH))
    return best_run(rounds, snapshots, limits, judge=snapshots.unseen(), sketch=sketch)


def on_components(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    if not asks_for_many(game, limits):
        return race.on_components(problem)
    default = int(np.clip(COMPONENTS_SIZE // game.size, *COMPONENT_SAMPLES))
    samples = game.components(problem.settings.snapshots or default)
    sketch = shortlisted_batches, game.components(-(-samples.count // SKETCH))
    found = best_run(shortlisted_batches, samples, limits, judge=samples.unseen(), sketch=sketch)
    return Picks.of(found, samples, problem.guarantee())

"""Greedy++, the paper's Algorithm 2: lazy evaluation on fixed snapshots."""

from dataclasses import replace
from functools import partial

from sparkcg.algorithms.shared.checkpoint import checkpoint_of
from sparkcg.algorithms.shared.guarantee import greedy_guarantee
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import better_pass


def greedy_plus(problem: Problem) -> Picks:
    game, limits = problem.game, problem.limits
    fixed = game.snapshots(problem.settings.snapshots)
    checkpoint = checkpoint_of(problem, "greedy++", fixed.count)
    seeds, gains = better_pass(partial(lazy_rounds, fixed), fixed, limits, checkpoint)
    return Picks(seeds, list(map(fixed.mean, gains)), fixed.count, greedy_guarantee(game, limits))


def thoroughly(problem: Problem) -> Picks:
    """On four times the default snapshots."""
    snapshots = problem.settings.snapshots or min(10_000, 4 * problem.game.snapshots(None).count)
    return greedy_plus(replace(problem, settings=replace(problem.settings, snapshots=snapshots)))

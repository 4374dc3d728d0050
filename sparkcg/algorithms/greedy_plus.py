"""Greedy++, the paper's Algorithm 2: greedy on fixed snapshots, with lazy evaluation.

Thresholds are drawn once, and every round uses the same ones. A node's gain is worked out again
only when its last known gain is the largest, as in CELF (Leskovec et al., KDD 2007).
"""

from dataclasses import replace
from functools import partial

from sparkcg.algorithms.shared.checkpoint import checkpoint_of
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import best_greedy_run
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.samples.game import MOST_SNAPSHOTS, THOROUGH_FACTOR


def greedy_plus(problem: Problem) -> Picks:
    snapshots = problem.game.snapshots(problem.settings.snapshots)
    checkpoint = checkpoint_of(problem, "greedy++", snapshots.count)
    rounds = partial(lazy_rounds, snapshots)
    seeds, gains = best_greedy_run(rounds, snapshots, problem.limits, checkpoint)
    guarantee = greedy_guarantee(problem.game, problem.limits)
    return Picks(seeds, list(map(snapshots.mean, gains)), snapshots.count, guarantee)


def thoroughly(problem: Problem) -> Picks:
    """Greedy++ on more snapshots than its default."""
    default = problem.game.snapshots(None).count
    count = problem.settings.snapshots or min(MOST_SNAPSHOTS, THOROUGH_FACTOR * default)
    return greedy_plus(replace(problem, settings=replace(problem.settings, snapshots=count)))

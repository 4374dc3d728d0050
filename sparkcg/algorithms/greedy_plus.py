"""Greedy++, the paper's Algorithm 2: greedy on fixed snapshots, with lazy evaluation.

Thresholds are drawn once, and every round uses the same ones. A node's gain is worked out again
only when its last known gain is the largest, as in CELF (Leskovec et al., KDD 2007).
"""

from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.checkpoint import checkpoint_of
from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.games.base import MOST_SNAPSHOTS


def greedy_plus(problem: Problem, default_count: int | None = None) -> Picks:
    snapshots = problem.game.snapshots(problem.settings.snapshots or default_count)
    checkpoint = checkpoint_of(problem, "greedy++", snapshots.count)
    found = best_run(lazy_rounds, snapshots, problem.limits, checkpoint=checkpoint)
    return Picks.of(found, snapshots, problem.guarantee())


def thoroughly(problem: Problem) -> Picks:
    """On as many snapshots as the game says that the best seeds take."""
    game = problem.game
    return greedy_plus(problem, min(MOST_SNAPSHOTS, game.thoroughness * game.snapshots(None).count))

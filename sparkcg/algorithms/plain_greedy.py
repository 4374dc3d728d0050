"""Greedy, the paper's Algorithm 1, after Kempe, Kleinberg and Tardos (KDD 2003).

Each round estimates the gain of every candidate on fresh simulations, and takes the largest.
"""

from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.checkpoint import checkpoint_of
from sparkcg.algorithms.greedy.full import full_rounds
from sparkcg.algorithms.problem import Picks, Problem

DEFAULT_SIMULATIONS = 10_000


def greedy(problem: Problem) -> Picks:
    samples = problem.game.redrawn_snapshots(problem.settings.snapshots or DEFAULT_SIMULATIONS)
    checkpoint = checkpoint_of(problem, "greedy", samples.count)
    found = best_run(full_rounds, samples, problem.limits, checkpoint=checkpoint)
    return Picks.of(found, samples, problem.guarantee())

"""Greedy, the paper's Algorithm 1, after Kempe, Kleinberg and Tardos (KDD 2003).

Each round estimates the gain of every candidate on fresh simulations, and takes the largest.
"""

from functools import partial

from sparkcg.algorithms.shared.checkpoint import checkpoint_of
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import best_greedy_run, full_rounds
from sparkcg.kernels.data import Stream
from sparkcg.limits.guarantee import greedy_guarantee

DEFAULT_SIMULATIONS = 10_000


def greedy(problem: Problem) -> Picks:
    game = problem.game
    first = game.fresh(problem.settings.snapshots or DEFAULT_SIMULATIONS, Stream.SELECTION)

    rounds = partial(full_rounds, partial(game.fresh, first.count, Stream.SELECTION))
    checkpoint = checkpoint_of(problem, "greedy", first.count)
    seeds, gains = best_greedy_run(rounds, first, problem.limits, checkpoint)
    guarantee = greedy_guarantee(game, problem.limits)
    return Picks(seeds, list(map(first.mean, gains)), first.count, guarantee)

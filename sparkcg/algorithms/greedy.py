"""Greedy, the paper's Algorithm 1, after Kempe, Kleinberg and Tardos (KDD 2003).

Each round estimates the gain of every candidate on fresh simulations, and takes the largest.
"""

import numpy as np

from sparkcg.algorithms.shared.checkpoint import checkpoint_of
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import GreedyRun, best_greedy_run
from sparkcg.kernels.data import Stream
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.samples.base import as_index

DEFAULT_SIMULATIONS = 10_000


def greedy(problem: Problem) -> Picks:
    game = problem.game
    first = game.fresh(problem.settings.snapshots or DEFAULT_SIMULATIONS, Stream.SELECTION)

    def rounds(run: GreedyRun) -> None:
        while not run.is_done and len(candidates := run.candidates()):
            turn = len(run.seeds)
            fresh = game.fresh(first.count, Stream.SELECTION, turn)
            gains = run.capped_at_goal(
                fresh.gains(run.seeds, candidates, f"Greedy, seed {turn + 1}")
            )
            best = int(np.argmax(gains / run.prices[as_index(candidates)]))
            run.end_round(int(candidates[best]), int(gains[best]))

    checkpoint = checkpoint_of(problem, "greedy", first.count)
    seeds, gains = best_greedy_run(rounds, first, problem.limits, checkpoint)
    guarantee = greedy_guarantee(game, problem.limits)
    return Picks(seeds, list(map(first.mean, gains)), first.count, guarantee)

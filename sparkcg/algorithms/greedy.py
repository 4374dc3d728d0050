"""Greedy, the paper's Algorithm 1: every candidate in every round, on fresh simulations."""

import numpy as np

from sparkcg.algorithms.shared.checkpoint import checkpoint_of
from sparkcg.algorithms.shared.guarantee import greedy_guarantee
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import Pass, better_pass
from sparkcg.kernels.data import Stream
from sparkcg.samples.base import as_index

DEFAULT_SIMULATIONS = 10_000


def greedy(problem: Problem) -> Picks:
    game, limits = problem.game, problem.limits
    first = game.fresh(problem.settings.snapshots or DEFAULT_SIMULATIONS, Stream.SELECTION)

    def rounds(run: Pass) -> None:
        while not run.full and len(candidates := run.open_nodes()):
            turn = len(run.seeds)
            fresh = game.fresh(first.count, Stream.SELECTION, turn)
            gains = run.useful(fresh.gains(run.seeds, candidates, f"Greedy, seed {turn + 1}"))
            best = int(np.argmax(gains / run.prices[as_index(candidates)]))
            if not run.take(int(candidates[best]), int(gains[best])):
                return

    seeds, gains = better_pass(rounds, first, limits, checkpoint_of(problem, "greedy", first.count))
    return Picks(seeds, list(map(first.mean, gains)), first.count, greedy_guarantee(game, limits))

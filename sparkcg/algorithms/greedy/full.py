"""Full rounds, each of which works out the gain of every candidate."""

import math

import numpy as np

from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.algorithms.solution import Found
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Objective, as_array, as_index


def full_rounds(
    objective: Objective, run: GreedyRun, first_gains: Array | None = None, batch: int = 1
) -> Rounds:
    """A round takes the best `batch`. `first_gains` are by node, if they are known."""
    state = objective.seeded(run.seeds)
    while len(candidates := run.candidates()):
        if first_gains is None:
            gains = state.gains(candidates, f"Greedy, seed {len(run.seeds) + 1}")
        else:
            gains = first_gains[as_index(candidates)]
            first_gains = None
        gains = run.capped_at_goal(gains)
        scores = gains / run.prices[as_index(candidates)]
        best = [scores.argmax()] if batch == 1 else np.argsort(-scores, kind="stable")[:batch]
        nodes = [int(candidates[place]) for place in map(int, best)]
        yield nodes, gains[best].tolist()
        state.add(nodes)


def in_greedy_order(
    objective: Objective, seeds: list[int], limits: Limits, steps: int
) -> list[int]:
    """Each adds the most to those before it, as far as so many `steps` can tell."""
    only_these = Limits(limits.is_candidate).among(as_array(seeds))
    run = GreedyRun(only_these, Found(), per_cost=False)
    run.play(full_rounds(objective, run, batch=math.ceil(len(seeds) / steps)))
    return run.seeds

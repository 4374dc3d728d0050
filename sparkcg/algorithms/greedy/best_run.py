"""Greedy under prices, where one run is not enough.

Greedy by gain can be very bad there, and so can greedy by gain per cost. The better of the two
cannot (Leskovec et al., KDD 2007), unless places are scarce too, as under a budget with k or with
seats. The first then spends the money on a few dear seeds, and the second fills the places with
cheap ones. So further runs add to every cost a *fee* for the place, as a Lagrange multiplier would.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sparkcg.algorithms.greedy.checkpoint import Checkpoint
from sparkcg.algorithms.greedy.run import STAGE, GreedyRun, Rounds
from sparkcg.algorithms.solution import Found, Merit, Solution
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples

# As multiples of the money that there is for a place. Steps of four can lose a tenth of the spread.
FEES = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)


def best_run(
    rounds: Callable[[Samples, GreedyRun], Rounds],
    samples: Samples,
    limits: Limits,
    *,
    first_seeds: Sequence[int] = (),
    checkpoint: Checkpoint | None = None,
    judge: Samples | None = None,
) -> Found:
    """The paper's algorithms give a `checkpoint`, and pay no fees. `first_seeds` get no gain.

    Cheap seeds may have been lucky in all the samples, which only a `judge` of others can tell.
    """
    goal = limits.goal_in(samples)
    judging = judge if judge and goal is None else samples
    saved = checkpoint or Checkpoint()

    def finished(priced: Limits, *, per_cost: bool) -> Found:
        name = "gain per cost" if per_cost else "gain"
        start = saved.found(name) or Found(list(first_seeds), [0] * len(first_seeds))
        short = math.inf if goal is None else goal - int(samples.totals(start.seeds)[-1])
        run = GreedyRun(priced, start, per_cost=per_cost, short_of_goal=short)
        run.play(rounds(samples, run), STAGE, lambda: saved.save(name, run.found))
        if len(run.seeds) > len(start.seeds):
            saved.save(name, run.found, last=True)
        count = limits.most_seeds  # a checkpoint may come from a larger k
        return Found(run.seeds[:count], run.found.gains[:count])

    if not limits.prices_differ:
        return finished(limits, per_cost=False)
    runs = [finished(limits, per_cost=True), finished(limits, per_cost=False)]
    if checkpoint is None and (money := limits.money_a_place):
        with_fees = (replace(limits, costs=limits.costs + fee * money) for fee in FEES)
        runs += [finished(each, per_cost=True) for each in with_fees]

    def merit(run: Found) -> Merit:
        return Merit.of(Solution(int(judging.totals(run.seeds)[-1]), run.seeds), limits, goal)

    best = max(runs, key=merit)
    if goal is None:
        return best
    # The rounds counted no gain beyond the goal.
    return Found(best.seeds, list(map(int, np.diff(samples.totals(best.seeds)))))

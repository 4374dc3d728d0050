"""Greedy under prices, where one run is not enough.

Greedy by gain can be very bad there, and so can greedy by gain per cost. The better of the two
cannot (Leskovec et al., KDD 2007), unless places are scarce too, as under a budget with k or with
seats. The first then spends the money on a few dear seeds, and the second fills the places with
cheap ones. So further runs add to every cost a *fee* for the place, as a Lagrange multiplier would.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sparkcg.algorithms.greedy.checkpoint import Checkpoint
from sparkcg.algorithms.greedy.run import STAGE, GreedyRun, Rounds
from sparkcg.algorithms.solution import Found, Merit, Solution
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples

# As multiples of the money that there is for a place. Steps of four can lose a tenth of the spread.
FEES = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)

Way = Callable[[Samples, GreedyRun], Rounds]


def pricings(limits: Limits, *, with_fees: bool = True) -> list[tuple[Limits, bool]]:
    """For each run, its limits and whether it goes by gain per cost."""
    if not limits.prices_differ:
        return [(limits, False)]
    orders = [(limits, True), (limits, False)]
    if with_fees and (money := limits.money_a_place):
        orders += [(replace(limits, costs=limits.costs + fee * money), True) for fee in FEES]
    return orders


def best_run(
    rounds: Way,
    samples: Samples,
    limits: Limits,
    *,
    first_seeds: Sequence[int] = (),
    checkpoint: Checkpoint | None = None,
    judge: Samples | None = None,
    sketch: tuple[Way, Samples] | None = None,
) -> Found:
    """The paper's algorithms give a `checkpoint`, and pay no fees. `first_seeds` get no gain.

    Cheap seeds may have been lucky in all the samples, which only a `judge` of others can tell.
    With a `sketch`, the runs compete on that, and only the winner is made in earnest.
    """
    finished = partial(_finished, first_seeds, checkpoint or Checkpoint())
    if not limits.prices_differ:
        return finished(rounds, samples, limits, per_cost=False)
    orders = pricings(limits, with_fees=checkpoint is None)
    tried_rounds, tried_on = sketch or (rounds, samples)
    runs = [finished(tried_rounds, tried_on, priced, per_cost=flag) for priced, flag in orders]
    goal = limits.goal_in(tried_on)

    def merit(run: Found) -> Merit:
        if judge and goal is not None:  # by other samples, every run would fall a little short
            total = int(tried_on.totals([])[0]) + sum(run.gains)
        else:
            total = int((judge or tried_on).seeded(run.seeds).total())
        return Merit.of(Solution(total, run.seeds), limits, goal)

    best, (priced, per_cost) = max(zip(runs, orders, strict=True), key=lambda pair: merit(pair[0]))
    if sketch:
        return finished(rounds, samples, priced, per_cost=per_cost)
    if goal is None:
        return best
    # The rounds counted no gain beyond the goal.
    return Found(best.seeds, list(map(int, np.diff(samples.totals(best.seeds)))))


def _finished(
    first_seeds: Sequence[int],
    checkpoint: Checkpoint,
    rounds: Way,
    samples: Samples,
    limits: Limits,
    *,
    per_cost: bool,
) -> Found:
    name = "gain per cost" if per_cost else "gain"
    start = checkpoint.found(name) or Found(list(first_seeds), [0] * len(first_seeds))
    goal = limits.goal_in(samples)
    short = math.inf if goal is None else goal - int(samples.totals(start.seeds)[-1])
    run = GreedyRun(limits, start, per_cost=per_cost, short_of_goal=short)
    run.play(rounds(samples, run), STAGE, lambda: checkpoint.save(name, run.found))
    if len(run.seeds) > len(start.seeds):
        checkpoint.save(name, run.found, last=True)
    count = limits.most_seeds  # a checkpoint may come from a larger k
    return Found(run.seeds[:count], run.found.gains[:count])

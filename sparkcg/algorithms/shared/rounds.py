"""What the greedy algorithms share: the state of a run, and the choice between two runs.

Where prices differ, greedy by gain can be very bad, and so can greedy by gain per cost. The better
of the two cannot (Leskovec et al., KDD 2007), so both are run.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Checkpoint, Rounds
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits, SeedSet, exact_sum
from sparkcg.samples.base import Samples, as_index
from sparkcg.support import progress

STAGE = "Selecting seeds"
FEW_SEEDS = 100  # for so many, a job for each is affordable


class GreedySeeds(NamedTuple):
    seeds: list[int]
    gains: list[int]  # as totals over the samples


class GreedyRun(SeedSet):
    """One run of a greedy algorithm, which goes on from where its checkpoint left it."""

    def __init__(
        self,
        samples: Samples,
        limits: Limits,
        checkpoint: Checkpoint,
        first_seeds: Sequence[int],
        *,
        per_cost: bool,
    ) -> None:
        self._checkpoint = checkpoint
        self._per_cost = per_cost
        self._name = "gain per cost" if per_cost else "gain"
        saved = checkpoint.rounds(self._name)
        super().__init__(limits, [*saved.seeds, *first_seeds])
        self.gains = saved.gains + [0] * len(first_seeds)
        self.last_gains = saved.queue  # by node, if the algorithm is lazy and has begun
        self.prices = limits.prices if per_cost else np.broadcast_to(1.0, len(limits.prices))
        self._found_nothing = False
        self._goal = limits.goal_in(samples)
        self._short_of_goal = math.inf
        if self._goal is not None:
            self._short_of_goal = self._goal - int(samples.totals(self.seeds)[-1])

    @property
    def is_done(self) -> bool:
        return self.is_full or self._short_of_goal <= 0 or self._found_nothing

    def capped_at_goal(self, gains: Array) -> Array:
        """What goes beyond the goal is not worth paying for (Wolsey 1982)."""
        if self._per_cost and self._goal is not None:
            return np.minimum(gains.astype(np.int64), max(0, int(self._short_of_goal)))
        return gains

    def end_round(self, best: int, gain: int) -> None:
        if gain == 0 and self.seeds and self.limits.stops_at_zero_gain:
            self._found_nothing = True
            return
        self.take(best)
        self.gains.append(gain)
        self._short_of_goal -= gain
        self.save()
        fraction_of_goal = 1 - max(0, self._short_of_goal) / self._goal if self._goal else 0
        progress.report(STAGE, max(self.fraction_used, fraction_of_goal), 1)

    def save(self, *, last: bool = False) -> None:
        rounds = Rounds(self.seeds, self.gains, self.last_gains)
        self._checkpoint.save(self._name, rounds, last=last)


def full_rounds(samples_for: Callable[[int], Samples], run: GreedyRun) -> None:
    """Each round takes the best of all candidates, on the samples for its number."""
    while not run.is_done and len(candidates := run.candidates()):
        turn = len(run.seeds)
        found = samples_for(turn).gains(run.seeds, candidates, f"Greedy, seed {turn + 1}")
        gains = run.capped_at_goal(found)
        best = int(np.argmax(gains / run.prices[as_index(candidates)]))
        run.end_round(int(candidates[best]), int(gains[best]))


def best_greedy_run(
    rounds: Callable[[GreedyRun], None],
    samples: Samples,
    limits: Limits,
    checkpoint: Checkpoint,
    first_seeds: Sequence[int] = (),
) -> GreedySeeds:
    """`rounds` adds seeds to a run until it is done. `samples` judge between two runs."""

    def finished_run(*, per_cost: bool) -> GreedySeeds:
        run = GreedyRun(samples, limits, checkpoint, first_seeds, per_cost=per_cost)
        resumed_at = len(run.seeds)
        rounds(run)
        if len(run.seeds) > resumed_at:
            run.save(last=True)
        count = limits.most_seeds  # a checkpoint may come from a larger k
        return GreedySeeds(run.seeds[:count], run.gains[:count])

    if not limits.prices_differ:
        return finished_run(per_cost=False)
    runs = [finished_run(per_cost=True), finished_run(per_cost=False)]
    goal = limits.goal_in(samples)
    if goal is None:
        return max(runs, key=lambda run: int(samples.totals(run.seeds)[-1]))
    return _cheapest_to_reach(goal, [run.seeds for run in runs], samples, limits)


def _cheapest_to_reach(
    goal: int, seed_lists: list[list[int]], samples: Samples, limits: Limits
) -> GreedySeeds:
    """Its gains are worked out again, since the rounds counted none beyond the goal."""
    totals = [samples.totals(seeds) for seeds in seed_lists]

    def merit(number: int) -> tuple[int, Fraction]:
        reached = min(goal, totals[number][-1])
        return reached, -exact_sum(limits.prices[seed_lists[number]])

    best = max(range(len(seed_lists)), key=merit)
    return GreedySeeds(seed_lists[best], list(map(int, np.diff(totals[best]))))

"""Local search by ruin and recreate (Schrimpf et al. 2000), on any objective and within any limits.

A move takes some seeds out, and greedy fills the set up again. The first moves take out each seed
in turn. Later ones take out a few at random, and force in a node that greedy would pass over, for
which it then finds partners. That is how the search finds seeds that only work together.

Work is counted in *passes*. A pass works out the gain of every candidate.
"""

from collections.abc import Iterator

import numpy as np

from sparkcg.algorithms.greedy.full import full_rounds
from sparkcg.algorithms.greedy.run import GreedyRun
from sparkcg.algorithms.solution import Found, Solution
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits, SeedSet
from sparkcg.randomness import RandomStream
from sparkcg.samples.base import Objective, as_array
from sparkcg.support import progress

_PATIENCE = 4  # moves for each seed that may fail, before the search starts again from the best
_ROUNDING = 1e-9  # an objective of floats must rise by more than this


class LocalSearch:
    def __init__(
        self,
        objective: Objective,
        limits: Limits,
        random: RandomStream,
        *,
        hint: Array | None = None,
        slack: float = 0,
    ) -> None:
        """`hint` is a second score by node, since one of a good pair may gain nothing alone.

        A move may lead up to `slack` below the best total so far.
        """
        self._objective = objective
        self._limits = limits
        self._random = random
        self._slack = slack
        self._candidates = as_array(limits.candidates)
        self._prices = limits.prices[self._candidates]
        self._hint = None if hint is None else hint[self._candidates]
        self._passes = 0

    def filled(self, seeds: list[int], *, per_cost: bool, stage: str = "") -> Solution:
        """Add the best candidate that fits, by a pass each time, until the limits are used up."""
        run = GreedyRun(self._limits, Found(seeds), per_cost=per_cost)
        run.play(full_rounds(self._objective, run), stage)
        self._passes += max(1, len(run.found.gains))  # so that every move brings the end nearer
        return Solution(self._objective.seeded(seeds).total() + sum(run.found.gains), run.seeds)

    def improvements(self, start: Solution, passes: int, stage: str = "") -> Iterator[Solution]:
        """Each solution that beats all before it, until the passes run out."""
        k = len(start.seeds)
        best = start
        current = start
        not_yet_swapped = list(start.seeds)
        failures = 0
        self._passes = 0
        while self._passes < passes and len(current.seeds) < len(self._candidates):
            progress.report(stage, self._passes, passes)
            if not_yet_swapped:
                trial = self._swapped(current, not_yet_swapped.pop())
            elif failures > _PATIENCE * k:
                trial = self._rebuilt(best, dropped=max(2, k // 3))
                current = trial
                failures = 0
            else:
                trial = self._rebuilt(current, dropped=2 + self._random.below(2))
            failures = 0 if trial.total > current.total else failures + 1
            if trial.total >= min(current.total, best.total - self._slack):
                current = trial
            if current.total - best.total > _ROUNDING:
                best = current
                yield best

    def _swapped(self, solution: Solution, leaving: int) -> Solution:
        others = [seed for seed in solution.seeds if seed != leaving]
        return self.filled(others, per_cost=self._toss_for_order())

    def _rebuilt(self, solution: Solution, dropped: int) -> Solution:
        per_cost = self._toss_for_order()
        kept = list(solution.seeds)
        for _ in range(min(dropped, len(kept))):
            kept.pop(self._random.below(len(kept)))
        forced = self._newcomer(kept, solution.seeds, per_cost=per_cost)
        if not SeedSet(self._limits, kept).fits([forced]).all():
            kept = self._limits.first_that_fit([forced, *kept])[1:]
        return self.filled([*kept, forced], per_cost=per_cost)

    def _newcomer(self, kept: list[int], former: list[int], *, per_cost: bool) -> int:
        """A node that is no former seed, drawn mostly from among the best."""
        scores = self._hint if self._hint is not None and self._random.coin() else self._gains(kept)
        scores = scores / self._prices if per_cost else scores.astype(float)
        scores[self._candidates.searchsorted(as_array(former))] = -np.inf
        rank = self._random.rank(len(self._candidates) - len(former))
        return int(self._candidates[np.argsort(-scores, kind="stable")[rank]])

    def _toss_for_order(self) -> bool:
        """Whether to go by gain per cost. Where prices differ, neither order is always better."""
        return self._limits.prices_differ and self._random.coin()

    def _gains(self, seeds: list[int]) -> Array:
        self._passes += 1
        return self._objective.seeded(seeds).gains(self._limits.candidates, "local search")

"""Local search by full passes, for random snapshots: too many for one task to hold and sweep."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.search.table import pull_of
from sparkcg.algorithms.shared.dice import Dice
from sparkcg.algorithms.shared.limits import Limits
from sparkcg.kernels.data import Array, Stream
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress


class Solution(NamedTuple):
    total: int  # the spread, summed over the snapshots
    seeds: list[int]


def filled(fixed: Snapshots, limits: Limits, seeds: list[int], stage: str = "") -> Solution:
    """Add the best node, by a full pass each time, until there are k."""
    seeds, k = list(seeds), limits.k or 0
    while len(seeds) < k:
        progress.report(stage, len(seeds), k)
        gains = _full_pass(fixed, seeds)
        gains[seeds] = gains[~limits.eligible] = -1
        seeds.append(int(np.argmax(gains)))
    return Solution(int(fixed.totals(seeds)[-1]), seeds)


def _full_pass(fixed: Snapshots, seeds: list[int]) -> Array:
    return fixed.gains(seeds, range(len(fixed.network.totals)), "search, a full pass")


class Passes:
    """Swaps, pairs and restarts, until the passes run out."""

    def __init__(self, fixed: Snapshots, limits: Limits, rng: int, passes: int) -> None:
        self._fixed, self._passes, self._spent = fixed, passes, 0
        self._limits, self._candidates = limits, int(limits.eligible.sum())
        self._dice = Dice(rng, Stream.SEARCH)

    def run(self, start: Solution) -> Solution:
        best = current = start
        k, since_better = len(start.seeds), 0
        unswapped = list(start.seeds)
        while self._spent < self._passes and k < self._candidates:
            progress.report("Local search", self._spent, self._passes)
            if unswapped:
                leaving = unswapped.pop()
                trial = self._refill([seed for seed in current.seeds if seed != leaving], k)
            elif since_better > 4 * k:
                since_better = 0
                current = trial = self._rebuild(best, max(2, k // 3))
            else:
                trial = self._rebuild(current, 2 + self._dice.below(2))
            since_better = 0 if trial.total > current.total else since_better + 1
            if trial.total >= current.total:
                current = trial
            if current.total > best.total:
                best = current
        return best

    def _rebuild(self, solution: Solution, count: int) -> Solution:
        """Drop some seeds, force in a promising node, and let full passes find its partners."""
        seeds, k = list(solution.seeds), len(solution.seeds)
        for _ in range(min(count, k)):
            seeds.pop(self._dice.below(len(seeds)))
        promise = self._promise(seeds)
        promise[solution.seeds] = promise[~self._limits.eligible] = -1
        rank = self._dice.rank(self._candidates - k)
        return self._refill([*seeds, int(np.argsort(-promise, kind="stable")[rank])], k)

    def _promise(self, seeds: list[int]) -> Array:
        """A node's gain, or else its pull: a member of a good pair may gain nothing alone."""
        if self._dice.below(2):
            return self._pull.copy()
        self._spent += 1
        return _full_pass(self._fixed, seeds)

    @cached_property
    def _pull(self) -> Array:
        return pull_of(self._fixed.network)

    def _refill(self, seeds: list[int], k: int) -> Solution:
        self._spent += max(1, k - len(seeds))
        return filled(self._fixed, self._limits, seeds)

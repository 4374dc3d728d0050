"""Local search by full passes. They are slow, but find the partners of a seed that is forced in."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.search.table import pull_of
from sparkcg.algorithms.shared.dice import Dice
from sparkcg.engines.base import InlineEngine, Job, Shared
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Draws, Stream
from sparkcg.samples.game import Game
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress

STAGE = "Local search"
CHAINS = 8  # fixed, so that the answer does not depend on the engine


class Solution(NamedTuple):
    total: int  # the spread, summed over the snapshots
    seeds: list[int]


def filled(fixed: Snapshots, barred: Array, seeds: list[int], k: int, stage: str = "") -> Solution:
    """Add the best node, by a full pass each time, until there are k."""
    seeds = list(seeds)
    while len(seeds) < k:
        progress.report(stage, len(seeds), k)
        gains = _full_pass(fixed, seeds)
        gains[seeds] = gains[barred] = -1
        seeds.append(int(np.argmax(gains)))
    return Solution(int(fixed.totals(seeds)[-1]), seeds)


def _full_pass(fixed: Snapshots, seeds: list[int]) -> Array:
    return fixed.gains(seeds, range(len(fixed.network.totals)), "search, a full pass")


def rebuilt(
    game: Game, fixed: Snapshots, barred: Array, starts: list[Solution], effort: float
) -> Solution:
    """Effort buys passes: evaluations of every candidate on every snapshot."""
    k, size = len(starts[0].seeds), fixed.count * game.size
    if game.random:
        passes = math.ceil(effort * min(3 * k, 10**9 / size))
        return _Chain(fixed, barred, game.rng, 0, passes).run(max(starts), STAGE)
    # One snapshot makes a pass too short for a job, so each task runs a whole chain.
    passes = math.ceil(effort * min(250 * k, 2 * 10**9 / size) / CHAINS)
    task = _ChainTask(fixed.draws, barred, game.rng, passes, starts)
    return max(game.engine.run(Job(task, game.network, range(CHAINS), "local search", STAGE)))


class _Chain:
    """Swaps, pairs and restarts, until the passes run out."""

    def __init__(self, fixed: Snapshots, barred: Array, rng: int, number: int, passes: int) -> None:
        self._fixed, self._passes, self._spent = fixed, passes, 0
        self._barred, self._candidates = barred, len(fixed.network.totals) - len(barred)
        self._dice = Dice(rng, Stream.SEARCH, number)

    def run(self, start: Solution, stage: str = "") -> Solution:
        best = current = start
        k, since_better = len(start.seeds), 0
        unswapped = list(start.seeds)
        while self._spent < self._passes and k < self._candidates:
            progress.report(stage, self._spent, self._passes)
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
        promise[solution.seeds] = promise[self._barred] = -1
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
        return filled(self._fixed, self._barred, seeds, k)


@dataclass(frozen=True)
class _ChainTask:
    draws: Draws
    barred: Array
    rng: int
    passes: int
    starts: list[Solution]

    def __call__(self, worker: Worker, number: int) -> Solution:
        fixed = Snapshots(InlineEngine(worker.stop), Shared(worker.arrays), self.draws)
        chain = _Chain(fixed, self.barred, self.rng, number, self.passes)
        return chain.run(self.starts[number % len(self.starts)])

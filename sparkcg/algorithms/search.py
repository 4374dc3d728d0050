"""Full greedy, then local search: for models where gains grow, which lazy evaluation misses."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.dice import Dice
from sparkcg.algorithms.shared.guarantee import greedy_guarantee
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import Pass
from sparkcg.engines.base import InlineEngine, Job, Shared
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Draws, Stream
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress

STAGE = "Local search"
CHAINS = 8  # fixed, so that the answer does not depend on the engine


class Solution(NamedTuple):
    total: int  # the spread, summed over the snapshots
    seeds: list[int]


def search(problem: Problem) -> Picks:
    game, limits, effort = problem.game, problem.limits, problem.settings.effort
    fixed, barred = game.snapshots(problem.settings.snapshots), np.flatnonzero(~limits.eligible)
    lazy_rounds(fixed, lazy := Pass(limits, Checkpoint()))
    k = len(lazy.seeds)
    starts = [_fill(fixed, barred, [], k, "Full greedy"), _fill(fixed, barred, lazy.seeds, k)]

    # Effort buys passes: evaluations of every candidate on every snapshot.
    size = fixed.count * game.size
    if game.random:
        passes = math.ceil(effort * min(3 * k, 10**9 / size))
        found = [_Chain(fixed, barred, game.rng, 0, passes).run(max(starts), STAGE)]
    else:
        # One snapshot makes a pass too short for a job, so each task runs a whole chain.
        passes = math.ceil(effort * min(250 * k, 2 * 10**9 / size) / CHAINS)
        task = _ChainTask(fixed.draws, barred, game.rng, passes, starts)
        found = game.engine.run(Job(task, game.network, range(CHAINS), "local search", STAGE))

    left = sorted(max([*starts, *found], key=lambda solution: solution.total).seeds)
    picks = Picks([], [], fixed.count, greedy_guarantee(game, limits))
    while left:
        gains = fixed.gains(picks.nodes, left, "search, ordering the seeds")
        picks.nodes.append(left.pop(int(np.argmax(gains))))
        picks.gains.append(fixed.mean(gains.max()))
    return picks


def _fill(fixed: Snapshots, barred: Array, seeds: list[int], k: int, stage: str = "") -> Solution:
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
        """The shares of its neighbours' ties that each node holds, added up."""
        network, nodes = self._fixed.network, len(self._fixed.network.totals)
        sources = np.arange(nodes).repeat(np.diff(network.offsets))
        shares = network.weights / np.maximum(network.totals[network.targets], 1e-9)
        return np.bincount(sources, shares, nodes).astype(float)

    def _refill(self, seeds: list[int], k: int) -> Solution:
        self._spent += max(1, k - len(seeds))
        return _fill(self._fixed, self._barred, seeds, k)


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

"""Full greedy, then local search: for models where gains grow, which lazy evaluation misses."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.greedy_plus import greedy_plus
from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.limits import Limits
from sparkcg.algorithms.shared.rounds import Pass
from sparkcg.engines.base import InlineEngine, Shared
from sparkcg.engines.worker import Worker
from sparkcg.graph import arc_count
from sparkcg.kernels.data import Array, Network, Stream, Thresholds, stream_key
from sparkcg.samples.game import Game, Picks
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress

CHAINS = 8  # fixed, so that the answer does not depend on the engine


class Solution(NamedTuple):
    total: int  # the spread, summed over the snapshots
    seeds: list[int]


def search(game: Game, limits: Limits, snapshots: int, effort: float) -> Picks:
    fixed, barred = game.snapshots(snapshots), np.flatnonzero(~limits.eligible)
    lazy = greedy_plus(game, snapshots, Pass(limits, Checkpoint(), per_cost=False)).seeds
    k = len(lazy)
    full = _fill(fixed, barred, [], k, lambda done: progress.report("Full greedy", done, k))
    starts = [full, Solution(fixed.total(lazy), lazy)]

    # Effort buys passes: evaluations of every candidate on every snapshot.
    size = fixed.count * (game.graph.info.nodes + arc_count(game.graph.info))
    if game.random:
        passes = math.ceil(effort * min(3 * k, 10**9 / size))
        chain = _Chain(fixed, barred, game.rng, 0, passes)
        found = [chain.run(max(starts), lambda done: progress.report("Local search", done, passes))]
    else:
        # One snapshot makes a pass too short for a job, so each task runs a whole chain.
        passes = math.ceil(effort * min(250 * k, 2 * 10**9 / size) / CHAINS)
        task = _ChainTask(fixed.thresholds, fixed.key, barred, game.rng, passes, starts)
        progress.report("Local search", 0, 1)
        found = game.engine.run(
            task,
            game.network,
            range(CHAINS),
            "local search",
            lambda done: progress.report("Local search", done, 1),
        )
    best = max([*starts, *found], key=lambda solution: solution.total)
    return _in_greedy_order(game, fixed, best.seeds)


def _fill(
    fixed: Snapshots,
    barred: Array,
    seeds: Sequence[int],
    k: int,
    on_progress: Callable[[int], None] = lambda _: None,
) -> Solution:
    """Add the best node, by a full pass each time, until there are k."""
    seeds = list(seeds)
    while len(seeds) < k:
        on_progress(len(seeds))
        gains = fixed.gains(seeds, range(fixed.nodes), description="search, a full pass")
        gains[seeds] = gains[barred] = -1
        seeds.append(int(np.argmax(gains)))
    return Solution(fixed.total(seeds), seeds)


def _in_greedy_order(game: Game, fixed: Snapshots, seeds: Sequence[int]) -> Picks:
    picks, left = Picks([], [], fixed.count), sorted(seeds)
    while left:
        gains = fixed.gains(picks.nodes, left, description="search, ordering the seeds")
        picks.nodes.append(left.pop(int(np.argmax(gains))))
        picks.gains.append(game.mean(int(gains.max()), fixed.count))
    return picks


class _Chain:
    """Swaps, pairs and restarts, until the passes run out."""

    def __init__(self, fixed: Snapshots, barred: Array, rng: int, number: int, passes: int) -> None:
        self._fixed, self._passes, self._spent = fixed, passes, 0
        self._barred, self._candidates = barred, fixed.nodes - len(barred)
        # Only a bit generator's raw output is the same in every version of NumPy.
        self._bits = np.random.PCG64([int(stream_key(rng, Stream.SEARCH)), number])

    def run(self, start: Solution, on_progress: Callable[[int], None]) -> Solution:
        best = current = start
        k, since_better = len(start.seeds), 0
        unswapped = list(start.seeds)
        while self._spent < self._passes and k < self._candidates:
            on_progress(self._spent)
            if unswapped:
                leaving = unswapped.pop()
                trial = self._refill([seed for seed in current.seeds if seed != leaving], k)
            elif since_better > 4 * k:
                since_better = 0
                current = trial = self._rebuild(best, max(2, k // 3))
            else:
                trial = self._rebuild(current, 2 + self._below(2))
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
            seeds.pop(self._below(len(seeds)))
        promise = self._promise(seeds)
        promise[solution.seeds] = promise[self._barred] = -1
        # Ranks are drawn log-uniformly: mostly from the top, but any node can come up.
        rank = int((self._candidates - k + 1) ** (self._below(2**30) / 2**30)) - 1
        return self._refill([*seeds, int(np.argsort(-promise, kind="stable")[rank])], k)

    def _promise(self, seeds: list[int]) -> Array:
        """A node's gain, or else its pull: a member of a good pair may gain nothing alone."""
        if self._below(2):
            return self._pull.copy()
        self._spent += 1
        return self._fixed.gains(seeds, range(self._fixed.nodes), description="search, a full pass")

    @cached_property
    def _pull(self) -> Array:
        """The shares of its neighbours' ties that each node holds, added up."""
        network = Network(*self._fixed.network.arrays)
        sources = np.arange(self._fixed.nodes).repeat(np.diff(network.offsets))
        shares = network.weights / network.totals[network.targets]
        return np.bincount(sources, shares, self._fixed.nodes).astype(float)

    def _refill(self, seeds: list[int], k: int) -> Solution:
        self._spent += max(1, k - len(seeds))
        return _fill(self._fixed, self._barred, seeds, k)

    def _below(self, bound: int) -> int:
        return int(self._bits.random_raw()) % bound


@dataclass(frozen=True)
class _ChainTask:
    thresholds: Thresholds
    key: np.uint64
    barred: Array
    rng: int
    passes: int
    starts: list[Solution]

    def __call__(self, worker: Worker, number: int) -> Solution:
        fixed = Snapshots(
            InlineEngine(worker.stop),
            Shared(worker.arrays),
            self.thresholds,
            self.key,
            range(1),
            None,
        )
        chain = _Chain(fixed, self.barred, self.rng, number, self.passes)
        return chain.run(self.starts[number % len(self.starts)], lambda _: None)

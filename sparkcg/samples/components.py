"""Samples of Independent Cascade on an undirected graph: the components of its live ties.

A sample is so quick to draw that workers keep none. They answer two questions, each in one pass:
what every node would gain, and which components a *pool* of contenders is in. The driver picks
seeds from that small table.

No seed's answer is drawn. One who accepts with chance p wins that part of what is left of its
component's worth, which is the exact mean over all the seeds' answers.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparkcg.campaign import TOTAL_VALUE
from sparkcg.engines.base import Job, Result, Task
from sparkcg.engines.worker import Worker
from sparkcg.kernels.components import Table, add_gains, new_scratch, tabulate
from sparkcg.kernels.data import Array, Draws, Network, Stream, stream_key
from sparkcg.model import Weighing
from sparkcg.samples.base import Nodes, as_array, as_index
from sparkcg.samples.game import Game
from sparkcg.samples.simulation import split_draws
from sparkcg.support.memory import require

_FINEST_UNIT = 2**16
_ENTRIES_A_CALL = 4000  # adding up so many takes about as long as the call itself
_BYTES_AN_ENTRY = 32  # of the table on the driver, with the copies that are made on its way there


def has_components(game: Game) -> bool:
    """Whether every tie has the same chance both ways."""
    is_symmetric = game.model.weighing in (Weighing.TRIES, Weighing.WEIGHT_AS_CHANCE)
    return is_symmetric and not game.graph.info.directed


def component_sizes(game: Game) -> Iterator[Array]:
    """For one sample after another, on the driver: by node, how many people it reaches."""
    network = Network(*game.network.arrays)
    plain = network._replace(
        values=network.values[:0], adopted=network.adopted[:0], acceptance=network.acceptance[:0]
    )
    scratch = new_scratch(plain, np.zeros(1, np.uint8))
    one_sample = Components(game, 1).draws
    for number in itertools.count():
        sizes = np.zeros(len(network.totals), np.int64)
        add_gains(plain, one_sample._replace(first=number), 1, as_array([]), sizes, scratch)
        yield sizes


@dataclass(frozen=True)
class Components:
    game: Game
    count: int

    @property
    def draws(self) -> Draws:
        key = stream_key(self.game.rng, Stream.COMPONENTS)
        return Draws(self.game.model.thresholds, key, 0, self.count)

    @property
    def unit(self) -> int:
        """Parts of a worth stay whole numbers, so a worth is counted in finer units."""
        campaign = self.game.campaign
        if not campaign.may_decline:
            return 1
        total = self.game.total_value * campaign.value_scale
        return int(np.clip(TOTAL_VALUE // total, 1, _FINEST_UNIT))

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        job = self._job(_GainsTask(self.unit, self._with_adopter(seeds)), "scoring everyone", stage)
        gains = self.game.engine.sum(job, np.zeros(self.game.graph.info.nodes, np.int64))
        gains[seeds] = 0
        return gains[as_index(candidates)]

    def totals(self, seeds: list[int]) -> Array:
        return self.among(np.sort(as_array(seeds))).totals(seeds)

    def mean(self, total: int) -> float:
        return int(total) / (self.count * self.unit * self.game.campaign.value_scale)

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), 1 / self.game.graph.info.nodes)  # one pass gives them all

    def among(self, pool: Array) -> PooledComponents:
        nodes = np.unique(self._with_adopter(pool))
        table_bytes = _BYTES_AN_ENTRY * len(nodes) * self.count
        require(table_bytes, "The table of components", "Ask for fewer --snapshots.")
        job = self._job(_TableTask(self.unit, nodes), f"the components of {len(pool):,} nodes")
        parts = self.game.engine.run(job)
        table = Table(*map(np.concatenate, zip(*parts, strict=True)))
        return PooledComponents(self, nodes, table)

    def _with_adopter(self, nodes: Nodes) -> Array:
        return np.concatenate([self.game.campaign.adopted[:1], as_array(nodes)])

    def _job(self, task: Task[Draws, Result], why: str, stage: str = "") -> Job[Draws, Result]:
        parts = split_draws(self.draws, self.game.engine.even_parts)
        return Job(task, self.game.network, parts, f"{why} in {self.count:,} samples", stage)


class PooledComponents:
    """Its answers are those of the components, for seeds and candidates of the sorted `pool`."""

    def __init__(self, components: Components, pool: Array, table: Table) -> None:
        self.count = components.count
        self.mean = components.mean
        campaign = components.game.campaign
        self._pool = pool
        self._chances = campaign.acceptance[pool] if campaign.may_decline else None
        # By place in the pool, and then by sample: where `_left` has that node's component.
        row_starts = len(pool) * np.arange(self.count)
        self._components = np.ascontiguousarray(table.firsts.T + row_starts)
        self._left = table.worths.reshape(-1)  # what the seeds so far have not won of each
        self._seeds: list[int] = []
        self._wins: list[Array] = []  # by seed, and then by sample
        self._adopters_total = sum(self._take(int(node)).sum() for node in campaign.adopted[:1])

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        self._set_seeds(seeds)
        nodes = as_array(candidates)
        gains: Array = self._winnings(self._pool.searchsorted(nodes)).sum(axis=1)
        if self._chances is not None:  # or else a seed has left nothing for itself
            gains[np.isin(nodes, seeds)] = 0
        return gains

    def totals(self, seeds: list[int]) -> Array:
        self._set_seeds(seeds)
        return np.cumsum([self._adopters_total, *(each.sum() for each in self._wins)])

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), self.count / _ENTRIES_A_CALL)

    def _set_seeds(self, seeds: list[int]) -> None:
        """Undo the last call's seeds as far as they differ, and take the new ones."""
        while self._seeds != seeds[: len(self._seeds)]:
            place = self._pool.searchsorted(self._seeds.pop())
            self._left[self._components[place]] += self._wins.pop()
        for seed in seeds[len(self._seeds) :]:
            self._wins.append(self._take(seed))
            self._seeds.append(seed)

    def _take(self, node: int) -> Array:
        place = self._pool.searchsorted(node)
        wins: Array = self._winnings(np.array([place]))[0]
        self._left[self._components[place]] -= wins
        return wins

    def _winnings(self, places: Array) -> Array:
        """By place, and then by sample."""
        left: Array = self._left[self._components[places]]
        if self._chances is None:
            return left
        return (left * self._chances[places, None]).astype(np.int64)


@dataclass(frozen=True)
class _GainsTask:
    unit: int
    starters: Array

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        network = Network(*worker.arrays)
        gains = np.zeros(len(network.totals), np.int64)
        scratch = new_scratch(network, worker.stop)
        add_gains(network, draws, self.unit, self.starters, gains, scratch)
        return gains


@dataclass(frozen=True)
class _TableTask:
    unit: int
    pool: Array

    def __call__(self, worker: Worker, draws: Draws) -> Table:
        network = Network(*worker.arrays)
        shape = draws.number, len(self.pool)
        table = Table(np.empty(shape, np.uint32), np.empty(shape, np.int64))
        tabulate(network, draws, self.unit, self.pool, table, new_scratch(network, worker.stop))
        return table

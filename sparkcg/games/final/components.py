"""Samples of Independent Cascade on an undirected graph: the components of its live ties.

A sample is so quick to draw that workers keep none. They answer two questions, each in one pass:
what every node would gain, and which components a *pool* of contenders is in. The driver picks
seeds from that small table.

No seed's answer is drawn. One who accepts with chance p wins that part of what is left of its
component's worth, which is the exact mean over all the seeds' answers.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.campaign import TOTAL_VALUE
from sparkcg.engines.base import Engine, Job, Result, Task
from sparkcg.engines.worker import Store, Worker
from sparkcg.games.network import NetworkGame
from sparkcg.games.simulation import split_draws
from sparkcg.kernels.components import Table, add_gains, new_scratch, tabulate
from sparkcg.kernels.data import Array, Draws, Network, Stream, stream_key
from sparkcg.samples.base import Nodes, OnWorkers, Samples, as_array, as_index
from sparkcg.samples.pool import Pooled
from sparkcg.support.memory import require

_FINEST_UNIT = 2**16
_WORK_AN_ARC = 1 / 8  # only the live ones are crossed
_ENTRIES_A_CALL = 4000  # adding up so many takes about as long as the call itself
_BYTES_AN_ENTRY = 32  # of the table on the driver, with the copies that are made on its way there


@dataclass(frozen=True)
class Components(OnWorkers):
    game: NetworkGame
    number: int
    first: int = 0

    @property
    def count(self) -> int:
        return self.number

    @property
    def draws(self) -> Draws:
        key = stream_key(self.game.rng, Stream.COMPONENTS)
        return Draws(self.game.model.thresholds, key, self.first, self.count)

    @cached_property
    def unit(self) -> int:
        """Parts of a worth stay whole numbers, so a worth is counted in finer units."""
        campaign = self.game.campaign
        if not campaign.may_decline:
            return 1
        total = self.game.total_value * campaign.value_scale
        return int(np.clip(TOTAL_VALUE // total, 1, _FINEST_UNIT))

    def gains(self, seeds: Nodes, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        job = self._job(_GainsTask(self.unit, self._with_adopter(seeds)), "scoring everyone", stage)
        gains = self._engine.sum(job, np.zeros(self.game.nodes, np.int64))
        gains[as_array(seeds)] = 0
        return gains[as_index(candidates)]

    def totals(self, seeds: Nodes) -> Array:
        starters = self._with_adopter(seeds)
        pool = np.unique(starters)
        if not len(pool):
            return np.zeros(1, np.int64)
        gains = self._left_of(pool, []).take(pool.searchsorted(starters))
        return np.cumsum([0, *gains])[-len(seeds) - 1 :]

    def mean(self, total: float) -> float:
        return int(total) / (self.count * self.unit * self.game.campaign.value_scale)

    def entries(self, gains: Array) -> int:
        return len(gains) * self.count * _BYTES_AN_ENTRY // 8

    def among(self, pool: Array, given: Nodes = ()) -> Samples:
        starters = self._with_adopter(given)
        pool = np.union1d(pool, starters)
        return Pooled(
            self, pool, given, self._left_of(pool, starters), self.count / _ENTRIES_A_CALL
        )

    def unseen(self) -> Samples:
        return replace(self, first=self.count)

    def sizes(self, number: int) -> Array:
        """By node, how many people it reaches in one sample, whatever the node table says."""
        network = Network(*self.game.network.arrays)
        empty = {name: getattr(network, name)[:0] for name in ("values", "adopted", "acceptance")}
        worker = Worker(network._replace(**empty), Store(0))
        return _GainsTask(1, as_array([]))(worker, self.draws._replace(first=number, number=1))

    def _left_of(self, pool: Array, starters: Nodes) -> _Left:
        """The table of the `pool`, less what the `starters` win."""
        table_bytes = _BYTES_AN_ENTRY * len(pool) * self.count
        require(table_bytes, "The table of components", "Ask for fewer --snapshots.")
        job = self._job(_TableTask(self.unit, as_array(pool)), f"components of {len(pool):,} nodes")
        firsts, worths = map(np.concatenate, zip(*self._engine.run(job), strict=True))
        components = np.ascontiguousarray(firsts.T + len(pool) * np.arange(self.count))
        campaign = self.game.campaign
        chances = campaign.acceptance[pool] if campaign.may_decline else None
        left = _Left(worths.reshape(-1), components, chances, np.zeros(len(pool), bool))
        left.take(pool.searchsorted(starters))
        return left

    def _with_adopter(self, nodes: Nodes) -> Array:
        return np.concatenate([self.game.campaign.adopted[:1], as_array(nodes)])

    def _job(self, task: Task[Draws, Result], why: str, stage: str = "") -> Job[Draws, Result]:
        parts = split_draws(self.draws, self._engine.parts_for(self._job_work, even=True))
        return Job(task, self.game.network, parts, f"{why} in {self.count:,} samples", stage)

    @property
    def _job_work(self) -> float:
        return _WORK_AN_ARC * self.count * self.game.size

    @property
    def _engine(self) -> Engine:
        return self.game.engine.suited_to(self._job_work)


class _Left(NamedTuple):
    """What the seeds so far have not won of each component."""

    worths: Array
    components: Array  # by place and sample: where `worths` has that node's
    chances: Array | None  # of accepting, by place
    is_seed: Array

    def copy(self) -> _Left:
        return self._replace(worths=self.worths.copy(), is_seed=self.is_seed.copy())

    def gains(self, places: Array) -> Array:
        return np.where(self.is_seed[places], 0, self._winnings(places).sum(axis=1))

    def take(self, places: Array) -> Array:
        gains = np.empty(len(places), np.int64)
        for turn, place in enumerate(places):
            winnings = self._winnings(places[turn : turn + 1])[0]
            self.worths[self.components[place]] -= winnings
            gains[turn] = winnings.sum()
        self.is_seed[places] = True
        return gains

    def try_out(self, places: Array) -> Array:
        touched = self.components[places]
        before = self.worths[touched]
        gains = self.take(places)
        self.worths[touched] = before
        self.is_seed[places] = False
        return gains

    def _winnings(self, places: Array) -> Array:
        """By place, and then by sample."""
        left: Array = self.worths[self.components[places]]
        if self.chances is None:
            return left
        return (left * self.chances[places, None]).astype(np.int64)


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

"""Snapshots: samples that suit every model, and the jobs that ask about them.

A game supplies the two tasks that play its snapshots: one for gains, and one for spreads.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sparkcg.engines.base import Engine, InlineEngine, Job, Part, Result, Task
from sparkcg.engines.shared import Shared
from sparkcg.engines.worker import Slot, Worker
from sparkcg.games.simulation import Columns, SpreadTask, split_draws
from sparkcg.games.ties import influence_of
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.gains import UNDRAWN
from sparkcg.samples.base import Nodes, Samples, as_array, as_index
from sparkcg.samples.playable import Playable

LONGEST_LIST = 100_000  # if most nodes are candidates, asking about all is cheaper than a list
_WORK_AN_ARC = 4  # it is crossed twice, and adopters have about twice the average degree

# The work of a job, as a part of that of scoring everyone.
_SIMULATING = 1 / 4
_SCORING_A_FEW = 1 / 20  # on average over a run of such jobs, which share the drawing
_FEW = 1 / 10  # of the nodes


def network_in(arrays: tuple[Array, ...]) -> Network:
    """A game may ship more arrays after it."""
    return Network(*arrays[: len(Network._fields)])


@dataclass(frozen=True)
class Snapshots(Playable):
    engine: Engine
    shared: Shared
    draws: Draws
    owner: Hashable = None  # names them in the workers' stores; None if they are used only once
    value_scale: float = 1
    takes_turns: bool = False
    are_redrawn: bool = False  # for each number of seeds, as in the paper's Algorithm 1
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))  # of the task they are in

    @property
    @abstractmethod
    def maker(self) -> Callable[..., "Snapshots"]:
        """It makes plain snapshots of the same game from the first fields, and is picklable."""

    @abstractmethod
    def gains_task(self, seeds: Array, candidates: Array | range) -> "GainsTask": ...

    @abstractmethod
    def spread_task(self, seeds: Array, columns: Columns) -> SpreadTask: ...

    @property
    def count(self) -> int:
        return self.draws.number

    @property
    def is_costly(self) -> bool:
        return self.count > 1

    @cached_property
    def network(self) -> Network:
        return network_in(self.shared.arrays)

    @property
    def arc_count(self) -> int:
        """That cascades may cross in one snapshot."""
        return len(self.network.targets)

    @property
    def full_work(self) -> float:
        """That of scoring everyone."""
        return self.count * (len(self.network.totals) + self.arc_count)

    def parts_on(self, engine: Engine) -> list[Draws]:
        return split_draws(self.draws, engine.parts_for(self.full_work))

    def simulating(
        self, task: Task[Draws, Result], why: str, stage: str = ""
    ) -> tuple[Engine, Job[Draws, Result]]:
        """A job that plays some seeds once in each snapshot, and the engine to run it."""
        work = _SIMULATING * self.count * (len(self.network.totals) + len(self.network.targets))
        engine = self.engine.suited_to(work)
        parts = split_draws(self.draws, engine.parts_for(work))
        return engine, Job(task, self.shared, parts, why, stage)

    def gains(self, seeds: Nodes, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        if self.are_redrawn:
            draws = self.draws._replace(first=len(seeds) * self.count)
            return self.maker(self.engine, self.shared, draws).gains(seeds, candidates, why, stage)
        everyone = range(len(self.network.totals))
        if max(LONGEST_LIST, len(everyone) // 2) < len(candidates) < len(everyone):
            return self.gains(seeds, everyone, why, stage)[as_index(candidates)]
        listed = candidates if isinstance(candidates, range) else as_array(candidates)
        return self.ask(self.gains_task(as_array(seeds), listed), why, stage)

    def gains_in_turn(self, seeds: Nodes, nodes: Nodes, why: str = "") -> Array:
        task = replace(self.gains_task(as_array(seeds), as_array(nodes)), in_turn=True)
        return self.ask(task, why)

    def ask(self, task: "GainsTask", why: str, stage: str = "") -> Array:
        is_few = task.in_turn or len(task.candidates) < _FEW * len(self.network.totals)
        engine = self._engine_for_a_few if is_few else self.engine.suited_to(self.full_work)
        parts = self.parts_on(engine)
        # With fewer snapshots than the engine has cores, the candidates are dealt out too.
        shares = engine.parts_for(self.full_work, even=True) // len(parts)
        stride = 1 if task.in_turn else max(1, min(shares, len(task.candidates)))
        blocks = [_Block(draws, first, stride) for first in range(stride) for draws in parts]
        owner = self.owner and (self.owner, len(parts))
        task = replace(task, owner=owner, room="taking turns" if self.takes_turns else owner)
        why = why or "marginal gains"
        job = Job(task, self.shared, blocks, why, stage, keeps_state=self.owner is not None)
        return engine.sum(job, np.zeros(len(task.candidates) * task.width, np.int64))

    @property
    def _engine_for_a_few(self) -> Engine:
        return self.engine.suited_to(_SCORING_A_FEW * self.full_work)

    def totals(self, seeds: Nodes) -> Array:
        cuts = range(len(seeds) + 1)
        return self.sums(seeds, Columns(cuts))[: len(cuts)]

    def total(self, seeds: Nodes) -> int:
        return int(self.sums(seeds, Columns([len(seeds)]))[0])

    def sums(self, seeds: Nodes, columns: Columns, stage: str = "") -> Array:
        """As `Columns.sums_in` takes them."""
        task = self.spread_task(as_array(seeds), columns)
        engine, job = self.simulating(task, f"{self.count:,} simulations", stage)
        return engine.sum(job, columns.zeros())

    def each_total(self, seeds: Nodes) -> Array:
        """By snapshot."""
        task = self.spread_task(as_array(seeds), Columns([len(seeds)]))
        engine, job = self.simulating(task.each, f"{self.count:,} simulations")
        return np.concatenate(engine.run(job))

    def mean(self, total: float) -> float:
        return int(total) / (self.count * self.value_scale)

    def work(self, gains: Array) -> Array:
        engine = self._engine_for_a_few
        job_cost = engine.job_cost(engine.parts_for(self.full_work))
        return self._work_of(gains) / job_cost

    def arcs_crossed(self, seeds: Nodes, candidates: Nodes) -> Array:
        return self._work_of(self.gains(seeds, candidates))

    def _work_of(self, gains: Array) -> Array:
        arcs_per_adopter = 1 + _WORK_AN_ARC * self.arc_count / len(self.network.totals)
        return (gains / self._mean_value + self.count) * arcs_per_adopter

    def unseen(self) -> Samples:
        return replace(self, owner=None, draws=self.draws._replace(first=self.count))

    def taking_turns(self) -> Samples:
        return replace(
            self, takes_turns=True, engine=self.engine if self.is_costly else InlineEngine()
        )

    def influence(self, nodes: Nodes) -> Array:
        return influence_of(self.network, nodes)

    def in_tasks(
        self, play: Callable[[Playable, Part], Result], parts: Sequence[Part], stage: str
    ) -> list[Result]:
        task = partial(_play_within_task, play, self.maker, self.draws)
        return self.engine.run(Job(task, self.shared, parts, stage.lower(), stage))

    @cached_property
    def _mean_value(self) -> float:
        return float(self.network.values.mean()) if len(self.network.values) else 1


def _play_within_task(
    play: Callable[[Playable, Part], Result],
    maker: Callable[..., Snapshots],
    draws: Draws,
    worker: Worker,
    part: Part,
) -> Result:
    engine = InlineEngine(worker.stop)
    return play(maker(engine, Shared(worker.arrays), draws, stop=worker.stop), part)


class _Block(NamedTuple):
    """Some snapshots, and every `stride`-th candidate starting from number `first`."""

    draws: Draws
    first: int
    stride: int


class Held(NamedTuple):
    """The snapshots that a worker has kept."""

    data: Array  # as bytes
    starters: Array  # who must have adopted in them: the earlier adopters and the seeds
    applied: int  # how many of those have, or UNDRAWN


@dataclass(frozen=True)
class GainsTask(ABC):
    seeds: Array
    candidates: Array | range
    owner: Hashable = None
    room: Hashable = None  # in a worker's store, which holds one at a time
    in_turn: bool = False
    groups: int = 0  # if so many are told apart, each candidate has a gain for each, end to end

    @property
    def width(self) -> int:
        return max(1, self.groups)

    def __call__(self, worker: Worker, block: _Block) -> Array:
        if self.owner is None:
            return self._gains(worker, block, Slot.empty())
        with worker.store.lease(self.room, (self.owner, block.draws.first, block.first)) as slot:
            if not len(slot.data):
                size = self.bytes_of_snapshot(network_in(worker.arrays))
                worker.store.reserve(slot, block.draws.number, size)
            return self._gains(worker, block, slot)

    @abstractmethod
    def bytes_of_snapshot(self, network: Network) -> int: ...

    @abstractmethod
    def play(self, worker: Worker, draws: Draws, candidates: Array, held: Held) -> Array: ...

    def _gains(self, worker: Worker, block: _Block, slot: Slot) -> Array:
        """The slot holds the first snapshots' states. Its note lists who was seeded in them."""
        starters = np.concatenate([network_in(worker.arrays).adopted, self.seeds])
        applied = UNDRAWN
        if slot.note is not None and np.array_equal(slot.note, starters[: len(slot.note)]):
            applied = len(slot.note)

        own = slice(block.first, None, block.stride)
        candidates = as_array(self.candidates[own])
        own_gains = self.play(worker, block.draws, candidates, Held(slot.data, starters, applied))
        slot.note = starters if len(slot.data) and not worker.stop[0] else None
        if block.stride == 1:
            return own_gains
        gains = np.zeros((len(self.candidates), self.width), np.int64)
        gains[own] = own_gains.reshape(-1, self.width)
        return gains.reshape(-1)

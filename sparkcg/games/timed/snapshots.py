"""Snapshots of a launch in time: everyone's threshold, delay and outside reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.outcome import Adoption
from sparkcg.games.simulation import Columns, SpreadTask, in_chunks
from sparkcg.games.snapshots import GainsTask, Held, Snapshots, network_in
from sparkcg.kernels.data import Array, Draws, Network, Timeline
from sparkcg.kernels.launches import Findings, Starters, Trials, add_gains, simulate
from sparkcg.kernels.waves import Into, Rules, new_scratch, person_type
from sparkcg.samples.base import Nodes, as_array

_WORK_OF_WAVES = 4  # a candidate's wave also crosses the arcs of those who only adopt earlier


@dataclass(frozen=True)
class TimedSnapshots(Snapshots):
    timeline: Timeline = field(kw_only=True)

    @property
    def maker(self) -> Callable[..., Snapshots]:
        return partial(TimedSnapshots, timeline=self.timeline)

    @property
    def arc_count(self) -> int:
        return _WORK_OF_WAVES * len(self.network.targets)

    def gains_task(self, seeds: Array, candidates: Array | range) -> "_GainsTask":
        return _GainsTask(seeds, candidates, timeline=self.timeline)

    def spread_task(self, seeds: Array, columns: Columns) -> SpreadTask:
        return _SpreadTask(seeds, columns, self.timeline)

    def arcs_crossed(self, seeds: Nodes, candidates: Nodes) -> Array:
        task = self.gains_task(as_array(seeds), as_array(candidates))
        return self.ask(replace(task, counts_arcs=True), "the work of each candidate")

    def adoption(self, seeds: list[int]) -> Adoption:
        nodes = len(self.network.totals)
        task = partial(_follow_each_node, as_array(seeds), self.timeline)
        engine, job = self.simulating(task, "each node's adoption", "Following each node")
        sums = engine.sum(job, np.zeros(2 * nodes + self.timeline.deadline + 1, np.int64))
        adoptions, periods, by_period = np.split(sums, [nodes, 2 * nodes])
        so_far = list(map(self.mean, by_period.cumsum()))
        return Adoption.of(adoptions, periods, so_far, self.count)


class Player:
    """Plays launches in this thread."""

    def __init__(self, worker: Worker, draws: Draws, timeline: Timeline) -> None:
        network = network_in(worker.arrays)
        turned = worker.arrays[len(network) :]  # left out where the arcs out will do
        into = Into(*(turned or (network.offsets, network.targets, network.weights)))
        self.rules = Rules(network, into, draws.thresholds, timeline)
        self.people = np.empty(len(network.totals), person_type(network))
        self.scratch = new_scratch(self.rules, worker.stop)

    def starting_with(self, seeds: Array, cuts: Nodes) -> Starters:
        """The earlier adopters come before every cut."""
        adopted = self.rules.network.adopted
        nodes = np.concatenate([adopted, seeds])
        periods = np.zeros(len(nodes), np.int64)
        return Starters(nodes, periods, len(adopted) + np.array(cuts, np.int64))

    def play(
        self, draws: Draws, starters: Starters, groups: int = 0, *, by_node: bool = False
    ) -> Findings:
        found = Findings(
            spreads=np.zeros((draws.number, len(starters.cuts) + groups), np.int64),
            by_period=np.zeros((draws.number, 2, self.rules.timeline.deadline + 1), np.int64),
            by_node=np.zeros((2, len(self.people) if by_node else 0), np.int64),
        )
        simulate(self.rules, draws, starters, found, self.people, self.scratch)
        return found


@dataclass(frozen=True)
class _SpreadTask(SpreadTask):
    timeline: Timeline

    def play(self, worker: Worker, draws: Draws) -> Iterator[Array]:
        player = Player(worker, draws, self.timeline)
        starters = player.starting_with(self.seeds, self.columns.cuts)
        for chunk in in_chunks(draws, len(self.columns) + 2 * self.timeline.deadline):
            spreads, by_period, _ = player.play(chunk, starters, self.columns.groups)
            so_far = by_period[:, :, : self.columns.periods].cumsum(axis=2)
            yield np.column_stack([spreads, so_far[:, 1], so_far[:, 0]])


def _follow_each_node(seeds: Array, timeline: Timeline, worker: Worker, draws: Draws) -> Array:
    """End to end: the two rows by node, and the value of each period's adopters."""
    player = Player(worker, draws, timeline)
    starters = player.starting_with(seeds, [len(seeds)])
    sums = np.zeros(2 * len(player.people) + timeline.deadline + 1, np.int64)
    for chunk in in_chunks(draws, 2 * timeline.deadline):
        found = player.play(chunk, starters, by_node=True)
        sums += np.append(found.by_node, found.by_period[:, 0].sum(axis=0))
    return sums


@dataclass(frozen=True, kw_only=True)
class _GainsTask(GainsTask):
    timeline: Timeline
    counts_arcs: bool = False  # in place of gains

    def bytes_of_snapshot(self, network: Network) -> int:
        return len(network.totals) * person_type(network).itemsize

    def play(self, worker: Worker, draws: Draws, candidates: Array, held: Held) -> Array:
        player = Player(worker, draws, self.timeline)
        spare = player.people
        kept = held.data.view(spare.dtype).reshape(-1, len(spare)), held.applied
        gains, crossed = np.zeros((2, len(candidates)), np.int64)
        trials = Trials(candidates, self.in_turn, gains, crossed)
        add_gains(player.rules, draws, kept, held.starters, trials, spare, player.scratch)
        return trials.crossed if self.counts_arcs else trials.gains

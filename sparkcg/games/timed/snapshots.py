"""Snapshots of a launch in time: everyone's threshold, delay and outside reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.outcome import Adoption
from sparkcg.games.simulation import Columns, SpreadTask, in_chunks
from sparkcg.games.snapshots import GainsTask, Held, Snapshots, network_in
from sparkcg.games.timed.player import Player
from sparkcg.kernels.data import Array, Draws, Network, Timeline
from sparkcg.kernels.gains import UNDRAWN
from sparkcg.kernels.timed_gains import Trials, add_gains, new_trials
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

    def in_turn(self, seeds: list[int]) -> Array:
        """Two rows: what each adds to those before it, and how often it is itself among that."""
        task = partial(_seed_in_turn, as_array(seeds), self.timeline)
        engine, job = self.simulating(task, "each seed's gain")
        return engine.sum(job, np.zeros(2 * len(seeds), np.int64)).reshape(2, -1)

    def adoption(self, seeds: list[int]) -> Adoption:
        nodes = len(self.network.totals)
        task = partial(_follow_each_node, as_array(seeds), self.timeline)
        engine, job = self.simulating(task, "each node's adoption", "Following each node")
        sums = engine.sum(job, np.zeros(2 * nodes + self.timeline.deadline + 1, np.int64))
        adoptions, periods, by_period = np.split(sums, [nodes, 2 * nodes])
        so_far = list(map(self.mean, by_period.cumsum()))
        return Adoption.of(adoptions, periods, so_far, self.count)


def _rules_in(worker: Worker, draws: Draws, timeline: Timeline) -> Rules:
    network = network_in(worker.arrays)
    turned = worker.arrays[len(network) :]  # left out where the arcs out will do
    into = Into(*(turned or (network.offsets, network.targets, network.weights)))
    return Rules(network, into, draws.thresholds, timeline)


def _try_out(rules: Rules, draws: Draws, held: Held, trials: Trials, stop: Array) -> None:
    spare = np.empty(len(rules.network.totals), person_type(rules.network))
    kept = held.data.view(spare.dtype).reshape(-1, len(spare)), held.applied
    add_gains(rules, draws, kept, held.starters, trials, spare, new_scratch(rules, stop))


@dataclass(frozen=True, kw_only=True)
class _GainsTask(GainsTask):
    timeline: Timeline
    counts_arcs: bool = False  # in place of gains

    def bytes_of_snapshot(self, network: Network) -> int:
        return len(network.totals) * person_type(network).itemsize

    def play(self, worker: Worker, draws: Draws, candidates: Array, held: Held) -> Array:
        trials = new_trials(candidates, in_turn=self.in_turn, rows=1, groups=self.groups)
        _try_out(_rules_in(worker, draws, self.timeline), draws, held, trials, worker.stop)
        if self.groups:
            return trials.by_group.reshape(-1)
        return trials.crossed if self.counts_arcs else trials.gains.reshape(-1)


@dataclass(frozen=True)
class _SpreadTask(SpreadTask):
    """Its cuts are the whole list, that and none, or every one."""

    timeline: Timeline

    def play(self, worker: Worker, draws: Draws) -> Iterator[Array]:
        rules = _rules_in(worker, draws, self.timeline)
        player = Player(rules.network, self.timeline, worker.stop)
        periods = slice(self.columns.periods)
        for chunk in in_chunks(draws, len(self.columns) + 2 * self.timeline.deadline):
            found = player.play(chunk, player.starting(self.seeds), self.columns.groups)
            last = first = found.by_period.cumsum(axis=1)
            if self.columns.cuts[0] < len(self.seeds):
                first = player.play(chunk, player.starting(self.seeds[:0])).by_period.cumsum(axis=1)
            gains = self._gains(rules, chunk, last[:, -1] - first[:, -1], worker.stop)
            spreads = np.column_stack([first[:, -1], gains]).cumsum(axis=1)
            yield np.column_stack([spreads, found.by_group, first[:, periods], last[:, periods]])

    def _gains(self, rules: Rules, draws: Draws, lifts: Array, stop: Array) -> Array:
        """By simulation, from each cut to the next."""
        steps = len(self.columns.cuts) - 1
        if steps <= 1:
            return lifts[:, None][:, :steps]
        return _tried_in_turn(self.seeds, rules, draws, draws.number, stop).gains


def _tried_in_turn(seeds: Array, rules: Rules, draws: Draws, rows: int, stop: Array) -> Trials:
    trials = new_trials(seeds, in_turn=True, rows=rows)
    unseeded = Held(np.empty(0, np.uint8), np.array(rules.network.adopted), UNDRAWN)
    _try_out(rules, draws, unseeded, trials, stop)
    return trials


def _seed_in_turn(seeds: Array, timeline: Timeline, worker: Worker, draws: Draws) -> Array:
    trials = _tried_in_turn(seeds, _rules_in(worker, draws, timeline), draws, 1, worker.stop)
    return np.append(trials.gains, trials.times_won)


def _follow_each_node(seeds: Array, timeline: Timeline, worker: Worker, draws: Draws) -> Array:
    """End to end: the two rows by node, and the value of each period's adopters."""
    network = network_in(worker.arrays)
    player = Player(network, timeline, worker.stop)
    sums = np.zeros(2 * len(network.totals) + timeline.deadline + 1, np.int64)
    for chunk in in_chunks(draws, timeline.deadline):
        found = player.play(chunk, player.starting(seeds), by_node=True)
        sums += np.append(found.by_node, found.by_period.sum(axis=0))
    return sums

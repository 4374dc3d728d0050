"""Threshold snapshots that are played to their end."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.final.simulation import FinalSpreadTask, Kernels
from sparkcg.games.final.stack import SnapshotStack
from sparkcg.games.simulation import Columns, SpreadTask
from sparkcg.games.snapshots import GainsTask, Held, Snapshots
from sparkcg.kernels import narrow, spread
from sparkcg.kernels.data import Array, Draws, Network, new_state
from sparkcg.kernels.gains import UNDRAWN, Kept, add_gains, new_batch

_NARROW_FROM = 64  # snapshots of a task that are not kept, for it to try drawing less of each


@dataclass(frozen=True)
class FinalSnapshots(Snapshots):
    kernels: Kernels = field(default_factory=Kernels, kw_only=True)

    @property
    def maker(self) -> Callable[..., Snapshots]:
        return FinalSnapshots

    def gains_task(self, seeds: Array, candidates: Array | range) -> GainsTask:
        return FinalGainsTask(seeds, candidates)

    def spread_task(self, seeds: Array, columns: Columns) -> SpreadTask:
        return FinalSpreadTask(seeds, columns, self.kernels)

    def stack(self, most_seeds: int) -> SnapshotStack:
        return SnapshotStack(self.network, self.draws, most_seeds, self.stop)


@dataclass(frozen=True)
class FinalGainsTask(GainsTask):
    def bytes_of_snapshot(self, network: Network) -> int:
        return len(network.totals) * network.weights.itemsize

    def play(self, worker: Worker, draws: Draws, candidates: Array, held: Held) -> Array:
        network = Network(*worker.arrays)
        spare = new_state(network)
        needs = held.data.view(spare.need.dtype).reshape(-1, len(spare.need))
        batch = new_batch(network, candidates, worker.stop, self.in_turn, self.groups)
        kept = Kept(needs, held.applied)
        is_few = not self.in_turn and len(candidates) < narrow.NARROW * len(spare.need)
        if draws.number - len(needs) < _NARROW_FROM or not is_few or self.groups:
            add_gains(network, draws, kept, held.starters, spare, batch)
            return batch.by_group[:-1].reshape(-1) if self.groups else batch.gains
        add_gains(network, draws._replace(number=len(needs)), kept, held.starters, spare, batch)
        rest = draws._replace(first=draws.first + len(needs), number=draws.number - len(needs))
        scratch = spread.new_scratch(network, worker.stop)
        is_wide = narrow.add_narrow_gains(
            network, rest, held.starters, candidates, batch.gains, scratch
        )
        for row in np.flatnonzero(is_wide).tolist():
            one = rest._replace(first=rest.first + row, number=1)
            add_gains(network, one, Kept(needs[:0], UNDRAWN), held.starters, spare, batch)
        return batch.gains

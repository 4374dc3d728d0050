"""Snapshots of Independent Cascade that keep only their live arcs, for any graph.

Most arcs fail, and a cascade need not cross them again for every candidate. On the live arcs, one
adopting tie converts anyone, so the kernel for thresholds finds the gains as it does elsewhere.
"""

import math
from dataclasses import dataclass

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.final.simulation import Kernels
from sparkcg.games.final.snapshots import FinalSnapshots
from sparkcg.games.snapshots import GainsTask, Held, Snapshots
from sparkcg.kernels.data import (
    LANES,
    Array,
    Draws,
    Network,
    Shape,
    Thresholds,
    new_state,
    read_only,
)
from sparkcg.kernels.gains import UNDRAWN, Kept, add_gains, new_batch
from sparkcg.kernels.live_arcs import draw_live_arcs

MOST_LIVE = 0.15  # of the nodes and arcs; with more, drawing them takes longer than it saves
_ONE_TIE_CONVERTS = Thresholds(int(Shape.CONSTANT), 0.0, np.empty(0))
_SPARE_DEVIATIONS = 12  # of room, beyond the mean number of live arcs; no sample comes near that


def where_few_are_live(snapshots: Snapshots) -> Snapshots:
    """These snapshots of Independent Cascade, or others in their place that are quicker."""
    network = snapshots.network
    if len(network.chances) == LANES:
        expected = len(network.targets) * int(network.chances[0]) / 2**31
    else:
        expected = int(network.chances.sum(dtype=np.uint64)) / 2**31
    if expected >= MOST_LIVE * (len(network.totals) + len(network.targets)):
        return snapshots
    return LiveArcs(
        engine=snapshots.engine,
        shared=snapshots.shared,
        draws=snapshots.draws,
        owner=("live arcs", snapshots.owner),
        value_scale=snapshots.value_scale,
        kernels=Kernels(coins=True),
        room=math.ceil(expected + _SPARE_DEVIATIONS * (1 + math.sqrt(expected))),
    )


@dataclass(frozen=True, kw_only=True)
class LiveArcs(FinalSnapshots):
    room: int  # for the live arcs of one snapshot

    @property
    def arc_count(self) -> int:
        return self.room

    def gains_task(self, seeds: Array, candidates: Array | range) -> GainsTask:
        return _LiveGainsTask(seeds, candidates, most_arcs=self.room)


@dataclass(frozen=True, kw_only=True)
class _LiveGainsTask(GainsTask):
    """A kept snapshot is its nodes' needs, its offsets and its targets, of four bytes each."""

    most_arcs: int

    def bytes_of_snapshot(self, network: Network) -> int:
        return 4 * (2 * len(network.totals) + 1 + self.most_arcs)

    def play(self, worker: Worker, draws: Draws, candidates: Array, held: Held) -> Array:
        network = Network(*worker.arrays)
        nodes = len(network.totals)
        unweighted = network._replace(weights=read_only(np.ones(1, np.int32)))
        batch = new_batch(unweighted, candidates, worker.stop, self.in_turn)
        spare = new_state(unweighted)
        kept_rows = held.data.view(np.uint32).reshape(-1, self.bytes_of_snapshot(network) // 4)
        spare_row = np.empty(kept_rows.shape[1], np.uint32)
        for number in range(draws.number):
            if worker.stop[0]:
                break
            is_kept = number < len(kept_rows)
            row = kept_rows[number] if is_kept else spare_row
            offsets = row[nodes : 2 * nodes + 1]
            targets = row[2 * nodes + 1 :]
            kept = Kept(row[None, :nodes].view(np.int32), held.applied if is_kept else UNDRAWN)
            one = Draws(_ONE_TIE_CONVERTS, draws.key, draws.first + number, 1)
            if kept.starters == UNDRAWN:
                draw_live_arcs(network, one, offsets, targets)
            live = unweighted._replace(offsets=read_only(offsets), targets=read_only(targets))
            add_gains(live, one, kept, held.starters, spare, batch)
        return batch.gains

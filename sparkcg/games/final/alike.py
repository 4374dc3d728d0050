"""Snapshots that differ only in who declines, as under a model whose thresholds are fixed.

Before the first seed, a candidate starts the same cascade in every snapshot in which it accepts. So
one snapshot gives the first gains, which are the costliest to find.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparkcg.engines.base import Engine
from sparkcg.engines.worker import Worker
from sparkcg.games.final.snapshots import FinalGainsTask, FinalSnapshots
from sparkcg.games.snapshots import GainsTask, Held
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.thresholds import count_acceptances
from sparkcg.samples.base import Nodes


@dataclass(frozen=True)
class AlikeSnapshots(FinalSnapshots):
    def gains(self, seeds: Nodes, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        if len(seeds):
            return super().gains(seeds, candidates, why, stage)
        return _Unseeded(self.engine, self.shared, self.draws).gains([], candidates, why, stage)


@dataclass(frozen=True)
class _Unseeded(FinalSnapshots):
    def parts_on(self, engine: Engine) -> list[Draws]:
        """Each task takes all the snapshots, and some of the candidates."""
        return [self.draws]

    def gains_task(self, seeds: Array, candidates: Array | range) -> GainsTask:
        return _FirstGainsTask(seeds, candidates)


@dataclass(frozen=True)
class _FirstGainsTask(FinalGainsTask):
    def play(self, worker: Worker, draws: Draws, candidates: Array, held: Held) -> Array:
        network = Network(*worker.arrays)
        all_accept = replace(worker, arrays=network._replace(acceptance=network.acceptance[:0]))
        gains = super().play(all_accept, draws._replace(number=1), candidates, held)
        acceptances = np.zeros(len(candidates), np.int64)
        count_acceptances(network.acceptance, draws, candidates, acceptances)
        gains *= acceptances
        return gains

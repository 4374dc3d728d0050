"""Who adopts, and when."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparkcg.engines.base import split
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Network, Thresholds
from sparkcg.kernels.steps import trace
from sparkcg.samples.game import Game
from sparkcg.samples.tasks import new_scratch
from sparkcg.support import progress


class Adoption(NamedTuple):
    probability: Array  # by node
    mean_step: Array  # by node, given that it adopts; NaN if it never did
    by_step: list[float]  # the spread so far, from step 0


@dataclass(frozen=True)
class _TraceTask:
    thresholds: Thresholds
    key: np.uint64
    seeds: Array

    def __call__(self, worker: Worker, simulations: range) -> Array:
        network = Network(*worker.arrays)
        tallies = np.zeros((3, len(network.totals)), np.int64)
        span, scratch = (simulations.start, simulations.stop), new_scratch(network)
        trace(network, self.thresholds, self.key, span, self.seeds, tallies, scratch, worker.stop)
        return tallies


def adoption(game: Game, seeds: Sequence[int], simulations: int) -> Adoption:
    """On the same simulations as the spread."""
    fresh, stage = game.simulations(simulations), "Following each node"
    progress.report(stage, 0, 1)
    parts = game.engine.run(
        _TraceTask(fresh.thresholds, fresh.key, np.array(seeds, np.uint32)),
        game.network,
        split(fresh.samples, game.engine.parts),
        "each node's adoption",
        lambda done: progress.report(stage, done, 1),
    )
    adoptions, steps, worth = sum(parts[1:], parts[0])
    so_far = np.cumsum(worth[: max(1, len(np.trim_zeros(worth, "b")))]).tolist()
    with np.errstate(invalid="ignore"):
        mean_step = steps / adoptions
    return Adoption(
        adoptions / fresh.count, mean_step, [game.mean(total, fresh.count) for total in so_far]
    )

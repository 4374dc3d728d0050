"""The spread of random seeds. Each simulation takes the candidates in an order of its own."""

from dataclasses import dataclass, replace

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.simulation import Columns, SpreadTask
from sparkcg.games.snapshots import Snapshots
from sparkcg.kernels.data import Array, Draws, Stream
from sparkcg.randomness import RandomStream
from sparkcg.samples.base import as_array


def random_spreads(fresh: Snapshots, is_candidate: Array, length: int, rng: int) -> Array:
    unseeded = fresh.spread_task(as_array([]), Columns(range(length + 1)))
    task = _OrdersTask(np.packbits(is_candidate), length, rng, unseeded)
    why = f"up to {length:,} random seeds"
    engine, job = fresh.simulating(task, why, "Trying random seeds")
    totals = engine.sum(job, np.zeros(length + 1, np.int64))
    return totals / (fresh.count * fresh.value_scale)


@dataclass(frozen=True)
class _OrdersTask:
    is_candidate: Array  # a bit a node
    length: int
    rng: int
    unseeded: SpreadTask

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        candidates = np.flatnonzero(np.unpackbits(self.is_candidate)).astype(np.uint32)
        totals = np.zeros(self.length + 1, np.int64)
        for number in range(draws.first, draws.first + draws.number):
            random = RandomStream(self.rng, Stream.RANDOM_ORDERS, number)
            seeds = candidates[random.distinct_below(len(candidates), self.length)]
            one = draws._replace(first=number, number=1)
            (spreads,) = next(replace(self.unseeded, seeds=seeds).play(worker, one))
            totals += spreads
        return totals

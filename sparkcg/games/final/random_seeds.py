"""The spread of random seeds. Each simulation takes the candidates in an order of its own."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.final.snapshots import Snapshots
from sparkcg.kernels import coins, spread
from sparkcg.kernels.data import Array, Draws, Network, Stream
from sparkcg.randomness import RandomStream


def random_spreads(fresh: Snapshots, is_candidate: Array, length: int, rng: int) -> Array:
    task = _OrdersTask(np.packbits(is_candidate), length, rng, fresh.kernels.coins)
    why = f"up to {length:,} random seeds"
    engine, job = fresh.simulating(task, why, "Trying random seeds")
    totals = engine.sum(job, np.zeros(length + 1, np.int64))
    return totals / (fresh.count * fresh.value_scale)


@dataclass(frozen=True)
class _OrdersTask:
    is_candidate: Array  # a bit a node
    length: int
    rng: int
    by_coins: bool

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        network = Network(*worker.arrays)
        candidates = np.flatnonzero(np.unpackbits(self.is_candidate)).astype(np.uint32)
        kernel: Any = coins if self.by_coins else spread
        scratch = kernel.new_scratch(network, worker.stop)
        cuts = len(network.adopted) + np.arange(self.length + 1, dtype=np.int64)
        spreads = np.zeros((1, len(cuts)), np.int64)
        totals = np.zeros(len(cuts), np.int64)
        for number in range(draws.first, draws.first + draws.number):
            random = RandomStream(self.rng, Stream.RANDOM_ORDERS, number)
            seeds = candidates[random.distinct_below(len(candidates), self.length)]
            starters = np.concatenate([network.adopted, seeds])
            one = draws._replace(first=number, number=1)
            kernel.simulate(network, one, starters, cuts, spreads, scratch)
            totals += spreads[0]
        return totals

"""Who adopts, and when."""

from dataclasses import dataclass

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.games.final.snapshots import FinalSnapshots
from sparkcg.games.outcome import Adoption
from sparkcg.kernels import coins
from sparkcg.kernels.data import Array, Draws, Network, new_state
from sparkcg.kernels.steps import Tallies, trace
from sparkcg.samples.base import as_array


@dataclass(frozen=True)
class _TraceTask:
    seeds: Array
    by_coins: bool

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        network = Network(*worker.arrays)
        rows = np.zeros((3, len(network.totals)), np.int64)
        starters = np.concatenate([network.adopted, self.seeds])
        if self.by_coins:
            scratch = coins.new_scratch(network, worker.stop, Tallies(*rows))
            spreads = np.empty((draws.number, 1), np.int64)
            cuts = np.array([len(starters)], np.int64)
            coins.simulate(network, draws, starters, cuts, spreads, scratch)
        else:
            trace(network, draws, starters, Tallies(*rows), new_state(network), worker.stop)
        return rows


def adoption(fresh: FinalSnapshots, seeds: list[int]) -> Adoption:
    task = _TraceTask(as_array(seeds), fresh.kernels.coins)
    engine, job = fresh.simulating(task, "each node's adoption", "Following each node")
    tallies = Tallies(*engine.sum(job, np.zeros((3, len(fresh.network.totals)), np.int64)))
    last_step = np.flatnonzero(tallies.values).max(initial=0)
    so_far = list(map(fresh.mean, np.cumsum(tallies.values[: last_step + 1])))
    return Adoption.of(tallies.adoptions, tallies.steps, so_far, fresh.count)

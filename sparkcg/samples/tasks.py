"""What runs on the workers. Each task is a pure function of its fields and its part."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Network, Thresholds
from sparkcg.kernels.gains import add_gains, new_pivots
from sparkcg.kernels.spread import simulate


class Block(NamedTuple):
    """Some snapshots, and every `shares`-th candidate starting from number `share`."""

    snapshots: range
    share: int = 0
    shares: int = 1


def new_scratch(network: Network) -> tuple[Array, Array]:
    """A snapshot's state and a queue."""
    nodes = len(network.totals)
    return np.empty(nodes, network.weights.dtype), np.empty(nodes + 1, np.uint32)


@dataclass(frozen=True)
class GainsTask:
    thresholds: Thresholds
    key: np.uint64
    seeds: Array
    candidates: Array | range
    owner: Hashable  # names these snapshots in the worker's cache; None keeps nothing

    def __call__(self, worker: Worker, block: Block) -> Array:
        network = Network(*worker.arrays)
        spare, queue = new_scratch(network)
        slot = (block.snapshots, block.share)
        state, room = None, 0
        if self.owner is not None:
            state, room = worker.cache.take(self.owner, slot, len(block.snapshots) * spare.nbytes)
        if state is None:
            kept, applied = np.empty((room // spare.nbytes, len(spare)), spare.dtype), -1
        else:
            kept, old_seeds = state
            extends = np.array_equal(old_seeds, self.seeds[: len(old_seeds)])
            applied = len(old_seeds) if extends else -1

        mine = self.candidates[block.share :: block.shares]
        if isinstance(mine, range):
            mine = np.arange(mine.start, mine.stop, mine.step)
        candidates = mine.astype(np.uint32)
        gains = np.zeros(len(candidates), np.int64)
        add_gains(
            network,
            self.thresholds,
            self.key,
            (block.snapshots.start, block.snapshots.stop),
            kept,
            applied,
            self.seeds,
            candidates,
            gains,
            (spare, queue, new_pivots(len(spare), len(candidates))),
            worker.stop,
        )
        if self.owner is not None and not worker.stop[0]:
            worker.cache.put(self.owner, slot, (kept, self.seeds))
        # Narrowed for the way back to the driver.
        return gains.astype(np.int32) if gains.max(initial=0) < 2**31 else gains


@dataclass(frozen=True)
class SpreadTask:
    """Gives, for the first 0, 1, 2, ... seeds, the sum of the spreads and of their squares."""

    thresholds: Thresholds
    key: np.uint64
    seeds: Array

    def __call__(self, worker: Worker, simulations: range) -> Array:
        network = Network(*worker.arrays)
        need, queue = new_scratch(network)
        scratch = (need, queue, np.empty_like(need), np.empty_like(queue))
        sums = np.zeros((2, len(self.seeds) + 1), object)  # Python integers cannot overflow
        rows = max(1, 2**20 // (len(self.seeds) + 1))
        for start in range(0, len(simulations), rows):
            chunk = simulations[start : start + rows]
            spreads = np.zeros((len(chunk), len(self.seeds) + 1), np.int64)
            simulate(
                network,
                self.thresholds,
                self.key,
                chunk.start,
                self.seeds,
                spreads,
                scratch,
                worker.stop,
            )
            if len(chunk) * int(spreads.max(initial=0)) ** 2 >= 2**63:
                spreads = spreads.astype(object)
            sums += np.array([spreads.sum(axis=0), (spreads * spreads).sum(axis=0)]).astype(object)
        return sums

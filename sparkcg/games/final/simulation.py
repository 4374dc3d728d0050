"""The task that plays given seeds, with the kernel that is quickest for their cascades."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from sparkcg.engines.worker import Worker
from sparkcg.games.simulation import SpreadTask, in_chunks
from sparkcg.kernels import coins, lanes, spread
from sparkcg.kernels.data import SNAPSHOT_LANES, Array, Draws, Network

# Lanes were three to four times as quick for cascades over a quarter of a graph, but hardly
# quicker once their state left the cache, and not worth compiling for little work.
WIDE = 0.25
MOST_BYTES = 2**25
LEAST_WORK = 200_000  # simulations times nodes
_FEWEST_FOR_LANES = 24  # simulations, so that most lanes are in use
_PILOTS = 2  # plain simulations, which tell how wide the cascades are


class Kernels(NamedTuple):
    """Which may be used in place of the plain one."""

    coins: bool = False  # for Independent Cascade: the same in law, but other samples
    lanes: str | None = None  # the type of their state; they give the same digits


def lane_type(totals: Array) -> str | None:
    """The narrowest that holds any node's ties, if all nodes then fit the cache."""
    for width in map(np.dtype, ("int16", "int32")):
        if totals.max() < np.iinfo(width).max:
            size = len(totals) * SNAPSHOT_LANES * width.itemsize
            return width.name if size <= MOST_BYTES else None
    return None


def has_wide_vectors() -> bool:
    """Of 256 bits or more. With narrower ones, lanes were slower than the plain kernel."""
    given = numba.config.CPU_FEATURES
    return "+avx2" in (_host_features() if given is None else given)


_host_features = cache(get_host_cpu_features)


@dataclass(frozen=True)
class FinalSpreadTask(SpreadTask):
    kernels: Kernels

    def play(self, worker: Worker, draws: Draws) -> Iterator[Array]:
        network = Network(*worker.arrays)
        nodes = len(network.totals)
        starters = np.concatenate([network.adopted, self.seeds])
        cuts = len(network.adopted) + np.array(self.columns.cuts, np.int64)
        kernel: Any = coins if self.kernels.coins else spread
        scratch = kernel.new_scratch(network, worker.stop)

        def played(chunk: Draws) -> Array:
            spreads = np.zeros((chunk.number, self.columns.by_group.stop), np.int64)
            kernel.simulate(network, chunk, starters, cuts, spreads, scratch)
            return spreads

        is_much_work = draws.number >= max(_FEWEST_FOR_LANES, LEAST_WORK / nodes)
        if self.kernels.lanes and is_much_work and has_wide_vectors():
            pilots = played(draws._replace(number=_PILOTS))
            yield pilots
            draws = draws._replace(first=draws.first + _PILOTS, number=draws.number - _PILOTS)
            total_value = network.values.sum() if len(network.values) else nodes
            if pilots.max() >= WIDE * total_value:
                kernel = lanes
                scratch = lanes.new_scratch(nodes, self.kernels.lanes, worker.stop)
        yield from map(played, in_chunks(draws, len(self.columns)))

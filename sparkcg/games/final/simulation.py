"""The task that plays given seeds, with the kernel that is quickest for their cascades."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from sparkcg.engines.base import split
from sparkcg.engines.worker import Worker
from sparkcg.kernels import coins, lanes, spread
from sparkcg.kernels.data import SNAPSHOT_LANES, Array, Draws, Network

# Lanes were three to four times as quick for cascades over a quarter of a graph, but hardly
# quicker once their state left the cache, and not worth compiling for little work.
WIDE = 0.25
MOST_BYTES = 2**25
LEAST_WORK = 200_000  # simulations times nodes
_FEWEST_FOR_LANES = 24  # simulations, so that most lanes are in use
_PILOTS = 2  # plain simulations, which tell how wide the cascades are

_SPREADS_AT_ONCE = 2**20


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


def split_draws(draws: Draws, parts: int) -> list[Draws]:
    ranges = split(range(draws.first, draws.first + draws.number), parts)
    return [draws._replace(first=part.start, number=len(part)) for part in ranges]


@dataclass(frozen=True)
class SpreadTask:
    seeds: Array
    cuts: Sequence[int]
    kernels: Kernels
    groups: int = 0  # after the cuts, a column for each

    @property
    def columns(self) -> int:
        return len(self.cuts) + self.groups

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        sums = np.zeros((2, self.columns), object)  # Python integers cannot overflow
        for spreads in self._spreads(worker, draws):
            may_overflow = len(spreads) * int(spreads.max()) ** 2 >= 2**63
            exact = spreads.astype(object) if may_overflow else spreads
            sums += np.array([exact.sum(axis=0), (exact * exact).sum(axis=0)]).astype(object)
        return sums

    def each(self, worker: Worker, draws: Draws) -> Array:
        """By simulation, the spread of the first cut."""
        return np.concatenate(list(self._spreads(worker, draws)))[:, 0]

    def _spreads(self, worker: Worker, draws: Draws) -> Iterator[Array]:
        """By simulation and then by column, some at a time."""
        network = Network(*worker.arrays)
        nodes = len(network.totals)
        starters = np.concatenate([network.adopted, self.seeds])
        cuts = len(network.adopted) + np.array(self.cuts, np.int64)
        kernel: Any = coins if self.kernels.coins else spread
        scratch = kernel.new_scratch(network, worker.stop)

        def played(chunk: Draws) -> Array:
            spreads = np.zeros((chunk.number, self.columns), np.int64)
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
        chunks = 1 + draws.number * self.columns // _SPREADS_AT_ONCE
        yield from map(played, split_draws(draws, chunks))

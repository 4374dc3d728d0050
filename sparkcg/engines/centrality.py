"""The scores behind the Degree and PageRank baselines, and how the driver computes them."""

import math
from typing import Protocol

import numpy as np

from sparkcg.engines.shared import Shared
from sparkcg.kernels.data import Array, Network

PAGERANK_TOLERANCE = 1e-5


class Centrality(Protocol):
    """`shared` holds a `Network`."""

    @property
    def name(self) -> str: ...

    def out_weights(self, shared: Shared) -> Array:
        """The integer weight that leaves each node."""

    def pagerank(self, shared: Shared, damping: float) -> Array:
        """PageRank on the reversed edges, up to a constant factor."""


def pagerank_steps(damping: float) -> int:
    """The same number of steps everywhere, so that even near-ties fall the same way."""
    return max(1, math.ceil(math.log(PAGERANK_TOLERANCE, damping))) if damping else 1


def out_weights(shared: Shared) -> Array:
    network = Network(*shared.arrays)
    if len(network.weights) == 1:
        return np.diff(network.offsets).astype(np.int64) * int(network.weights[0])
    # The running sum may wrap around, which leaves differences within a node exact.
    running = np.concatenate([[0], np.cumsum(network.weights, dtype=np.int64)])
    return np.diff(running[network.offsets])


class DriverCentrality:
    name = "driver"

    def __init__(self) -> None:
        from scipy.sparse import csr_array  # slow, so it counts as start-up

        self._matrix = csr_array

    def out_weights(self, shared: Shared) -> Array:
        return out_weights(shared)

    def pagerank(self, shared: Shared, damping: float) -> Array:
        # Rank that reaches a dead end is dropped. Spreading it evenly only changes the scale.
        network = Network(*shared.arrays)
        shares = network.weights / network.totals[network.targets]
        nodes = len(network.totals)
        step = self._matrix((shares, network.targets, network.offsets), shape=(nodes, nodes))
        ranks = np.ones(nodes)
        for _ in range(pagerank_steps(damping)):
            ranks = 1 - damping + damping * (step @ ranks)
        return ranks

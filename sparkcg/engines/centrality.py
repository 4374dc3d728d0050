"""The scores behind the Degree and PageRank baselines, and how the driver computes them."""

import math
from typing import Protocol

import numpy as np

from sparkcg.graph import Arcs
from sparkcg.kernels.data import Array

PAGERANK_TOLERANCE = 1e-5


class Centrality(Protocol):
    name: str

    def out_weights(self, nodes: int, arcs: Arcs) -> Array:
        """The integer weight that leaves each node."""

    def pagerank(self, nodes: int, arcs: Arcs, damping: float) -> Array:
        """PageRank, up to a constant factor."""


def pagerank_steps(damping: float) -> int:
    """The same number of steps everywhere, so that even near-ties fall the same way."""
    return max(1, math.ceil(math.log(PAGERANK_TOLERANCE, damping))) if damping else 1


def shares(nodes: int, arcs: Arcs) -> Array:
    """Each arc's share of the weight that leaves its source."""
    result: Array = arcs.weight / np.bincount(arcs.src, arcs.weight, nodes)[arcs.src]
    return result


class DriverCentrality:
    name = "driver"

    def __init__(self) -> None:
        from scipy.sparse import csr_array

        self._matrix = csr_array

    def out_weights(self, nodes: int, arcs: Arcs) -> Array:
        matrix = self._matrix((arcs.weight, (arcs.src, arcs.dst)), shape=(nodes, nodes))
        return np.asarray(matrix.sum(axis=1))

    def pagerank(self, nodes: int, arcs: Arcs, damping: float) -> Array:
        # Rank that reaches a dead end is dropped. Spreading it evenly only changes the scale.
        step = self._matrix((shares(nodes, arcs), (arcs.dst, arcs.src)), shape=(nodes, nodes))
        ranks = np.ones(nodes)
        for _ in range(pagerank_steps(damping)):
            ranks = 1 - damping + damping * (step @ ranks)
        return ranks

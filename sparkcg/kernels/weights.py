"""Lazy greedy on the groups' weights, of which each candidate takes some part away."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array
from sparkcg.kernels.heap import Heap, sink

_TAKEN = -1.0  # as a score


class Reliefs(NamedTuple):
    """Candidate i has the entries from ``starts[i]`` to ``starts[i + 1]``."""

    starts: Array
    groups: Array  # by entry
    parts: Array  # by entry: of the group's weight


@inline
def _relief(reliefs: Reliefs, weights: Array, candidate: int) -> float:
    total = 0.0
    for entry in range(reliefs.starts[candidate], reliefs.starts[candidate + 1]):
        total += weights[reliefs.groups[entry]] * reliefs.parts[entry]
    return total


@kernel
def best_in_turn(reliefs: Reliefs, weights: Array, prices: Array, count: int) -> Array:
    """The first `count` candidates that greedy takes. It lowers the `weights` as it goes."""
    size = len(prices)
    heap = Heap(np.arange(size), np.empty(size), np.zeros(size, np.int64))
    for candidate in range(size - 1, -1, -1):
        heap.scores[candidate] = _relief(reliefs, weights, candidate) / prices[candidate]
        sink(heap, candidate, size)
    taken = np.empty(count, np.int64)
    for turn in range(count):
        while heap.scored_in[heap.nodes[0]] != turn:
            top = heap.nodes[0]
            heap.scores[0] = _relief(reliefs, weights, top) / prices[top]
            heap.scored_in[top] = turn
            sink(heap, integer(0), size)
        top = taken[turn] = heap.nodes[0]
        for entry in range(reliefs.starts[top], reliefs.starts[top + 1]):
            weights[reliefs.groups[entry]] *= 1 - reliefs.parts[entry]
        heap.scores[0] = _TAKEN
        sink(heap, integer(0), size)
    return taken

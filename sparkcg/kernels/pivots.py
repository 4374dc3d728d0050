"""Pivots: nodes whose costly cascade is shared by the candidates that convert them.

This is their bookkeeping; gains.py says how they are used. A node is *easy* if one tie converts it.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import arcs, degree, weight_of
from sparkcg.kernels.compile import inline, inner, integer
from sparkcg.kernels.data import Array, Index, Network

NOBODY = -1

# Tracing back takes whole passes over the candidates, so it goes on only while they pay.
_LEAST_GROWTH = 4 / 3  # of the nodes found, in one pass
_LEAST_FOUND = 16  # easy nodes, for the pass over all the others


class Pivots(NamedTuple):
    """Pivots are numbered from 1; 0 stands for none."""

    of: Array  # by node: the costliest pivot that it is known to convert
    node: Array  # by pivot
    cost: Array  # by pivot: the arcs that its cascade crosses
    first_waiting: Array  # by pivot: a linked list of candidates' positions, which ends at NOBODY
    next_waiting: Array  # by candidate's position


def new_pivots(nodes: int, candidates: int) -> Pivots:
    most = min(nodes, 2 * candidates) + 1
    return Pivots(
        of=np.zeros(nodes, np.uint32),
        node=np.empty(most, np.uint32),
        cost=np.zeros(most, np.int64),
        first_waiting=np.empty(most, np.int64),
        next_waiting=np.empty(candidates, np.int64),
    )


@inline
def add_pivot(pivots: Pivots, pivot: int, node: Index, cost: int) -> None:
    pivots.of[node] = pivot
    pivots.node[pivot] = node
    pivots.cost[pivot] = cost
    pivots.first_waiting[pivot] = NOBODY


@inline
def wait(pivots: Pivots, pivot: int, position: int, node: Index) -> None:
    """Set the candidate `node`, which has this position, aside for the pivot."""
    pivots.of[node] = pivot
    pivots.next_waiting[position] = pivots.first_waiting[pivot]
    pivots.first_waiting[pivot] = position


@inline
def best_connected(network: Network, queue: Array, tail: int) -> int:
    """The node of the largest degree that the last cascade converted."""
    hub: int = queue[1]
    for position in range(2, tail):
        if degree(network, queue[position]) > degree(network, hub):
            hub = queue[position]
    return hub


@inline
def easy_first(network: Network, need: Array, candidates: Array, order: Array) -> None:
    """Order the candidates' positions. Easy nodes make the pivots that others meet at once.

    The first tie's weight stands for all, as the order affects only the time.
    """
    filled = 0
    for easy in (True, False):
        for position in range(len(candidates)):
            order[np.uint64(filled)] = position
            filled += (need[candidates[position]] <= network.weights[0]) == easy


@inner
def trace_back(network: Network, need: Array, candidates: Array, of: Array, pivot: Index) -> None:
    """Give the pivot to candidates that reach it by a chain of single ties, with no cascade.

    Only easy nodes lie within such a chain, so those are found first. Any node may start one.
    """
    easy_need = integer(network.weights[0])
    found = 1
    while True:
        before = found
        found += _step_back(network, need, candidates, of, pivot, easy_need)
        if found < _LEAST_GROWTH * before:
            break
    if found >= _LEAST_FOUND:
        _step_back(network, need, candidates, of, pivot, integer(np.iinfo(need.dtype).max))


@inner
def _step_back(
    network: Network, need: Array, candidates: Array, of: Array, pivot: Index, most_need: int
) -> int:
    """Give the pivot to those who by one tie convert a node that has it. Returns how many."""
    found = 0
    for node in candidates:
        if of[node] or not 0 < need[node] <= most_need:
            continue
        for arc in arcs(network, node):
            target = network.targets[arc]
            if of[target] == pivot and need[target] <= weight_of(network, arc):
                of[node] = pivot
                found += 1
                break
    return found

"""Pivots: nodes whose costly cascade is shared by the candidates that convert them."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import arcs, degree, weight_of
from sparkcg.kernels.compile import inline, inner
from sparkcg.kernels.data import Array, Index, Network


class Pivots(NamedTuple):
    """Pivots are numbered from 1; 0 stands for none."""

    of: Array  # by node: the costliest pivot that it is known to convert
    node: Array  # by pivot
    cost: Array  # by pivot: the arcs in its cascade
    first_waiting: Array  # by pivot: a linked list of candidates' positions, which ends at -1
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
    pivots.first_waiting[pivot] = -1


@inline
def wait(pivots: Pivots, pivot: int, position: int, node: Index) -> None:
    pivots.of[node] = pivot
    pivots.next_waiting[position] = pivots.first_waiting[pivot]
    pivots.first_waiting[pivot] = position


@inline
def best_connected(network: Network, queue: Array, tail: int) -> int:
    """Of the nodes that the last cascade converted."""
    hub: int = queue[1]
    for position in range(2, tail):
        if degree(network, queue[position]) > degree(network, hub):
            hub = queue[position]
    return hub


@inline
def easy_first(network: Network, need: Array, candidates: Array, order: Array) -> None:
    """*Easy* nodes, which one tie converts, are the pivots that others meet at once.

    The first tie's weight stands for all, as the order affects only the time.
    """
    filled = 0
    for easy in (True, False):
        for position in range(len(candidates)):
            order[np.uint64(filled)] = position
            filled += (need[candidates[position]] <= network.weights[0]) == easy


@inner
def trace_back(network: Network, need: Array, candidates: Array, of: Array, pivot: Index) -> None:
    """Find candidates that reach the pivot by a chain of single ties, with no cascade.

    Only easy nodes lie within such chains. Once they have stopped coming, the rest get one look.
    """
    known, hardest = 1, network.weights[0]
    for is_last in (False, True):
        while True:
            before = known
            for node in candidates:
                if not of[node] and need[node] > 0 and (is_last or need[node] <= hardest):
                    for arc in arcs(network, node):
                        target = network.targets[arc]
                        if of[target] == pivot and need[target] <= weight_of(network, arc):
                            of[node], known = pivot, known + 1
                            break
            if is_last or 3 * known < 4 * before:
                break
        if known < 16:
            return

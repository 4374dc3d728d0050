"""Cascades on one snapshot, and their undoing.

Each node has a *need*: the weight of adopting ties that it still lacks. An adopter subtracts each
arc's weight from the need of its target, and a target whose need thereby reaches 0 joins the
queue of adopters. Adding the weights back undoes the cascade exactly, since they are integers.

Indices are cast to unsigned in the hot loops, which saves Numba's test for negative ones.
"""

import numpy as np

from sparkcg.kernels.compile import inline, inner, integer
from sparkcg.kernels.data import Array, Index, Network, State
from sparkcg.kernels.prefetch import prefetch

_PLACES_AHEAD = 6  # in the queue; far enough for memory to answer in time
_ARCS_A_LINE = 16  # of the cache

# From so many nodes, the needs outgrow the cache. On a tenth of that, loading them early cost 30%.
_LARGE = 2**20
_OFFSETS_AHEAD = 16
_NEEDS_AHEAD = 2
_MOST_NEEDS = 64  # of one node's targets, so that a hub does not flood the cache


@inline
def degree(network: Network, node: Index) -> int:
    return integer(network.offsets[node + 1]) - integer(network.offsets[node])


@inline
def arcs(network: Network, node: Index) -> range:
    return range(np.uint64(network.offsets[node]), np.uint64(network.offsets[node + 1]))


@inline
def weight_of(network: Network, arc: Index) -> int:
    weight: int = network.weights[arc] if len(network.weights) > 1 else network.weights[0]
    return weight


@inline
def value_of(network: Network, queue: Array, start: int, stop: int) -> int:
    """The value of the adopters in ``queue[start:stop]``."""
    if not len(network.values):
        return stop - start
    total = 0
    for position in range(start, stop):
        total += network.values[queue[np.uint64(position)]]
    return total


@inline
def add_by_group(network: Network, adopters: Array, spreads: Array) -> None:
    """Add each adopter's value to the spread of its group, unless `spreads` is empty."""
    if len(spreads):
        for node in adopters:
            spreads[network.groups[node]] += network.values[node] if len(network.values) else 1


@inline
def look_ahead(network: Network, queue: Array, head: int, tail: int) -> None:
    """Start loading the arcs of a node that is a few places further down the queue."""
    fetch_arcs(network, queue[np.uint64(min(head + _PLACES_AHEAD, tail - 1))])


@inline
def look_far_ahead(network: Network, state: State, head: int, tail: int) -> None:
    """In a wide cascade on a large graph, start loading offsets and targets' needs as well."""
    if len(state.need) >= _LARGE and head + _OFFSETS_AHEAD < tail:
        prefetch(network.offsets, state.queue[np.uint64(head + _OFFSETS_AHEAD)])
        soon = state.queue[np.uint64(head + _NEEDS_AHEAD)]
        first = integer(network.offsets[soon])
        for arc in range(first, first + min(degree(network, soon), _MOST_NEEDS)):
            prefetch(state.need, network.targets[np.uint64(arc)])


@inline
def fetch_arcs(network: Network, node: Index) -> None:
    first = network.offsets[node]
    prefetch(network.targets, first)
    prefetch(network.targets, first + _ARCS_A_LINE)
    prefetch(network.targets, first + 2 * _ARCS_A_LINE)
    if len(network.weights) > 1:
        prefetch(network.weights, first)
        prefetch(network.weights, first + _ARCS_A_LINE)


@inline
def influence(network: Network, state: State, node: Index, tail: int) -> int:
    """Count `node` as an adopter at its neighbours, and queue those that it converts."""
    need, queue = state
    weights = network.weights
    # As `weight_of`, but read once: for all the compiler knows, the loop's stores could change it.
    common = weights[0]
    for arc in arcs(network, node):
        target = network.targets[arc]
        weight = weights[arc] if len(weights) > 1 else common
        lacking = need[target]
        need[target] = lacking - weight
        if np.uint64(lacking - 1) < np.uint64(weight):  # 0 < lacking <= weight
            prefetch(network.offsets, target)
            queue[np.uint64(tail)] = target
            tail += 1
    return tail


@inline
def withdraw(network: Network, state: State, start: int, stop: int) -> None:
    """Undo `influence` for the nodes in ``queue[start:stop]``."""
    need, queue = state
    weights = network.weights
    common = weights[0]
    for position in range(start, stop):
        look_ahead(network, queue, position, stop)
        look_far_ahead(network, state, position, stop)
        for arc in arcs(network, queue[np.uint64(position)]):
            need[network.targets[arc]] += weights[arc] if len(weights) > 1 else common


@inner
def adopt(network: Network, state: State, node: Index, start: int) -> int:
    """Seed `node` and cascade. The new adopters are ``queue[start:returned]``."""
    need, queue = state
    if need[node] <= 0:
        return start
    need[node] = 0
    queue[start] = node
    head = start
    tail = start + 1
    while head < tail:
        look_ahead(network, queue, head, tail)
        look_far_ahead(network, state, head, tail)
        tail = influence(network, state, queue[np.uint64(head)], tail)
        head += 1
    return tail

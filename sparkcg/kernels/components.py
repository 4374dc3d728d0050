"""Independent Cascade on an undirected graph, by connected components.

If a tie has the same chance both ways, one coin decides whether it is *live*, and a seed reaches
exactly its component of the live ties. A tie's coin is that of its arc from the smaller node.

Union-find labels the components. A node's entry in `parents` is a node nearer to its component's
*root*, or for the root itself the component's size, negated. The earlier adopters are joined into
one component, so that the first of them stands for all.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import LANES, Array, Draws, Index, Network
from sparkcg.kernels.prefetch import prefetch
from sparkcg.kernels.thresholds import random_bits
from sparkcg.kernels.vectors import lowest_bit, toss

_WIN_BITS = (1 << LANES) - 1
_NODES_AT_ONCE = 2048  # so that their wins stay in the cache
_WINS_AHEAD = 12  # far enough for memory to answer in time


class Scratch(NamedTuple):
    first_arcs: Array  # by node: its first arc to a larger node
    wins: Array  # each the number of a toss's first arc, above a bit for each arc that is live
    winners: Array  # by win: the node whose arcs they are
    parents: Array
    worths: Array  # by root: the value of its component, in the caller's unit
    stop: Array


class Table(NamedTuple):
    """By sample, and then by a node's place in a pool."""

    firsts: Array  # the first place whose node is in the same component
    worths: Array  # of that component


def new_scratch(network: Network, stop: Array) -> Scratch:
    nodes = len(network.totals)
    most_wins = _NODES_AT_ONCE + len(network.targets) // LANES + 1
    scratch = Scratch(
        first_arcs=np.empty(nodes, np.uint32),
        wins=np.empty(most_wins, np.int64),
        winners=np.empty(most_wins, np.uint32),
        parents=np.empty(nodes, np.int32),
        worths=np.empty(nodes, np.int64),
        stop=stop,
    )
    _find_first_arcs(network, scratch.first_arcs)
    return scratch


@kernel
def _find_first_arcs(network: Network, first_arcs: Array) -> None:
    for node in range(len(first_arcs)):
        start = network.offsets[node]
        neighbours = network.targets[start : network.offsets[node + 1]]
        smaller = 0
        for neighbour in neighbours:  # vectors make this quicker than a search
            smaller += neighbour < node
        first_arcs[node] = start + smaller


@inline
def _root(parents: Array, node: Index) -> int:
    """On the way, each node is hung on its grandparent."""
    at = integer(node)
    parent = integer(parents[np.uint64(at)])
    while parent >= 0:
        grandparent = integer(parents[np.uint64(parent)])
        if grandparent >= 0:
            parents[np.uint64(at)] = grandparent
        at = parent
        parent = grandparent
    return at


@inline
def _join(parents: Array, one: Index, other: Index) -> None:
    """The smaller component goes under the root of the larger."""
    root = _root(parents, one)
    other_root = _root(parents, other)
    if root != other_root:
        is_larger = parents[np.uint64(root)] <= parents[np.uint64(other_root)]
        larger = root if is_larger else other_root
        smaller = root + other_root - larger
        parents[np.uint64(larger)] += parents[np.uint64(smaller)]
        parents[np.uint64(smaller)] = larger


@inline
def _toss_ties(network: Network, key: np.uint64, scratch: Scratch, start: int, stop: int) -> int:
    """Toss the ties of these nodes, without a branch on any coin. Returns the number of wins."""
    stride = integer(len(network.chances) > LANES)  # 0 if all arcs have the same chance
    count = 0
    for node in range(start, stop):
        arc = integer(scratch.first_arcs[np.uint64(node)])
        end = integer(network.offsets[np.uint64(node + 1)])
        while True:
            own_arcs = (1 << min(end - arc, LANES)) - 1
            live = toss(network.chances, arc * stride, arc, key) & own_arcs
            scratch.wins[np.uint64(count)] = arc << LANES | live
            scratch.winners[np.uint64(count)] = node
            count += live != 0
            arc += LANES
            if arc >= end:
                break
    return count


@inline
def _first_target(network: Network, win: int) -> np.uint32:
    target: np.uint32 = network.targets[np.uint64((win >> LANES) + lowest_bit(win))]
    return target


@inline
def _join_wins(network: Network, scratch: Scratch, count: int) -> None:
    """Each round takes one live tie from every win that has any left."""
    _, wins, winners, parents, _, _ = scratch
    while count:
        left = 0
        for place in range(count):
            soon = wins[np.uint64(min(place + _WINS_AHEAD, count - 1))]
            prefetch(parents, _first_target(network, soon))
            win = wins[np.uint64(place)]
            node = winners[np.uint64(place)]
            _join(parents, node, _first_target(network, win))
            win &= win - 1  # clears that bit
            wins[np.uint64(left)] = win
            winners[np.uint64(left)] = node
            left += win & _WIN_BITS != 0
        count = left


@inner
def _draw(network: Network, key: np.uint64, unit: int, scratch: Scratch) -> None:
    """Fill `parents` and `worths` for one sample. A value of 1 is worth `unit`."""
    parents = scratch.parents
    worths = scratch.worths
    nodes = len(parents)
    for node in range(nodes):
        parents[node] = -1
    for node in network.adopted:
        _join(parents, network.adopted[0], node)
    for start in range(0, nodes, _NODES_AT_ONCE):
        count = _toss_ties(network, key, scratch, start, min(start + _NODES_AT_ONCE, nodes))
        _join_wins(network, scratch, count)

    if len(network.values):
        for node in range(nodes):
            worths[node] = 0
        for node in range(nodes):
            worths[_root(parents, node)] += unit * network.values[node]


@inline
def _worth(network: Network, scratch: Scratch, unit: int, root: int) -> int:
    worth: int = scratch.worths[root] if len(network.values) else -unit * scratch.parents[root]
    return worth


@inline
def _expected(network: Network, node: Index, worth: int) -> int:
    """What seeding the node wins of that worth, on average over its answer."""
    return int(worth * network.acceptance[node]) if len(network.acceptance) else worth


@kernel
def add_gains(
    network: Network, draws: Draws, unit: int, starters: Array, gains: Array, scratch: Scratch
) -> None:
    """Add to every node's gain what is left of its component's worth after the `starters`."""
    parents = scratch.parents
    left = scratch.worths
    for row in range(draws.number):
        if scratch.stop[0]:
            return
        _draw(network, random_bits(draws.key, draws.first + row), unit, scratch)
        for node in range(len(gains)):
            left[node] = _worth(network, scratch, unit, node)  # only a root's is used
        for node in starters:
            root = _root(parents, node)
            left[root] -= _expected(network, node, left[root])
        for node in range(len(gains)):
            # This first step up needs no branch, and is mostly the only one.
            above = parents[node] if parents[node] >= 0 else node
            gains[node] += _expected(network, node, left[np.uint64(_root(parents, above))])


@kernel
def tabulate(
    network: Network, draws: Draws, unit: int, pool: Array, table: Table, scratch: Scratch
) -> None:
    roots = np.empty(len(pool), np.int64)
    first_places = np.empty(len(scratch.parents), np.uint32)  # by root
    for row in range(draws.number):
        if scratch.stop[0]:
            return
        _draw(network, random_bits(draws.key, draws.first + row), unit, scratch)
        for place in range(len(pool) - 1, -1, -1):
            roots[place] = _root(scratch.parents, pool[place])
            first_places[roots[place]] = place
        for place in range(len(pool)):
            table.firsts[row, place] = first_places[roots[place]]
            table.worths[row, place] = _worth(network, scratch, unit, roots[place])

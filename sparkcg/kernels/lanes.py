"""Fresh simulations of wide cascades, 32 at once.

Wide cascades visit much the same nodes in every snapshot. So each snapshot gets a *lane* of a
vector: a node's needs lie side by side, a mask holds the lanes whose adoption it has yet to pass
on, and an arc is one vector subtraction for them all.
"""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import arcs, weight_of
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import SNAPSHOT_LANES, Array, Draws, Index, Network, Shape, Thresholds
from sparkcg.kernels.prefetch import prefetch
from sparkcg.kernels.thresholds import accepts, first_need, random_bits, uniform
from sparkcg.kernels.vectors import lower

_SQUARE = int(Shape.SQUARE)
_CACHE_LINE = 64  # bytes
_ARCS_AHEAD = 24  # far enough for memory to answer in time
_SWEEP_FROM = 1 / 16  # of the nodes in a round's queue


class Scratch(NamedTuple):
    needs: Array  # by node, then by lane
    unsent: Array  # by node: a mask of lanes
    queues: Array  # two rows: the nodes with something unsent, in this round and in the next
    stop: Array


def new_scratch(nodes: int, width: str, stop: Array) -> Scratch:
    """The `width` must hold more than the ties into any node weigh."""
    size = nodes * SNAPSHOT_LANES * np.dtype(width).itemsize
    room = np.empty(size + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE  # so that a node takes no two cache lines
    needs = room[start : start + size].view(width).reshape(nodes, SNAPSHOT_LANES)
    return Scratch(needs, np.zeros(nodes, np.uint32), np.empty((2, 2 * nodes + 1), np.uint32), stop)


@inner
def _draw(network: Network, thresholds: Thresholds, keys: Array, needs: Array) -> None:
    never = np.iinfo(needs.dtype).max
    is_square = thresholds.shape == _SQUARE
    are_alike = not len(network.fixed) and not len(network.resisted)
    is_plain = thresholds.shape <= _SQUARE and thresholds.willing == 1 and are_alike
    for node in range(len(needs)):
        row = needs[node]
        total = network.totals[node]
        if is_plain:  # the same as below, in a loop that is simple enough for vectors
            for lane in range(len(keys)):
                x = uniform(keys[lane], node)
                need = min((x * x if is_square else x) * total, float(never))
                row[lane] = max(1, np.int32(math.ceil(need)))
        else:
            for lane in range(len(keys)):
                row[lane] = min(first_need(network, thresholds, keys[lane], node), never)


@inline
def _note(unsent: Array, queue: Array, tail: int, node: Index, lanes: np.uint32) -> int:
    """The node has adopted in these lanes. It is queued, unless it waits already."""
    before = unsent[node]
    unsent[node] = before | lanes
    queue[np.uint64(tail)] = node
    return tail + integer((before == 0) & (lanes != 0))


@inner
def _send(network: Network, scratch: Scratch, totals: Array, turn: int, count: int) -> int:
    """One round, for the first `count` of a queue. Returns how many it puts in the other."""
    needs, unsent, queues, _ = scratch
    # In a sweep the arcs stream from memory, and an adoption can travel far.
    sweep = count > _SWEEP_FROM * len(needs)
    later = queues[1 - turn]
    tail = integer(0)
    last_arc = np.uint64(len(network.targets) - 1)
    for position in range(len(needs) if sweep else count):
        node = np.uint32(position) if sweep else queues[turn, position]
        lanes = unsent[node]
        unsent[node] = 0
        if lanes:
            value = network.values[node] if len(network.values) else 1
            lower(totals, 0, lanes, -value)
            if len(totals) > 1:
                lower(totals, 1 + network.groups[node], lanes, -value)
            for arc in arcs(network, node):
                soon = network.targets[min(arc + np.uint64(_ARCS_AHEAD), last_arc)]
                prefetch(needs, SNAPSHOT_LANES * integer(soon))
                target = network.targets[arc]
                crossed = lower(needs, target, lanes, weight_of(network, arc))
                tail = _note(unsent, later, tail, target, crossed)
    return tail


@kernel
def simulate(
    network: Network, draws: Draws, starters: Array, cuts: Array, spreads: Array, scratch: Scratch
) -> None:
    """Fill `spreads` as the kernel of spread.py does."""
    needs, unsent, queues, stop = scratch
    keys = np.empty(SNAPSHOT_LANES, np.uint64)
    groups = spreads.shape[1] - len(cuts)
    totals = np.empty((1 + groups, SNAPSHOT_LANES), np.int64)  # of everyone, and of each group
    for first in range(0, draws.number, SNAPSHOT_LANES):
        if stop[0]:
            return
        used = min(SNAPSHOT_LANES, draws.number - first)
        started = 0
        for lane in range(SNAPSHOT_LANES):
            keys[lane] = random_bits(draws.key, draws.first + first + lane)
        totals[:] = 0
        _draw(network, draws.thresholds, keys, needs)
        for column in range(len(cuts)):
            turn = count = integer(0)
            for node in starters[started : cuts[column]]:
                lanes = 0
                for lane in range(used):
                    if needs[node, lane] > 0 and accepts(network.acceptance, keys[lane], node):
                        lanes |= 1 << lane
                        needs[node, lane] = 0
                count = _note(unsent, queues[0], count, node, np.uint32(lanes))
            while count and not stop[0]:
                count = _send(network, scratch, totals, turn, count)
                turn = 1 - turn
            for lane in range(used):
                spreads[first + lane, column] = totals[0, lane]
            started = cuts[column]
        for lane in range(used):
            for group in range(groups):
                spreads[first + lane, len(cuts) + group] = totals[1 + group, lane]

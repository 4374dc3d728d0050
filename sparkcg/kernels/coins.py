"""Fresh simulations of Independent Cascade, with a coin for each arc.

Thresholds give the same cascades in law, but cost a logarithm and a store for every neighbour that
is touched. Coins are tossed many at once, and only those that succeed touch anyone.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import worth
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import LANES, Array, Draws, Network
from sparkcg.kernels.steps import Tallies, tally
from sparkcg.kernels.thresholds import random_bits
from sparkcg.kernels.vectors import lowest_bit, toss


class Scratch(NamedTuple):
    is_open: Array  # by node: 1 until it adopts
    queue: Array
    wins: Array  # each an arc's number, above a bit for it and for each of the next that succeed
    tallies: Tallies  # empty unless they are wanted
    stop: Array


def new_scratch(network: Network, stop: Array, tallies: Tallies | None = None) -> Scratch:
    nodes = len(network.totals)
    wins = np.empty(nodes + len(network.targets) // LANES + 1, np.int64)
    tallies = tallies or Tallies(*np.empty((3, 0), np.int64))
    return Scratch(np.ones(nodes, np.uint8), np.empty(nodes + 1, np.uint32), wins, tallies, stop)


@inline
def _step(network: Network, key: np.uint64, scratch: Scratch, head: int, tail: int) -> int:
    """Let ``queue[head:tail]`` try their arcs. No branch depends on a coin: it would be missed."""
    is_open, queue, wins, _, _ = scratch
    stride, count = integer(len(network.chances) > LANES), 0
    for position in range(head, tail):
        node = queue[np.uint64(position)]
        arc, end = integer(network.offsets[node]), integer(network.offsets[node + 1])
        while True:
            bits = toss(network.chances, arc * stride, arc, key) & (
                (1 << min(end - arc, LANES)) - 1
            )
            wins[np.uint64(count)] = arc << LANES | bits
            count, arc = count + (bits != 0), arc + LANES
            if arc >= end:
                break
    while count:
        left = 0
        for place in range(count):
            win = wins[np.uint64(place)]
            target = network.targets[np.uint64((win >> LANES) + lowest_bit(win))]
            queue[np.uint64(tail)] = target
            tail += is_open[target]
            is_open[target] = 0
            wins[np.uint64(left)] = win = win & (win - 1)
            left += win & ((1 << LANES) - 1) != 0
        count = left
    return tail


@kernel
def simulate(
    network: Network, draws: Draws, starters: Array, cuts: Array, spreads: Array, scratch: Scratch
) -> None:
    """Set ``spreads[i, j]`` to the spread of ``starters[:cuts[j]]`` in the i-th simulation."""
    is_open, queue, _, tallies, stop = scratch
    for row in range(draws.number):
        if stop[0]:
            return
        key = random_bits(draws.key, draws.first + row)
        started = head = tail = total = step = integer(0)
        for column in range(len(cuts)):
            for node in starters[started : cuts[column]]:
                queue[np.uint64(tail)] = node
                tail += is_open[node]
                is_open[node] = 0
            while head < tail:
                total += worth(network, queue, head, tail)
                if len(tallies.steps):
                    tally(network, tallies, queue, head, tail, step)
                head, tail, step = tail, _step(network, key, scratch, head, tail), step + 1
            spreads[row, column], started = total, cuts[column]
        for node in queue[:tail]:
            is_open[node] = 1

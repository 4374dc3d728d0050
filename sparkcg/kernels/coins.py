"""Fresh simulations of Independent Cascade, with a coin for each arc.

Thresholds give the same cascades in law, but cost a logarithm and a store for every neighbour that
is touched. Here one vector instruction tosses the coins of LANES arcs, and only those that succeed
touch anyone. A coin is a pure function of the simulation and the arc.

No branch depends on a coin, since the processor would often guess it wrong. Instead a value is
always written to the end of a list, and the list's length grows by 0 or 1.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import add_by_group, value_of
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import LANES, Array, Draws, Network
from sparkcg.kernels.steps import Tallies, tally
from sparkcg.kernels.thresholds import accepts, random_bits
from sparkcg.kernels.vectors import lowest_bit, toss

_WIN_BITS = (1 << LANES) - 1


class Scratch(NamedTuple):
    is_waiting: Array  # by node: 1 until it adopts
    queue: Array
    wins: Array  # each the number of a toss's first arc, above a bit for each arc that succeeded
    tallies: Tallies  # empty unless they are wanted
    stop: Array


def room_for_wins(network: Network) -> Array:
    return np.empty(len(network.totals) + len(network.targets) // LANES + 1, np.int64)


def new_scratch(network: Network, stop: Array, tallies: Tallies | None = None) -> Scratch:
    nodes = len(network.totals)
    wins = room_for_wins(network)
    tallies = tallies or Tallies(*np.empty((3, 0), np.int64))
    return Scratch(np.ones(nodes, np.uint8), np.empty(nodes + 1, np.uint32), wins, tallies, stop)


@inline
def toss_arcs(
    network: Network, key: np.uint64, queue: Array, wins: Array, head: int, tail: int
) -> int:
    """Toss the arcs of ``queue[head:tail]``. Returns the number of `wins`."""
    stride = integer(len(network.chances) > LANES)  # 0 if all arcs have the same chance
    count = 0
    for position in range(head, tail):
        node = queue[np.uint64(position)]
        arc = integer(network.offsets[node])
        end = integer(network.offsets[node + 1])
        while True:
            own_arcs = (1 << min(end - arc, LANES)) - 1
            successes = toss(network.chances, arc * stride, arc, key) & own_arcs
            wins[np.uint64(count)] = arc << LANES | successes
            count += successes != 0
            arc += LANES
            if arc >= end:
                break
    return count


@inline
def first_target(network: Network, win: int) -> np.uint32:
    target: np.uint32 = network.targets[np.uint64((win >> LANES) + lowest_bit(win))]
    return target


@inline
def keep_rest(wins: Array, left: int, win: int) -> int:
    """List the win without its first arc, if it has more. Returns the list's new length."""
    win &= win - 1  # clears that bit
    wins[np.uint64(left)] = win
    return left + (win & _WIN_BITS != 0)


@inline
def convert_targets(network: Network, scratch: Scratch, count: int, tail: int) -> int:
    """Queue the targets of the wins. Each round takes one arc from every win that has any left."""
    is_waiting, queue, wins, _, _ = scratch
    while count:
        left = 0
        for place in range(count):
            win = wins[np.uint64(place)]
            target = first_target(network, win)
            queue[np.uint64(tail)] = target
            tail += is_waiting[target]
            is_waiting[target] = 0
            left = keep_rest(wins, left, win)
        count = left
    return tail


@kernel
def simulate(
    network: Network, draws: Draws, starters: Array, cuts: Array, spreads: Array, scratch: Scratch
) -> None:
    """Fill `spreads` as the kernel of spread.py does."""
    is_waiting, queue, _, tallies, stop = scratch
    for row in range(draws.number):
        if stop[0]:
            return
        key = random_bits(draws.key, draws.first + row)
        started = head = tail = total = step = integer(0)
        for column in range(len(cuts)):
            for node in starters[started : cuts[column]]:
                if accepts(network.acceptance, key, node):
                    queue[np.uint64(tail)] = node
                    tail += is_waiting[node]
                    is_waiting[node] = 0
            started = cuts[column]
            while head < tail:
                total += value_of(network, queue, head, tail)
                if len(tallies.steps):
                    tally(network, tallies, queue, head, tail, step)
                wins = toss_arcs(network, key, queue, scratch.wins, head, tail)
                head = tail
                tail = convert_targets(network, scratch, wins, tail)
                step += 1
            spreads[row, column] = total
        add_by_group(network, queue[:tail], spreads[row, len(cuts) :])
        for node in queue[:tail]:
            is_waiting[node] = 1

"""Fresh simulations of a seed list."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import adopt, arcs, look_ahead, weight_of, worth
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, State, new_state
from sparkcg.kernels.thresholds import draw_snapshot, first_need, random_bits


class Scratch(NamedTuple):
    swept: State  # with every threshold drawn
    sparse: State  # with those of the touched nodes only
    touched: Array
    stop: Array


@inline
def _adopt_sparsely(
    network: Network, draws: Draws, row: int, scratch: Scratch, seed: Index, tail: int, count: int
) -> tuple[int, int]:
    """Like `adopt`, but a threshold is drawn when first touched, so the cost is never O(n).

    The first `count` of ``touched`` are the nodes whose need is drawn.
    """
    (need, queue), touched = scratch.sparse, scratch.touched
    snapshot_key = random_bits(draws.key, draws.first + row)
    undrawn = np.iinfo(need.dtype).max
    if need[seed] <= 0:
        return tail, count
    touched[count] = queue[tail] = seed
    count += int(need[seed] == undrawn)
    need[seed] = 0
    head, tail = tail, tail + 1
    while head < tail:
        look_ahead(network, queue, head, tail)
        for arc in arcs(network, queue[np.uint64(head)]):
            target, weight = network.targets[arc], weight_of(network, arc)
            lacking = need[target]
            if lacking == undrawn:
                lacking = first_need(network, draws.thresholds, snapshot_key, integer(target))
                touched[np.uint64(count)] = target
                count += 1
            need[target] = lacking - weight
            # Without a branch, as it would be mispredicted: the slot is kept if this converts.
            queue[np.uint64(tail)] = target
            tail += int(np.uint64(lacking - 1) < np.uint64(weight))
        head += 1
    return tail, count


@kernel
def simulate(
    network: Network, draws: Draws, starters: Array, cuts: Array, spreads: Array, scratch: Scratch
) -> None:
    """Set ``spreads[i, j]`` to the spread of ``starters[:cuts[j]]`` in the i-th simulation.

    Once cascades prove wide, all thresholds are drawn in one sweep: the same ones, but faster.
    """
    swept, sparse, touched, stop = scratch
    nodes, undrawn, drawn = len(sparse.need), np.iinfo(sparse.need.dtype).max, 0
    sparse.need[:] = undrawn
    for row in range(draws.number):
        if stop[0]:
            return
        sweep = 5 * drawn > row * nodes
        if sweep:
            key = random_bits(draws.key, draws.first + row)
            draw_snapshot(network, draws.thresholds, key, swept.need)
        started = tail = count = total = integer(0)
        for column in range(len(cuts)):
            before = tail
            for position in range(started, cuts[column]):
                seed = starters[position]
                if sweep:
                    tail = adopt(network, swept, seed, tail)
                else:
                    tail, count = _adopt_sparsely(network, draws, row, scratch, seed, tail, count)
            total += worth(network, swept.queue, before, tail)
            spreads[row, column], started = total, cuts[column]
        for node in touched[:count]:
            sparse.need[node] = undrawn
        drawn += nodes // 4 if sweep else count


def new_scratch(network: Network, stop: Array) -> Scratch:
    swept, (need, touched) = new_state(network), new_state(network)
    return Scratch(swept, State(need, swept.queue), touched, stop)

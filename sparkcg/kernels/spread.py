"""Fresh simulations of a seed list: the Monte Carlo estimate of its spread.

Each simulation is one snapshot, played as in cascade.py. Most cascades touch few nodes, so a
threshold is drawn only when its node is first touched. Once cascades prove wide, all thresholds are
drawn in one sweep, which gives the same ones faster.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import add_by_group, adopt, arcs, look_ahead, value_of, weight_of
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, State, Thresholds, new_state
from sparkcg.kernels.thresholds import accepts, draw_snapshot, first_need, random_bits

# Sweeping pays once cascades touch this part of the nodes, on average.
SWEEP_FROM = 0.2


class Scratch(NamedTuple):
    swept: State  # with every threshold drawn
    sparse: State  # with those of the touched nodes only
    touched: Array
    stop: Array


@inline
def influence_sparsely(
    network: Network,
    thresholds: Thresholds,
    snapshot_key: np.uint64,
    scratch: Scratch,
    node: Index,
    tail: int,
    count: int,
) -> tuple[int, int]:
    """Like `influence`, but a threshold is drawn when first touched, so the cost is never O(n).

    The first `count` of ``touched`` are the nodes whose need is drawn.
    """
    need, queue = scratch.sparse
    undrawn = np.iinfo(need.dtype).max
    for arc in arcs(network, node):
        target = network.targets[arc]
        weight = weight_of(network, arc)
        lacking = need[target]
        if lacking == undrawn:
            lacking = first_need(network, thresholds, snapshot_key, integer(target))
            scratch.touched[np.uint64(count)] = target
            count += 1
        need[target] = lacking - weight
        # Without a branch, as it would be mispredicted: the slot is kept if this converts.
        queue[np.uint64(tail)] = target
        tail += int(np.uint64(lacking - 1) < np.uint64(weight))
    return tail, count


@inline
def adopt_sparsely(
    network: Network, draws: Draws, row: int, scratch: Scratch, seed: Index, tail: int, count: int
) -> tuple[int, int]:
    """Like `adopt`, by `influence_sparsely`."""
    need, queue = scratch.sparse
    touched = scratch.touched
    snapshot_key = random_bits(draws.key, draws.first + row)
    undrawn = np.iinfo(need.dtype).max
    if need[seed] <= 0:
        return tail, count
    touched[count] = queue[tail] = seed
    count += int(need[seed] == undrawn)
    need[seed] = 0
    head = tail
    tail += 1
    while head < tail:
        look_ahead(network, queue, head, tail)
        adopter = queue[np.uint64(head)]
        tail, count = influence_sparsely(
            network, draws.thresholds, snapshot_key, scratch, adopter, tail, count
        )
        head += 1
    return tail, count


@kernel
def simulate(
    network: Network, draws: Draws, starters: Array, cuts: Array, spreads: Array, scratch: Scratch
) -> None:
    """Set ``spreads[i, j]`` to the spread of ``starters[:cuts[j]]`` in the i-th simulation.

    If `spreads` has more columns than that, they get each group's part of the last spread.
    """
    swept, sparse, touched, stop = scratch
    nodes = len(sparse.need)
    undrawn = np.iinfo(sparse.need.dtype).max
    touched_so_far = 0
    sparse.need[:] = undrawn
    for row in range(draws.number):
        if stop[0]:
            return
        sweep = touched_so_far > SWEEP_FROM * row * nodes
        key = random_bits(draws.key, draws.first + row)
        if sweep:
            draw_snapshot(network, draws.thresholds, key, swept.need)
        started = tail = count = total = integer(0)
        for column in range(len(cuts)):
            before = tail
            for position in range(started, cuts[column]):
                seed = starters[position]
                if not accepts(network.acceptance, key, seed):
                    continue
                if sweep:
                    tail = adopt(network, swept, seed, tail)
                else:
                    tail, count = adopt_sparsely(network, draws, row, scratch, seed, tail, count)
            total += value_of(network, swept.queue, before, tail)
            spreads[row, column] = total
            started = cuts[column]
        add_by_group(network, swept.queue[:tail], spreads[row, len(cuts) :])
        for node in touched[:count]:
            sparse.need[node] = undrawn
        # A sweep counts no touched nodes, so it is given enough to stay the choice.
        touched_so_far += nodes // 4 if sweep else count


def new_scratch(network: Network, stop: Array) -> Scratch:
    swept = new_state(network)
    touched = np.empty(2 * len(swept.queue), np.uint32)  # after an undo, a node may come again
    return Scratch(swept, State(np.empty_like(swept.need), swept.queue), touched, stop)

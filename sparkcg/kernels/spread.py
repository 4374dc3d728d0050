"""Fresh simulations of a seed list."""

from typing import Any

import numpy as np

from sparkcg.kernels.cascade import adopt, arcs, look_ahead, weight_of, worth
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Network, Thresholds
from sparkcg.kernels.thresholds import draw_snapshot, first_need, random_bits


@inline
def _adopt_sparsely(
    network: Network,
    thresholds: Thresholds,
    snapshot_key: np.uint64,
    scratch: tuple[Array, Array, Array, Array],
    seed: Any,
    tail: int,
    count: int,
) -> tuple[int, int]:
    """Like `adopt`, but a threshold is drawn when first touched, so the cost is never O(n).

    The first `count` of ``touched`` are the nodes whose need is drawn.
    """
    _, queue, need, touched = scratch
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
                lacking = first_need(network, thresholds, snapshot_key, target)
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
    network: Network,
    thresholds: Thresholds,
    key: np.uint64,
    first: int,
    seeds: Array,
    spreads: Array,
    scratch: tuple[Array, Array, Array, Array],
    stop: Array,
) -> None:
    """Set ``spreads[i, j]`` to the spread of ``seeds[:j]`` in simulation ``first + i``.

    Once cascades prove wide, all thresholds are drawn in one sweep: the same ones, but faster.
    """
    need, queue, sparse_need, touched = scratch
    sparse_need[:] = np.iinfo(need.dtype).max
    drawn = 0
    for row in range(len(spreads)):
        if stop[0]:
            return
        snapshot_key = random_bits(key, first + row)
        sweep = 5 * drawn > row * len(need)
        if sweep:
            draw_snapshot(network, thresholds, snapshot_key, need)
        tail = count = total = integer(0)
        for rank in range(-len(network.adopted), len(seeds)):
            seed, start = seeds[rank] if rank >= 0 else network.adopted[-rank - 1], tail
            if sweep:
                tail = adopt(network, need, queue, seed, tail)
            else:
                tail, count = _adopt_sparsely(
                    network, thresholds, snapshot_key, scratch, seed, tail, count
                )
            total += worth(network, queue, start, tail)
            spreads[row, max(0, rank + 1)] = total
        for node in touched[:count]:
            sparse_need[node] = np.iinfo(need.dtype).max
        drawn += len(need) // 4 if sweep else count

"""Fresh simulations of a seed list."""

import numpy as np

from sparkcg.kernels.cascade import adopt, arcs, influence, look_ahead
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Network, Thresholds
from sparkcg.kernels.thresholds import draw_snapshot, first_need, random_bits


@inline
def _mark_neighbours(network: Network, node: int, marked: Array, touched: Array, count: int) -> int:
    for arc in arcs(network, node):
        target = network.targets[arc]
        touched[np.uint64(count)] = target
        count += 1 - marked[target]
        marked[target] = 1
    return count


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
    """Set ``spreads[i, j]`` to the adopters of ``seeds[:j]`` in simulation ``first + i``.

    Thresholds are drawn when first touched, so a small cascade in a large graph stays cheap. Once
    cascades prove wide, all are drawn in one sweep, which gives the same thresholds faster.
    """
    need, queue, touched, marked = scratch
    sweep = False
    for row in range(len(spreads)):
        if stop[0]:
            return
        snapshot_key = random_bits(key, first + row)
        tail = count = integer(0)
        spreads[row, 0] = 0
        if sweep:
            draw_snapshot(network, thresholds, snapshot_key, need)
        for rank, seed in enumerate(seeds):
            if sweep:
                tail = adopt(network, need, queue, seed, tail)
            elif not marked[seed] or need[seed] > 0:
                touched[count] = seed
                count += 1 - marked[seed]
                marked[seed] = 1
                need[seed] = 0
                queue[tail] = seed
                head, tail = tail, tail + 1
                while head < tail:
                    level, drawn = tail, count
                    for position in range(head, level):
                        look_ahead(network, queue, position, level)
                        count = _mark_neighbours(network, queue[position], marked, touched, count)
                    for node in touched[drawn:count]:
                        need[node] = first_need(network, thresholds, snapshot_key, node)
                    for position in range(head, level):
                        tail = influence(network, need, queue, queue[position], tail)
                    head = level
            spreads[row, rank + 1] = tail
        for node in touched[:count]:
            marked[node] = 0
        sweep = sweep or 8 * count > len(need)

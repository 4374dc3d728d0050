"""When each node adopts, by the paper's synchronous steps."""

import numpy as np

from sparkcg.kernels.cascade import influence, worth
from sparkcg.kernels.compile import integer, kernel
from sparkcg.kernels.data import Array, Network, Thresholds
from sparkcg.kernels.thresholds import draw_snapshot, random_bits


@kernel
def trace(
    network: Network,
    thresholds: Thresholds,
    key: np.uint64,
    simulations: tuple[int, int],
    seeds: Array,
    tallies: Array,
    scratch: tuple[Array, Array],
    stop: Array,
) -> None:
    """Add to three rows: each node's adoptions, the sum of their steps, and each step's worth."""
    need, queue = scratch
    for simulation in range(*simulations):
        if stop[0]:
            return
        draw_snapshot(network, thresholds, random_bits(key, simulation), need)
        head = tail = step = integer(0)
        for position in range(len(network.adopted) + len(seeds)):
            node = (
                seeds[position] if position < len(seeds) else network.adopted[position - len(seeds)]
            )
            if need[node] > 0:
                need[node], queue[tail] = 0, node
                tail += 1
        # Those that one step's adopters convert, and only those, make up the next step.
        while head < tail:
            level = tail
            tallies[2, step] += worth(network, queue, head, level)
            for position in range(head, level):
                tallies[0, queue[position]] += 1
                tallies[1, queue[position]] += step
                tail = influence(network, need, queue, queue[position], tail)
            head, step = level, step + 1

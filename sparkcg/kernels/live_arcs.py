"""One sample of Independent Cascade as a graph of its own: the arcs whose coins succeed.

They are the coins of coins.py, so that kernel plays the same sample.
"""

import numpy as np

from sparkcg.kernels.compile import integer, kernel
from sparkcg.kernels.data import LANES, Array, Draws, Network
from sparkcg.kernels.thresholds import random_bits
from sparkcg.kernels.vectors import lowest_bit, toss


@kernel
def draw_live_arcs(network: Network, draws: Draws, offsets: Array, targets: Array) -> None:
    """Of the first of the `draws`. Arcs for which `targets` has no room are left out."""
    key = random_bits(draws.key, draws.first)
    stride = integer(len(network.chances) > LANES)  # 0 if all arcs have the same chance
    count = 0
    for node in range(len(offsets) - 1):
        offsets[node] = count
        end = integer(network.offsets[node + 1])
        for arc in range(integer(network.offsets[node]), end, LANES):
            own_arcs = (1 << min(end - arc, LANES)) - 1
            live = toss(network.chances, arc * stride, arc, key) & own_arcs
            while live and count < len(targets):
                targets[np.uint64(count)] = network.targets[np.uint64(arc + lowest_bit(live))]
                count += 1
                live &= live - 1  # clears that bit
    offsets[-1] = count

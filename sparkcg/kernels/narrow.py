"""The gains of gains.py, where cascades are too narrow to be worth drawing every threshold."""

import numpy as np

from sparkcg.kernels.cascade import value_of, withdraw
from sparkcg.kernels.compile import integer, kernel
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.spread import Scratch, adopt_sparsely
from sparkcg.kernels.thresholds import accepts, random_bits

NARROW = 0.25  # the most adopters and touched nodes in a snapshot, as a part of all nodes
_WIDE_ONES_FORGIVEN = 2  # beyond one in four


@kernel
def add_narrow_gains(
    network: Network, draws: Draws, starters: Array, nodes: Array, gains: Array, scratch: Scratch
) -> Array:
    """Returns, by snapshot, whether it was left out as too wide."""
    state = scratch.sparse
    need = state.need
    undrawn = np.iinfo(need.dtype).max
    need[:] = undrawn
    found = np.zeros(len(nodes), np.int64)
    is_left_out = np.ones(draws.number, np.bool_)
    wide_ones = 0
    for row in range(draws.number):
        if scratch.stop[0] or wide_ones > _WIDE_ONES_FORGIVEN + row // 4:
            break
        key = random_bits(draws.key, draws.first + row)
        start = touched = work = integer(0)
        for seed in starters:
            if accepts(network.acceptance, key, seed):
                start, touched = adopt_sparsely(network, draws, row, scratch, seed, start, touched)
        for position, node in enumerate(nodes):
            found[position] = 0
            if work + touched <= NARROW * len(need) and accepts(network.acceptance, key, node):
                old_need = need[node]
                tail, touched = adopt_sparsely(network, draws, row, scratch, node, start, touched)
                found[position] = value_of(network, state.queue, start, tail)
                withdraw(network, state, start, tail)
                need[node] = old_need
                work += tail - start
        for node in scratch.touched[:touched]:
            need[node] = undrawn
        is_left_out[row] = work + touched > NARROW * len(need)
        wide_ones += is_left_out[row]
        if not is_left_out[row]:
            for position in range(len(nodes)):
                gains[position] += found[position]
    return is_left_out

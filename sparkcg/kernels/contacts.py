"""Sums over each person's contacts."""

import numpy as np

from sparkcg.kernels.compile import kernel
from sparkcg.kernels.data import Array


@kernel
def sum_over_contacts(offsets: Array, targets: Array, worths: Array, nodes: Array) -> Array:
    """For each of the nodes, the worths of those whom it influences. If empty, all are worth 1."""
    sums = np.zeros(len(nodes))
    for place, node in enumerate(nodes):
        for arc in range(offsets[node], offsets[node + 1]):
            is_repeat = arc > offsets[node] and targets[arc] == targets[arc - 1]
            if not is_repeat:
                sums[place] += worths[targets[arc]] if len(worths) else 1
    return sums

"""Maximum coverage over sets in CSR form: set i is ``members[offsets[i]:offsets[i + 1]]``."""

import numpy as np

from sparkcg.kernels.compile import kernel
from sparkcg.kernels.data import Array


@kernel
def invert(offsets: Array, members: Array, starts: Array, owners: Array, places: Array) -> None:
    """Group the entries by member. Those of v become ``owners[starts[v]:starts[v + 1]]``.

    `starts` is zero on entry, and has a slot to spare. Unless it is empty, `places` gets each
    entry's old position.
    """
    for member in members:
        starts[member + 2] += 1
    for member in range(2, len(starts)):
        starts[member] += starts[member - 1]
    for owner in range(len(offsets) - 1):
        for entry in range(np.uint64(offsets[owner]), np.uint64(offsets[owner + 1])):
            slot = np.uint64(starts[members[entry] + 1])
            starts[members[entry] + 1] += 1
            owners[slot] = owner
            if len(places):
                places[slot] = entry


@kernel
def reweigh(offsets: Array, members: Array, sets: Array, changes: Array, scores: Array) -> None:
    """Add to the score of every member of each of `sets` that set's change."""
    for position, chosen in enumerate(sets):
        for entry in range(np.uint64(offsets[chosen]), np.uint64(offsets[chosen + 1])):
            scores[members[entry]] += changes[position]

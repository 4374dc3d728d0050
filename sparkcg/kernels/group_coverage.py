"""Coverage where each set belongs to a group, and seeds may leave again.

A *pair* is a node and a group that has some set with that node in it.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import integer, kernel
from sparkcg.kernels.coverage import Index, Sets
from sparkcg.kernels.data import Array
from sparkcg.kernels.thresholds import random_bits


class Tallies(NamedTuple):
    groups: Array  # by set
    copies: Array  # by set: how often it was drawn
    pairs: Array  # by entry
    seeds_in: Array  # by set
    uncovered: Array  # by pair: its sets that have no seed
    covered: Array  # by group: its sets that have one


@kernel
def fingerprints(sets: Sets, groups: Array) -> Array:
    """By set, 64 bits that depend on its group and its members, but not on their order."""
    found = np.empty(len(groups), np.uint64)
    start = 0
    for number, size in enumerate(sets.sizes):
        key = random_bits(np.uint64(0), integer(groups[number]))
        found[number] = 0
        for member in sets.members[start : start + size]:
            found[number] += random_bits(key, integer(member))
        start += integer(size)
    return found


@kernel
def number_pairs(index: Index, places: Array, groups: Array, pairs: Array, starts: Array) -> Array:
    """Give each entry its pair, so that those of node v run from ``starts[v]``.

    `places` are as `invert` gives them, and `groups` is by set. Returns each pair's group.
    """
    pair_groups = np.empty(len(pairs), np.uint32)
    latest_pair = np.full(groups.max() + 1 if len(groups) else 0, -1)
    count = 0
    for node in range(len(starts) - 1):
        for slot in range(index.starts[node], index.starts[node + 1]):
            group = groups[index.owners[slot]]
            if latest_pair[group] < starts[node]:
                latest_pair[group] = count
                pair_groups[count] = group
                count += 1
            pairs[places[slot]] = latest_pair[group]
        starts[node + 1] = count
    return pair_groups[:count].copy()


@kernel
def shift(index: Index, tallies: Tallies, nodes: Array, step: int) -> Array:
    """Make seeds of the nodes if `step` is 1, and undo that if it is -1.

    Returns, for each, the sets that it covered or uncovered.
    """
    changed = np.zeros(len(nodes), np.int64)
    for position, node in enumerate(nodes):
        for chosen in index.owners[index.starts[node] : index.starts[node + 1]]:
            before = tallies.seeds_in[chosen]
            tallies.seeds_in[chosen] = before + step
            if before == 0 or before + step == 0:
                copies = tallies.copies[chosen]
                changed[position] += copies
                tallies.covered[tallies.groups[chosen]] += step * copies
                for pair in tallies.pairs[index.offsets[chosen] : index.offsets[chosen + 1]]:
                    tallies.uncovered[pair] -= step * copies
    return changed

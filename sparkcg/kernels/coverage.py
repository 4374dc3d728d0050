"""The passes over sets of nodes that maximum coverage needs.

The sets' members lie end to end in one array, and an *entry* is one place in it. Where there are
offsets, set i is ``members[offsets[i]:offsets[i + 1]]``.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import kernel
from sparkcg.kernels.data import Array
from sparkcg.kernels.prefetch import prefetch


class Sets(NamedTuple):
    sizes: Array
    members: Array  # end to end


class Index(NamedTuple):
    """Sets, and for each node v those that it is in: ``owners[starts[v]:starts[v + 1]]``."""

    offsets: Array
    members: Array
    starts: Array
    owners: Array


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
def reweigh(index: Index, sets: Array, changes: Array, scores: Array) -> None:
    """Add to the score of every member of each of `sets` that set's change."""
    offsets, members, _, _ = index
    for position, chosen in enumerate(sets):
        for entry in range(np.uint64(offsets[chosen]), np.uint64(offsets[chosen + 1])):
            scores[members[entry]] += changes[position]


@kernel
def cover(index: Index, seeds: Array, is_covered: Array, gains: Array, won: Array) -> None:
    """Cover the sets of each seed in turn. `gains` counts each node's sets that are left."""
    offsets, members, starts, owners = index
    for position, seed in enumerate(seeds):
        won[position] = gains[seed]
        its_sets = owners[starts[seed] : starts[seed + 1]]
        for chosen in its_sets:  # in loops of their own, no load waits for another
            prefetch(offsets, chosen)
        for chosen in its_sets:
            prefetch(members, offsets[chosen])
        for chosen in its_sets:
            if not is_covered[chosen]:
                is_covered[chosen] = True
                for entry in range(np.uint64(offsets[chosen]), np.uint64(offsets[chosen + 1])):
                    gains[members[entry]] -= 1


@kernel
def try_covering(index: Index, seeds: Array, is_covered: Array, won: Array) -> None:
    """What `cover` would win, without its visits to the other members of each set."""
    _, _, starts, owners = index
    for position, seed in enumerate(seeds):
        newly = 0
        for chosen in owners[starts[seed] : starts[seed + 1]]:
            newly += not is_covered[chosen]
            is_covered[chosen] = True
        won[position] = newly


@kernel
def highest_labels(sets: Sets, labels: Array, highest: Array) -> None:
    """Raise each set's entry of `highest` to its members' labels, which are mostly 0."""
    number = -1
    end = 0
    for entry, member in enumerate(sets.members):
        if labels[member]:
            while end <= entry:
                number += 1
                end += sets.sizes[np.uint64(number)]
            highest[number] = max(highest[number], labels[member])


@kernel
def count_members(sets: Sets, skipped: Array, counts: Array) -> None:
    """Add to each node's count its sets, of those that are not `skipped`."""
    for member in sets.members:  # the end of each short set would be a missed branch
        counts[member] += 1
    start = np.uint64(0)
    for number, size in enumerate(sets.sizes):
        if skipped[number]:
            for entry in range(start, start + size):
                counts[sets.members[entry]] -= 1
        start += size


@kernel
def relabel(sets: Sets, skipped: Array, labels: Array, found: Sets) -> tuple[int, int]:
    """Copy the sets that are not `skipped` as their members' labels, less zeros and empty sets.

    Returns the numbers of sets and of entries in `found`, which needs room for one more of each.
    """
    start = np.uint64(0)
    count = 0
    filled = 0
    for number, size in enumerate(sets.sizes):
        before = filled
        if not skipped[number]:
            for entry in range(start, start + size):
                label = labels[sets.members[entry]]
                found.members[np.uint64(filled)] = label
                filled += label > 0
        found.sizes[np.uint64(count)] = filled - before
        count += filled > before
        start += size
    return count, filled

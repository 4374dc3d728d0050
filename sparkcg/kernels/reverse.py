"""Drawing reverse-reachable sets, by the walks of walks.py or of walks_in_time.py."""

import numpy as np

from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, TriggerLaw
from sparkcg.kernels.thresholds import accepts, random_bits, uniform
from sparkcg.kernels.walks import (
    OUT_OF_ROOM,
    WALKS,
    Scratch,
    Ties,
    has_ended,
    number_in,
    root_at,
    walk_all,
    walk_in,
)
from sparkcg.kernels.walks_in_time import Countdown, walk_all_in_time


@inline
def _unmark(scratch: Scratch, tail: int, sizes: Array) -> None:
    """Clear the marks of ``visits[:tail]``, and count each walk's nodes in `sizes`."""
    for walk in range(len(sizes)):
        sizes[walk] = 0
    for visit in scratch.visits[:tail]:
        scratch.marks[number_in(visit)] = 0
        sizes[np.uint64(walk_in(visit))] += 1


@inline
def _sort_into_sets(scratch: Scratch, tail: int, ended: int, places: Array) -> None:
    """Copy ``visits[:tail]`` to `members`, where each walk's set starts at its place."""
    for visit in scratch.visits[:tail]:
        walk = walk_in(visit)
        if not has_ended(ended, walk):
            scratch.members[np.uint64(places[np.uint64(walk)])] = number_in(visit)
            places[np.uint64(walk)] += 1


@kernel
def sample_sets(
    ties: Ties,
    triggers: TriggerLaw,
    key: np.uint64,
    samples: tuple[int, int],
    in_turns: bool,
    scratch: Scratch,
    countdown: Countdown | None,
) -> tuple[int, int]:
    """Draw a range of samples into `members` and `sizes`. Returns how many sets and entries.

    The range must fit `sizes`, and it is cut short when `members` is full.
    A set that holds a seed who accepts is given up at once, and gets the size 0.
    """
    first, stop = samples
    keys = np.empty(WALKS, np.uint64)
    drawn = np.empty(WALKS, np.int64)
    sizes = np.empty(WALKS, np.int64)
    places = np.empty(WALKS, np.int64)
    most_entries = len(scratch.members) - len(scratch.visits)  # so that the next walks surely fit
    most_walks = WALKS
    count = 0
    entries = 0
    while first + count < stop and entries <= most_entries and not scratch.cancelled[0]:
        walks = min(most_walks, stop - first - count)
        for walk in range(walks):
            keys[walk] = random_bits(key, first + count + walk)
        turn = (first + count) % len(scratch.marks) if in_turns else -1
        own_keys = keys[:walks]
        if countdown is None:  # settled when it is compiled
            tail, ended = walk_all(ties, triggers, own_keys, turn, drawn, scratch)
        else:
            tail, ended = walk_all_in_time(
                ties, triggers, own_keys, turn, drawn, scratch, countdown
            )
        _unmark(scratch, tail, sizes[:walks])
        if ended == OUT_OF_ROOM:  # the sets are huge, so try the same ones again, fewer at a time
            most_walks = max(1, most_walks // 4)
            continue
        for walk in range(walks):
            size = 0 if has_ended(ended, walk) else sizes[walk]
            scratch.sizes[count + walk] = size
            places[walk] = entries
            entries += size
        _sort_into_sets(scratch, tail, ended, places)
        count += walks
    return count, entries


@kernel
def roots_of(ties: Ties, key: np.uint64, samples: tuple[int, int], in_turns: bool) -> Array:
    """The nodes at which `sample_sets` starts these samples."""
    first, stop = samples
    roots = np.empty(stop - first, np.uint32)
    for number in range(first, stop):
        x = uniform(random_bits(key, number), 0)
        roots[number - first] = root_at(ties, x, number if in_turns else -1)
    return roots


@kernel
def drop_decliners(ties: Ties, key: np.uint64, samples: tuple[int, int], scratch: Scratch) -> int:
    """Keep those members of the sets just drawn who would accept. Returns how many are left."""
    first, stop = samples
    start = kept = 0
    for number in range(stop - first):
        sample_key = random_bits(key, first + number)
        size = integer(scratch.sizes[number])
        kept_before = kept
        for node in scratch.members[start : start + size]:
            scratch.members[np.uint64(kept)] = node
            kept += accepts(ties.acceptance, sample_key, node)
        scratch.sizes[number] = kept - kept_before
        start += size
    return kept

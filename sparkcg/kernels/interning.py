"""A hash table that gives each distinct text a code, counting up from 0.

A text is kept as a record of 64-bit words: its length above its code, and then its bytes, padded
with zeros. A slot of the table is 0, or a text's hash above the position of its record.
Indices are cast to unsigned, which spares Numba's test for negative ones.
"""

import numpy as np

from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array
from sparkcg.kernels.prefetch import prefetch

_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_ALL_BITS = np.uint64(2**64 - 1)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_AHEAD = 12  # texts between one stage of prefetching and the next


@inline
def _size(head: np.uint64) -> int:
    """The words of the record that begins with `head`."""
    return 1 + ((integer(head >> _HALF) + 7) >> 3)


@kernel
def pack(starts: Array, words: Array, records: Array, hashes: Array) -> None:
    """Write texts as records. ``words[i]`` holds the eight bytes from position i on."""
    filled = 0
    for index in range(len(hashes)):
        position = starts[index]
        end = starts[index + 1]
        state = np.uint64(end - position)
        records[np.uint64(filled)] = state << _HALF
        filled += 1
        while position < end:
            word = words[np.uint64(position)]
            if end - position < 8:
                word &= _ALL_BITS >> np.uint64(64 - 8 * (end - position))
            records[np.uint64(filled)] = word
            state = (state ^ word) * _MIXER
            state ^= state >> _HALF
            position = position + 8
            filled = filled + 1
        hashes[index] = (state * _MIXER) >> _HALF


@inline
def _same(records: Array, here: int, known: Array, there: int) -> bool:
    head = records[np.uint64(here)]
    if head >> _HALF != known[np.uint64(there)] >> _HALF:
        return False
    differences = np.uint64(0)
    for step in range(1, _size(head)):
        differences |= records[np.uint64(here + step)] ^ known[np.uint64(there + step)]
    return not differences


@inline
def _next_match(slots: Array, start: int, hashed: int) -> int:
    """The first place from `start` on that is free or has this hash."""
    last = len(slots) - 1
    place = start & last
    while slots[np.uint64(place)] and integer(slots[np.uint64(place)] >> _HALF) != hashed:
        place = (place + 1) & last
    return place


@inline
def _record_at(slots: Array, place: int) -> int:
    return integer(slots[np.uint64(place)] & _LOW_HALF)


@kernel
def intern(
    records: Array, hashes: Array, slots: Array, known: Array, count: int, filled: int
) -> tuple[int, int]:
    """Turn the `hashes` into codes. New records go to `known`, which has `count` in `filled` words.

    The caller leaves room for all to be new, and a power of two of `slots`. Gives the new sizes.
    """
    here = 0
    end = len(hashes) - 1
    for index in range(len(hashes)):
        # A look-up misses the cache twice: in the slots, and in the records.
        prefetch(slots, integer(hashes[min(index + 2 * _AHEAD, end)]) & (len(slots) - 1))
        soon = integer(hashes[min(index + _AHEAD, end)])
        there = _record_at(slots, _next_match(slots, soon, soon))
        prefetch(known, there)
        prefetch(known, there + 5)

        hashed = integer(hashes[index])
        size = _size(records[np.uint64(here)])
        place = _next_match(slots, hashed, hashed)
        there = _record_at(slots, place)
        while there and not _same(records, here, known, there):
            place = _next_match(slots, place + 1, hashed)
            there = _record_at(slots, place)
        if there == 0:
            there = filled
            for step in range(size):
                known[there + step] = records[here + step]
            known[there] |= np.uint64(count)
            slots[place] = np.uint64(hashed) << _HALF | np.uint64(there)
            count = count + 1
            filled = filled + size
        hashes[index] = known[np.uint64(there)] & _LOW_HALF
        here += size
    return count, filled


@kernel
def rehash(slots: Array, larger: Array) -> None:
    for slot in slots:
        if slot:
            larger[_next_match(larger, integer(slot >> _HALF), integer(-1))] = slot


@kernel
def unpack(records: Array, starts: Array, words: Array) -> None:
    """The reverse of `pack`."""
    here = 0
    for index in range(len(starts) - 1):
        starts[index + 1] = starts[index] + integer(records[here] >> _HALF)
        for step in range(1, _size(records[here])):
            words[starts[index] + 8 * (step - 1)] = records[here + step]
        here += _size(records[here])

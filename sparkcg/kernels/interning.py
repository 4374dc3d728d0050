"""A hash table that gives each distinct text a code, counting up from 0."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array
from sparkcg.kernels.prefetch import prefetch

_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_ALL_BITS = np.uint64(2**64 - 1)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_AHEAD = 8  # texts between one stage of prefetching and the next


class Texts(NamedTuple):
    """Text i takes the bytes from ``starts[i]`` to ``starts[i + 1]``."""

    starts: Array
    words: Array  # the eight bytes from each position on, as a little-endian number


@inline
def _word(words: Array, position: int, left: int) -> np.uint64:
    """The word at `position`, without the bytes after the first `left`."""
    word: np.uint64 = words[position] & (_ALL_BITS >> np.uint64(64 - 8 * min(left, 8)))
    return word


@inline
def _hash(texts: Texts, index: int) -> np.uint64:
    """32 bits."""
    start, end = texts.starts[index], texts.starts[index + 1]
    state = np.uint64(end - start)
    for position in range(start, end, 8):
        state = (state ^ _word(texts.words, position, end - position)) * _MIXER
        state ^= state >> _HALF
    return (state * _MIXER) >> _HALF


@inline
def _same(texts: Texts, index: int, known: Texts, code: int) -> bool:
    here, there = texts.starts[index], known.starts[code]
    length = texts.starts[index + 1] - here
    if length != known.starts[code + 1] - there:
        return False
    for step in range(0, length, 8):
        left = length - step
        if _word(texts.words, here + step, left) != _word(known.words, there + step, left):
            return False
    return True


@inline
def _append(texts: Texts, index: int, known: Texts, code: int) -> None:
    here, there = texts.starts[index], known.starts[code]
    length = texts.starts[index + 1] - here
    for step in range(0, length, 8):
        known.words[there + step] = texts.words[here + step]
    known.starts[code + 1] = there + length


@inline
def _place(slots: Array, hashed: np.uint64) -> int:
    """The first slot that is free or has this hash. A slot is a hash above a code plus one."""
    last = len(slots) - 1
    place = integer(hashed) & last
    while slots[place] and slots[place] >> _HALF != hashed:
        place = (place + 1) & last
    return place


@inline
def _code(slots: Array, place: int) -> int:
    return integer(slots[place] & _LOW_HALF) - 1


@kernel
def intern(texts: Texts, codes: Array, slots: Array, known: Texts, count: int) -> int:
    """Fill in `codes`, adding new texts to the `count` that are `known`. Gives the new count.

    The caller leaves room for every text to be new, and a power of two of `slots`.
    """
    last, end = len(slots) - 1, len(codes) - 1
    for index in range(len(codes)):
        codes[index] = _hash(texts, index)
    for index in range(len(codes)):
        # A look-up misses the cache three times: in the slots, the starts and the words.
        prefetch(slots, integer(codes[min(index + 3 * _AHEAD, end)]) & last)
        later = _place(slots, np.uint64(codes[min(index + 2 * _AHEAD, end)]))
        prefetch(known.starts, _code(slots, later))
        soon = max(_code(slots, _place(slots, np.uint64(codes[min(index + _AHEAD, end)]))), 0)
        prefetch(known.words, known.starts[soon])
        prefetch(known.words, known.starts[soon + 1])

        hashed = np.uint64(codes[index])
        place = _place(slots, hashed)
        while slots[place] and not _same(texts, index, known, _code(slots, place)):
            place = (place + 1) & last
        if not slots[place]:
            _append(texts, index, known, count)
            count += 1
            slots[place] = hashed << _HALF | np.uint64(count)
        codes[index] = _code(slots, place)
    return count


@kernel
def rehash(slots: Array, larger: Array) -> None:
    last = len(larger) - 1
    for slot in slots:
        if slot:
            place = integer(slot >> _HALF) & last
            while larger[place]:
                place = (place + 1) & last
            larger[place] = slot

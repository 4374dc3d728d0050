"""Reverse-reachable sets. docs/algorithms.md derives the method."""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Triggers
from sparkcg.kernels.thresholds import random_bits, uniform

IN_SET, SEED = 1, 2


class Ties(NamedTuple):
    """Node v is influenced by ``sources[offsets[v]:offsets[v + 1]]``, laid end to end on [0, 1]."""

    offsets: Array
    sources: Array
    ends: Array  # where each tie ends; empty if all weigh the same
    spans: Array  # by node, how far along its ties a threshold of 1 lies; empty if at their end
    roots: Array  # where each node's share of the total value ends; empty if all are worth 1
    adopted: Array  # the nodes that count as seeds from the start


class Scratch(NamedTuple):
    marks: Array  # by node: 0, IN_SET or SEED
    found: Array  # the sets' members, end to end
    sizes: Array  # by set
    stop: Array


@inline
def _first_beyond(ends: Array, low: int, high: int, point: float) -> int:
    """The first index in [low, high) whose end lies beyond `point`, or else the last."""
    high -= 1
    while low < high:
        middle = (low + high) >> 1
        if ends[np.uint64(middle)] > point:
            high = middle
        else:
            low = middle + 1
    return low


@inner
def _gamma(shape: float, key: np.uint64) -> float:
    """A Gamma variate of shape below 1, by Ahrens and Dieter's rejection method GS."""
    bound, draw = 1 + shape / math.e, 0
    while True:
        p, u = bound * uniform(key, draw), uniform(key, draw + 1)
        draw += 2
        if p <= 1:
            x = p * p if shape == 0.5 else math.pow(p, 1 / shape)
            if u <= 1 - x or u <= math.exp(-x):
                return x
        else:
            x = -math.log((bound - p) / shape)
            if u <= math.pow(x, shape - 1):
                return x


@inline
def _walk(
    ties: Ties, triggers: Triggers, key: np.uint64, marks: Array, found: Array, start: int
) -> tuple[int, bool]:
    """Append one set at ``found[start:]``. Returns its end, and whether a seed cut it short."""
    (exponent, willing, independent), nodes, x = triggers, len(marks), uniform(key, 0)
    root = _first_beyond(ties.roots, 0, nodes, x) if len(ties.roots) else int(x * nodes)
    if marks[root]:
        return start, True
    marks[root], found[start] = IN_SET, root
    head, tail, draw = start, start + 1, 1
    while head < tail:
        node = found[np.uint64(head)]
        head += 1
        first, last = integer(ties.offsets[node]), integer(ties.offsets[node + 1])
        if first == last:
            continue
        point = uniform(key, draw)
        draw += 1
        tie, mean_gap = first - 1, -1.0
        if independent:
            mean_gap = ties.spans[node]
            if point * mean_gap < 1:  # the logarithm can only be larger
                point = -math.log(1 - point)
            point *= mean_gap
        elif len(ties.spans):
            point *= ties.spans[node]
        elif willing < 1:
            point /= willing
        if point >= 1:
            continue
        if exponent < 1:
            point = point * point if exponent == 0.5 else math.pow(point, 1 / exponent)
        while True:
            if len(ties.ends):
                tie = _first_beyond(ties.ends, tie + 1, last, point)
                end = ties.ends[np.uint64(tie)]
            else:
                tie = min(last - 1, max(tie + 1, first + int(point * (last - first))))
                end = (tie + 1 - first) / (last - first)
            source = ties.sources[np.uint64(tie)]
            if marks[source] == SEED:
                return tail, True
            if not marks[source]:
                marks[source], found[np.uint64(tail)] = IN_SET, source
                tail += 1
            if (exponent == 1 and not independent) or tie == last - 1:
                break
            if mean_gap < 0:
                mean_gap = point / max(_gamma(1 - exponent, random_bits(key, draw)), 1e-300)
            # More points in the same tie change nothing, and the process has no memory.
            point = end - mean_gap * math.log(1 - uniform(key, draw + 1))
            draw += 2
            if point >= 1:
                break
    return tail, False


@kernel
def sample_sets(
    ties: Ties, triggers: Triggers, key: np.uint64, samples: tuple[int, int], scratch: Scratch
) -> tuple[int, int]:
    """Draw sets into `found` while it has room for one of any size. Returns sets and entries.

    A set that holds a seed is given up at once and gets the size 0.
    """
    marks, found, sizes, stop = scratch
    count = filled = 0
    while count < samples[1] - samples[0] and filled + len(marks) <= len(found) and not stop[0]:
        sample_key = random_bits(key, samples[0] + count)
        tail, hit = _walk(ties, triggers, sample_key, marks, found, integer(filled))
        for position in range(filled, tail):
            marks[found[np.uint64(position)]] = 0
        sizes[count] = 0 if hit else tail - filled
        filled += sizes[count]
        count += 1
    return count, filled

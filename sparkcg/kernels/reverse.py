"""Reverse-reachable sets. docs/algorithms.md derives the method."""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Index, Triggers
from sparkcg.kernels.prefetch import prefetch
from sparkcg.kernels.thresholds import random_bits, uniform

WALKS = 63  # in flight at once, so that their cache misses overlap; each has a bit in a mark
SEED = -1


class Ties(NamedTuple):
    """Node v is influenced by ``sources[offsets[v]:offsets[v + 1]]``, laid end to end on [0, 1]."""

    offsets: Array
    sources: Array
    ends: Array  # where each tie ends; empty if all weigh the same
    spans: Array  # by node, how far along its ties a threshold of 1 lies; empty if at their end
    roots: Array  # where each node's share of the total value ends; empty if all are worth 1
    adopted: Array  # the nodes that count as seeds from the start


class Scratch(NamedTuple):
    marks: Array  # by node: SEED, or a bit for each walk that has reached it
    visits: Array  # each a node above six bits for its walk; with room for one set of any size
    chosen: Array  # likewise the ties that are yet to be followed; with room for one a walk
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
def _visit(scratch: Scratch, node: Index, walk: int, tail: int, ended: int) -> tuple[int, int]:
    """Queue the node if it is new to the walk. `ended` has a bit for each walk that met a seed."""
    mark, bit = scratch.marks[node], 1 << walk
    scratch.marks[node] = mark | bit
    scratch.visits[np.uint64(tail)] = integer(node) << 6 | walk
    return tail + (mark & bit == 0), ended | ((mark < 0) << walk)


@inline
def _choose(ties: Ties, scratch: Scratch, count: int, tie: int, walk: int) -> int:
    prefetch(ties.sources, tie)
    scratch.chosen[np.uint64(count)] = tie << 6 | walk
    return count + 1


@inline
def _follow(ties: Ties, scratch: Scratch, count: int, tail: int, ended: int) -> tuple[int, int]:
    """Visit the sources of `count` chosen ties: in two loops, so that no load waits for another."""
    chosen = scratch.chosen
    if ended < 0 or tail + count > len(scratch.visits):
        return tail, -1
    for place in range(count):
        source = integer(ties.sources[np.uint64(chosen[place] >> 6)])
        chosen[place] = source << 6 | chosen[place] & 63
        prefetch(scratch.marks, source)
        prefetch(ties.offsets, source)
    for place in range(count):
        node, walk = np.uint32(chosen[place] >> 6), chosen[place] & 63
        tail, ended = _visit(scratch, node, walk, tail, ended)
    return tail, ended


@inline
def _first_point(ties: Ties, triggers: Triggers, node: Index, x: float) -> float:
    """Where along the node's ties its first trigger lies: from 1 on, it has none."""
    exponent, willing, independent = triggers
    if independent:
        return float(-math.log(1 - x) * ties.spans[node])
    x = x * ties.spans[node] if len(ties.spans) else x / willing if willing < 1 else x
    return x if exponent == 1 else x * x if exponent == 0.5 else math.pow(x, 1 / exponent)


@inline
def _walk(
    ties: Ties, triggers: Triggers, keys: Array, draws: Array, scratch: Scratch
) -> tuple[int, int]:
    """A set for each key. Returns the end of their visits, and those that met a seed.

    If `visits` fills, that is -1, which ends them all. `draws` counts each walk's random numbers.
    """
    nodes, visits, head = len(scratch.marks), scratch.visits, 0
    tail = ended = count = integer(0)
    for walk in range(len(keys)):
        x, draws[walk] = uniform(keys[walk], 0), 1
        root = _first_beyond(ties.roots, 0, nodes, x) if len(ties.roots) else int(x * nodes)
        tail, ended = _visit(scratch, np.uint32(root), walk, tail, ended)
    only_one = triggers.exponent == 1 and not triggers.independent
    is_plain = only_one and triggers.willing == 1 and not len(ties.ends) + len(ties.spans)
    while head < tail or count:
        if head == tail:
            (tail, ended), count = _follow(ties, scratch, count, tail, ended), integer(0)
            continue
        node, walk = np.uint32(visits[np.uint64(head)] >> 6), visits[np.uint64(head)] & 63
        head += 1
        first, last = integer(ties.offsets[node]), integer(ties.offsets[node + 1])
        if ended >> walk & 1 or first == last:
            continue
        key, draw = keys[np.uint64(walk)], draws[np.uint64(walk)] + 1
        if is_plain:  # the same as below, for the commonest case
            tie = min(last - 1, first + int(uniform(key, draw - 1) * (last - first)))
            count, draws[np.uint64(walk)] = _choose(ties, scratch, count, tie, walk), draw
            continue
        point = _first_point(ties, triggers, node, uniform(key, draw - 1))
        tie, mean_gap = first - 1, ties.spans[node] if triggers.independent else -1.0
        while point < 1:
            if len(ties.ends):
                tie = _first_beyond(ties.ends, tie + 1, last, point)
            else:
                tie = min(last - 1, max(tie + 1, first + int(point * (last - first))))
            if count == len(scratch.chosen):
                (tail, ended), count = _follow(ties, scratch, count, tail, ended), integer(0)
            count = _choose(ties, scratch, count, tie, walk)
            if only_one or tie == last - 1:
                break
            if mean_gap < 0:
                mean_gap = point / max(
                    _gamma(1 - triggers.exponent, random_bits(key, draw)), 1e-300
                )
            # More points in the same tie change nothing, and the process has no memory.
            end = (
                ties.ends[np.uint64(tie)] if len(ties.ends) else (tie + 1 - first) / (last - first)
            )
            point, draw = end - mean_gap * math.log(1 - uniform(key, draw + 1)), draw + 2
        draws[np.uint64(walk)] = draw
    return tail, ended


@kernel
def sample_sets(
    ties: Ties, triggers: Triggers, key: np.uint64, samples: tuple[int, int], scratch: Scratch
) -> tuple[int, int]:
    """Draw sets into `found` while it has room for all `visits`. Returns sets and entries.

    A set that holds a seed is given up at once and gets the size 0.
    """
    marks, visits, _, found, sizes, stop = scratch
    keys, places = np.empty(WALKS, np.uint64), np.empty(WALKS, np.int64)
    count, filled, most = 0, 0, WALKS
    while count < samples[1] - samples[0] and filled + len(visits) <= len(found) and not stop[0]:
        walks = min(most, samples[1] - samples[0] - count)
        for walk in range(walks):
            keys[walk] = random_bits(key, samples[0] + count + walk)
        tail, ended = _walk(ties, triggers, keys[:walks], places, scratch)
        for walk in range(walks):
            places[walk] = 0
        for visit in visits[:tail]:
            marks[np.uint64(visit >> 6)] = 0
            places[np.uint64(visit & 63)] += 1
        if ended < 0:
            most = max(1, most // 4)
            continue
        for walk in range(walks):
            size = sizes[count + walk] = 0 if ended >> walk & 1 else places[walk]
            places[walk], filled = filled, filled + size
        for visit in visits[:tail]:
            if not ended >> (visit & 63) & 1:
                found[np.uint64(places[np.uint64(visit & 63)])] = visit >> 6
                places[np.uint64(visit & 63)] += 1
        count += walks
    return count, filled

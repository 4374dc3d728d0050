"""Drawing reverse-reachable sets (Borgs et al., SODA 2014).

A *walk* makes one set. It starts at a random node, the root. Each node that it reaches draws its
*triggers*, the ties (incoming arcs) that would each convert it. The walk branches to their sources.

To draw them, a node's ties are laid end to end on [0, 1], each as long as its part of the weight.
The triggers are those that hold a *point*. The first point is distributed as the node's threshold
is, and the rest form a Poisson process. With x uniform, the `TriggerLaw` has three cases:

- Exponent 1, as under `linear`: the first point is x / willing, and there is no other.
- An exponent a below 1: the first point is (x / willing)^(1/a). The mean gap to the next ones is
  that point over a Gamma(1 - a) variate.
- Independent Cascade: all gaps, the first too, are exponential, and their mean is the node's span.

docs/background/algorithms.md shows why this gives the spread of the Coordination Game. A node that
would decline as a seed still passes adoption on, so a walk goes through it, but it is no member.

Almost every step of a walk misses the cache. So many walks share one queue, and while one's
memory loads, the others go on. Each has its own random stream, so no set depends on another.
"""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Index, TriggerLaw
from sparkcg.kernels.prefetch import prefetch
from sparkcg.kernels.thresholds import accepts, random_bits, uniform

# Each walk has a bit in a node's 64-bit mark. The sign bit is left to tell seeds.
WALKS = 63
_SEED = -1  # as a mark: every bit is set, so no walk queues the node

# A node or a tie is packed into one integer with its walk, which takes the low bits.
_WALK_BITS = WALKS.bit_length()
_WALK_MASK = (1 << _WALK_BITS) - 1

# The mask `ended` has a bit for each walk that has met a seed. A full queue sets every bit.
_OUT_OF_ROOM = -1

_SETS_AT_ONCE = 2**18
_USUAL_SIZE = 8  # of a set; with larger ones, a call draws fewer


class Ties(NamedTuple):
    """Node v is influenced by ``sources[offsets[v]:offsets[v + 1]]``, laid end to end on [0, 1]."""

    offsets: Array
    sources: Array
    ends: Array  # where each tie ends; empty if all weigh the same
    # Some models take weights as they are, not as shares. Then a node's *span* is the length on
    # [0, 1] of a weight of 1, and it takes the place of `willing`. Otherwise this is empty.
    spans: Array
    value_ends: Array  # where each node's share of the total value ends; empty if all are worth 1
    adopted: Array  # the nodes that count as seeds from the start
    acceptance: Array  # as in `Network`


class Scratch(NamedTuple):
    marks: Array  # by node: _SEED, or a bit for each walk that has reached it
    is_unsure_seed: Array  # by node: a seed that may decline, and so has no mark; empty if none is
    visits: Array  # the queue of nodes, each packed with its walk; one set of any size fits
    chosen: Array  # triggers that are yet to be followed, each packed with its walk
    members: Array  # of the finished sets, end to end
    sizes: Array  # by finished set
    cancelled: Array  # one flag, which another thread sets


def new_scratch(ties: Ties, seeds: Array, cancelled: Array) -> Scratch:
    marks = np.zeros(len(ties.offsets) - 1, np.int64)
    is_unsure_seed = np.zeros(len(marks) if len(seeds) and len(ties.acceptance) else 0, bool)
    if len(is_unsure_seed):
        is_unsure_seed[seeds] = True
    else:
        marks[seeds] = _SEED
    marks[ties.adopted] = _SEED
    visits = np.empty(len(marks) + _SETS_AT_ONCE, np.int64)
    return Scratch(
        marks=marks,
        is_unsure_seed=is_unsure_seed,
        visits=visits,
        chosen=np.empty(WALKS, np.int64),
        members=np.empty(len(visits) + _USUAL_SIZE * _SETS_AT_ONCE, np.uint32),
        sizes=np.empty(_SETS_AT_ONCE, np.uint32),
        cancelled=cancelled,
    )


@inline
def _pack(number: Index, walk: int) -> int:
    return integer(number) << _WALK_BITS | walk


@inline
def _number_in(packed: int) -> np.uint32:
    return np.uint32(packed >> _WALK_BITS)


@inline
def _walk_in(packed: int) -> int:
    return packed & _WALK_MASK


@inline
def _has_ended(ended: int, walk: int) -> bool:
    return ended >> walk & 1 == 1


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
    bound = 1 + shape / math.e
    draw = 0
    while True:
        p = bound * uniform(key, draw)
        u = uniform(key, draw + 1)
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
    """Queue the node if it is new to the walk, without a branch. Returns `tail` and `ended`."""
    mark = scratch.marks[node]
    bit = 1 << walk
    scratch.marks[node] = mark | bit
    scratch.visits[np.uint64(tail)] = _pack(node, walk)
    is_new = mark & bit == 0
    is_seed = mark < 0
    return tail + is_new, ended | is_seed << walk


@inline
def _choose(ties: Ties, scratch: Scratch, pending: int, tie: int, walk: int) -> int:
    """Note a trigger, and start loading its source. Returns how many are pending."""
    prefetch(ties.sources, tie)
    scratch.chosen[np.uint64(pending)] = _pack(tie, walk)
    return pending + 1


@inline
def _ended_by_unsure_seeds(ties: Ties, scratch: Scratch, keys: Array, start: int, stop: int) -> int:
    """A bit for each walk that meets, in ``visits[start:stop]``, an unsure seed who accepts."""
    ended = 0
    if len(scratch.is_unsure_seed):
        for visit in scratch.visits[start:stop]:
            node = _number_in(visit)
            walk = _walk_in(visit)
            if scratch.is_unsure_seed[node]:
                ended |= accepts(ties.acceptance, keys[np.uint64(walk)], node) << walk
    return ended


@inline
def _follow(
    ties: Ties, scratch: Scratch, keys: Array, pending: int, tail: int, ended: int
) -> tuple[int, int]:
    """Visit the sources of the `chosen` ties: in two loops, so that no load waits for another."""
    chosen = scratch.chosen
    if ended == _OUT_OF_ROOM or tail + pending > len(scratch.visits):
        return tail, _OUT_OF_ROOM
    for place in range(pending):
        source = ties.sources[_number_in(chosen[place])]
        chosen[place] = _pack(source, _walk_in(chosen[place]))
        prefetch(scratch.marks, source)
        prefetch(ties.offsets, source)
    first_new = tail
    for place in range(pending):
        tail, ended = _visit(
            scratch, _number_in(chosen[place]), _walk_in(chosen[place]), tail, ended
        )
    return tail, ended | _ended_by_unsure_seeds(ties, scratch, keys, first_new, tail)


@inline
def _root(ties: Ties, x: float, turn: int) -> np.uint32:
    """The node that a uniform `x` picks, with a chance in proportion to its value.

    Unless `turn` is negative, each of n turns in a row keeps to its own n-th of the total value.
    """
    nodes = len(ties.offsets) - 1
    if turn >= nodes:
        turn %= nodes
    if len(ties.value_ends):
        point = x if turn < 0 else (turn + x) / nodes
        return np.uint32(_first_beyond(ties.value_ends, 0, nodes, point))
    return np.uint32(int(x * nodes) if turn < 0 else turn)


@inline
def _first_point(ties: Ties, triggers: TriggerLaw, node: Index, x: float) -> float:
    """The node's threshold for a uniform `x`. At 1 or beyond, the node has no trigger."""
    exponent, willing, independent = triggers
    if independent:
        return float(-math.log(1 - x) * ties.spans[node])
    if len(ties.spans):
        x *= ties.spans[node]
    elif willing < 1:
        x /= willing
    if exponent == 1:
        return x
    return x * x if exponent == 0.5 else math.pow(x, 1 / exponent)


@inline
def _tie_at(ties: Ties, point: float, first: int, stop: int, lowest: int) -> int:
    """Which of the ties in [first, stop) holds the point. Despite rounding, `lowest` or later."""
    if len(ties.ends):
        return _first_beyond(ties.ends, lowest, stop, point)
    return min(stop - 1, max(lowest, first + int(point * (stop - first))))


@inline
def _end_of(ties: Ties, tie: int, first: int, stop: int) -> float:
    end: float = ties.ends[np.uint64(tie)] if len(ties.ends) else (tie + 1 - first) / (stop - first)
    return end


@inline
def _walk_all(
    ties: Ties, triggers: TriggerLaw, keys: Array, turn: int, drawn: Array, scratch: Scratch
) -> tuple[int, int]:
    """Make a walk for each key. Returns the end of their `visits`, and `ended`.

    `turn` is the first walk's, as for `_root`. `drawn` is room to count each walk's random numbers.
    """
    head = 0
    tail = ended = pending = integer(0)
    for walk in range(len(keys)):
        root = _root(ties, uniform(keys[walk], 0), turn + walk if turn >= 0 else turn)
        tail, ended = _visit(scratch, root, walk, tail, ended)
        drawn[walk] = 1
    ended |= _ended_by_unsure_seeds(ties, scratch, keys, integer(0), tail)
    only_one = triggers.exponent == 1 and not triggers.independent
    has_equal_ties = len(ties.ends) == 0 and len(ties.spans) == 0
    is_plain = only_one and triggers.willing == 1 and has_equal_ties

    while head < tail or pending:
        if head == tail:
            tail, ended = _follow(ties, scratch, keys, pending, tail, ended)
            pending = integer(0)
            continue
        visit = scratch.visits[np.uint64(head)]
        head += 1
        node = _number_in(visit)
        walk = _walk_in(visit)
        first = integer(ties.offsets[node])
        stop = integer(ties.offsets[node + 1])
        if _has_ended(ended, walk) or first == stop:
            continue
        key = keys[np.uint64(walk)]
        draw = drawn[np.uint64(walk)]
        x = uniform(key, draw)
        draw += 1

        if is_plain:  # a short cut for the commonest case: one trigger, of ties that weigh alike
            # A walk then waits for one trigger at most, so `chosen` cannot overflow.
            tie = min(stop - 1, first + int(x * (stop - first)))
            pending = _choose(ties, scratch, pending, tie, walk)
            drawn[np.uint64(walk)] = draw
            continue

        point = _first_point(ties, triggers, node, x)
        tie = first - 1
        mean_gap = ties.spans[node] if triggers.independent else math.nan  # NaN: not drawn yet
        while point < 1:
            tie = _tie_at(ties, point, first, stop, tie + 1)
            if pending == len(scratch.chosen):
                tail, ended = _follow(ties, scratch, keys, pending, tail, ended)
                pending = integer(0)
            pending = _choose(ties, scratch, pending, tie, walk)
            if only_one or tie == stop - 1:
                break
            if math.isnan(mean_gap):  # the rate is random, and depends on the first point
                gamma = _gamma(1 - triggers.exponent, random_bits(key, draw))
                mean_gap = point / max(gamma, 1e-300)
            # More points in the same tie change nothing, and the process has no memory.
            gap = -mean_gap * math.log(1 - uniform(key, draw + 1))
            point = _end_of(ties, tie, first, stop) + gap
            draw += 2
        drawn[np.uint64(walk)] = draw
    return tail, ended


@inline
def _unmark(scratch: Scratch, tail: int, sizes: Array) -> None:
    """Clear the marks of ``visits[:tail]``, and count each walk's nodes in `sizes`."""
    for walk in range(len(sizes)):
        sizes[walk] = 0
    for visit in scratch.visits[:tail]:
        scratch.marks[_number_in(visit)] = 0
        sizes[np.uint64(_walk_in(visit))] += 1


@inline
def _sort_into_sets(scratch: Scratch, tail: int, ended: int, places: Array) -> None:
    """Copy ``visits[:tail]`` to `members`, where each walk's set starts at its place."""
    for visit in scratch.visits[:tail]:
        walk = _walk_in(visit)
        if not _has_ended(ended, walk):
            scratch.members[np.uint64(places[np.uint64(walk)])] = _number_in(visit)
            places[np.uint64(walk)] += 1


@kernel
def sample_sets(
    ties: Ties,
    triggers: TriggerLaw,
    key: np.uint64,
    samples: tuple[int, int],
    in_turns: bool,
    scratch: Scratch,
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
        tail, ended = _walk_all(ties, triggers, keys[:walks], turn, drawn, scratch)
        _unmark(scratch, tail, sizes[:walks])
        if ended == _OUT_OF_ROOM:  # the sets are huge, so try the same ones again, fewer at a time
            most_walks = max(1, most_walks // 4)
            continue
        for walk in range(walks):
            size = 0 if _has_ended(ended, walk) else sizes[walk]
            scratch.sizes[count + walk] = size
            places[walk] = entries
            entries += size
        _sort_into_sets(scratch, tail, ended, places)
        count += walks
    return count, entries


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

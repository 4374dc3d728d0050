"""The walks that make reverse-reachable sets (Borgs et al., SODA 2014).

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

from sparkcg.kernels.compile import inline, inner, integer
from sparkcg.kernels.data import Array, Index, TriggerLaw
from sparkcg.kernels.prefetch import prefetch
from sparkcg.kernels.thresholds import accepts, first_beyond, random_bits, uniform

# Each walk has a bit in a node's 64-bit mark. The sign bit is left to tell seeds.
WALKS = 63
_SEED = -1  # as a mark: every bit is set, so no walk queues the node

# A node or a tie is packed into one integer with its walk, which takes the low bits.
_WALK_BITS = WALKS.bit_length()
_WALK_MASK = (1 << _WALK_BITS) - 1

# The mask `ended` has a bit for each walk that has met a seed. A full queue sets every bit.
OUT_OF_ROOM = -1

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
    keenness: Array  # as in `Network`
    resisted: Array  # by node, the share of its ties that it has resisted; it may be empty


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
def number_in(packed: int) -> np.uint32:
    return np.uint32(packed >> _WALK_BITS)


@inline
def walk_in(packed: int) -> int:
    return packed & _WALK_MASK


@inline
def has_ended(ended: int, walk: int) -> bool:
    return ended >> walk & 1 == 1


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
            node = number_in(visit)
            walk = walk_in(visit)
            if scratch.is_unsure_seed[node]:
                ended |= accepts(ties.acceptance, keys[np.uint64(walk)], node) << walk
    return ended


@inline
def follow(
    ties: Ties, scratch: Scratch, keys: Array, pending: int, tail: int, ended: int
) -> tuple[int, int]:
    """Visit the sources of the `chosen` ties: in two loops, so that no load waits for another."""
    chosen = scratch.chosen
    if ended == OUT_OF_ROOM or tail + pending > len(scratch.visits):
        return tail, OUT_OF_ROOM
    for place in range(pending):
        source = ties.sources[number_in(chosen[place])]
        chosen[place] = _pack(source, walk_in(chosen[place]))
        prefetch(scratch.marks, source)
        prefetch(ties.offsets, source)
    first_new = tail
    for place in range(pending):
        tail, ended = _visit(scratch, number_in(chosen[place]), walk_in(chosen[place]), tail, ended)
    return tail, ended | _ended_by_unsure_seeds(ties, scratch, keys, first_new, tail)


@inline
def root_at(ties: Ties, x: float, turn: int) -> np.uint32:
    """The node that a uniform `x` picks, with a chance in proportion to its value.

    Unless `turn` is negative, each of n turns in a row keeps to its own n-th of the total value.
    """
    nodes = len(ties.offsets) - 1
    if turn >= nodes:
        turn %= nodes
    if len(ties.value_ends):
        point = x if turn < 0 else (turn + x) / nodes
        return np.uint32(first_beyond(ties.value_ends, 0, nodes, point))
    return np.uint32(int(x * nodes) if turn < 0 else turn)


@inline
def _first_point(ties: Ties, triggers: TriggerLaw, node: Index, x: float) -> float:
    """The node's threshold for a uniform `x`. At 1 or beyond, the node has no trigger."""
    exponent, willing, independent = triggers
    if independent:
        return float(-math.log(1 - x) * ties.spans[node])
    if len(ties.resisted):  # given that it lies beyond those ties, and counted from their end
        floor = willing * math.pow(ties.resisted[node], exponent)
        beyond = math.pow((floor + (1 - floor) * x) / willing, 1 / exponent) - ties.resisted[node]
        return float(beyond * ties.spans[node])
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
        return first_beyond(ties.ends, lowest, stop, point)
    return min(stop - 1, max(lowest, first + int(point * (stop - first))))


@inline
def _end_of(ties: Ties, tie: int, first: int, stop: int) -> float:
    end: float = ties.ends[np.uint64(tie)] if len(ties.ends) else (tie + 1 - first) / (stop - first)
    return end


@inline
def start_walks(
    ties: Ties, keys: Array, turn: int, drawn: Array, scratch: Scratch
) -> tuple[int, int]:
    """Visit a root for each key. Returns the end of the `visits`, and `ended`.

    `turn` is the first walk's, as for `root_at`. `drawn` counts each walk's random numbers.
    """
    tail = ended = integer(0)
    for walk in range(len(keys)):
        root = root_at(ties, uniform(keys[walk], 0), turn + walk if turn >= 0 else turn)
        tail, ended = _visit(scratch, root, walk, tail, ended)
        drawn[walk] = 1
    return tail, ended | _ended_by_unsure_seeds(ties, scratch, keys, integer(0), tail)


@inline
def branch(
    ties: Ties,
    triggers: TriggerLaw,
    keys: Array,
    drawn: Array,
    scratch: Scratch,
    visit: int,
    progress: tuple[int, int, int],
) -> tuple[int, int, int]:
    """Choose a visit's triggers. It returns the new `progress`: `pending`, `tail` and `ended`."""
    pending, tail, ended = progress
    node = number_in(visit)
    walk = walk_in(visit)
    first = integer(ties.offsets[node])
    stop = integer(ties.offsets[node + 1])
    if has_ended(ended, walk) or first == stop:
        return pending, tail, ended
    key = keys[np.uint64(walk)]
    draw = drawn[np.uint64(walk)]
    x = uniform(key, draw)
    draw += 1

    only_one = triggers.exponent == 1 and not triggers.independent
    has_equal_ties = len(ties.ends) == 0 and len(ties.spans) == 0
    if only_one and triggers.willing == 1 and has_equal_ties:  # a short cut for the commonest case
        # A walk then waits for one trigger at most, so `chosen` cannot overflow.
        tie = min(stop - 1, first + int(x * (stop - first)))
        drawn[np.uint64(walk)] = draw
        return _choose(ties, scratch, pending, tie, walk), tail, ended

    point = _first_point(ties, triggers, node, x)
    tie = first - 1
    mean_gap = ties.spans[node] if triggers.independent else math.nan  # NaN: not drawn yet
    while point < 1:
        tie = _tie_at(ties, point, first, stop, tie + 1)
        if pending == len(scratch.chosen):
            tail, ended = follow(ties, scratch, keys, pending, tail, ended)
            pending = integer(0)
        pending = _choose(ties, scratch, pending, tie, walk)
        if only_one or tie == stop - 1:
            break
        if math.isnan(mean_gap):  # the rate is random, and depends on the whole threshold
            gamma = _gamma(1 - triggers.exponent, random_bits(key, draw))
            resisted = ties.resisted[node] * ties.spans[node] if len(ties.resisted) else 0.0
            mean_gap = (resisted + point) / max(gamma, 1e-300)
        # More points in the same tie change nothing, and the process has no memory.
        gap = -mean_gap * math.log(1 - uniform(key, draw + 1))
        point = _end_of(ties, tie, first, stop) + gap
        draw += 2
    drawn[np.uint64(walk)] = draw
    return pending, tail, ended


@inline
def walk_all(
    ties: Ties, triggers: TriggerLaw, keys: Array, turn: int, drawn: Array, scratch: Scratch
) -> tuple[int, int]:
    """Make a walk for each key. It takes and returns what `start_walks` does."""
    tail, ended = start_walks(ties, keys, turn, drawn, scratch)
    head = 0
    pending = integer(0)
    while head < tail or pending:
        if head == tail:
            tail, ended = follow(ties, scratch, keys, pending, tail, ended)
            pending = integer(0)
            continue
        visit = scratch.visits[np.uint64(head)]
        head += 1
        progress = pending, tail, ended
        pending, tail, ended = branch(ties, triggers, keys, drawn, scratch, visit, progress)
    return tail, ended

"""The walks of walks.py, with a clock (Chen, Lu and Zhang, AAAI 2012).

A root must adopt by the deadline. For a node to adopt by some period, one of its triggers must
have done so earlier by the node's delay. So the walks count the periods down together, and reach
each node first with the most time to spare. A walk ends, as it does at a seed, at whoever adopts
for outside reasons in time.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.compile import inline, integer
from sparkcg.kernels.data import Array, Timeline, TriggerLaw
from sparkcg.kernels.timing import delay, outside_period, product_of
from sparkcg.kernels.walks import (
    Scratch,
    Ties,
    branch,
    follow,
    has_ended,
    number_in,
    start_walks,
    walk_in,
)

_NOBODY = -1


class Countdown(NamedTuple):
    """For each period, a list of the visits whose triggers must have adopted by then."""

    timeline: Timeline
    first: Array  # by period: a place in `visits`
    following: Array  # by such a place


def new_countdown(timeline: Timeline, scratch: Scratch) -> Countdown:
    first = np.full(timeline.deadline + 1, _NOBODY, np.int64)
    return Countdown(timeline, first, np.empty(len(scratch.visits), np.int64))


@inline
def _adopts_anyway(
    ties: Ties, timeline: Timeline, key: np.uint64, node: np.uint32, period: int
) -> bool:
    if not len(timeline.hazards):
        return False
    return outside_period(timeline, product_of(timeline, key), ties.keenness, key, node) <= period


@inline
def walk_all_in_time(
    ties: Ties,
    triggers: TriggerLaw,
    keys: Array,
    turn: int,
    drawn: Array,
    scratch: Scratch,
    countdown: Countdown,
) -> tuple[int, int]:
    """It takes and returns what `walk_all` does."""
    timeline, first, following = countdown
    tail, ended = start_walks(ties, keys, turn, drawn, scratch)
    head = waiting = 0
    period = integer(timeline.deadline)
    while head < tail or waiting:
        for place in range(head, tail):  # these must adopt by `period`
            node = number_in(scratch.visits[np.uint64(place)])
            walk = walk_in(scratch.visits[np.uint64(place)])
            key = keys[np.uint64(walk)]
            ended |= _adopts_anyway(ties, timeline, key, node, period) << walk
            met_by = period - delay(timeline, key, node)
            if met_by >= 0 and not has_ended(ended, walk):
                following[np.uint64(place)] = first[np.uint64(met_by)]
                first[np.uint64(met_by)] = place
                waiting += 1
        head = tail
        if not waiting:
            break

        period = period - 1
        pending = integer(0)
        place = first[period]
        first[period] = _NOBODY
        while place != _NOBODY:
            visit = scratch.visits[np.uint64(place)]
            progress = pending, tail, ended
            pending, tail, ended = branch(ties, triggers, keys, drawn, scratch, visit, progress)
            place = following[np.uint64(place)]
            waiting -= 1
        tail, ended = follow(ties, scratch, keys, pending, tail, ended)
    return tail, ended

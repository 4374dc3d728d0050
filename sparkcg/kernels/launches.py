"""Fresh simulations of a launch in time, period by period.

Ties convince as in spread.py, or as in coins.py under Independent Cascade. Whoever is convinced
adopts after their delay. For one seed set, this plays the samples of waves.py much faster.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels import coins, spread
from sparkcg.kernels.cascade import add_by_group, influence, look_ahead, value_of
from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, Timeline
from sparkcg.kernels.thresholds import accepts, draw_snapshot, random_bits
from sparkcg.kernels.timing import NEVER, delay, outside_period, product_of

_NO_ENTRY = 0


class Starters(NamedTuple):
    """The earlier adopters and the seeds."""

    nodes: Array
    periods: Array  # in which each is given the product


class Findings(NamedTuple):
    """All are 0 on entry. The first two have a row for each simulation."""

    by_period: Array  # the value of each period's adopters
    by_group: Array  # it may have no columns
    # By node, how often it adopted, and in a second row the sum of the periods. It may be empty.
    by_node: Array


class Due(NamedTuple):
    """For each period, a list of entries of those who adopt then, unless they have before."""

    first: Array  # by period
    nodes: Array  # by entry, from 1
    following: Array


class Scratch(NamedTuple):
    by_thresholds: spread.Scratch  # the queues of these two hold the newly convinced
    by_coins: coins.Scratch
    due: Due
    adopters: Array  # in order
    has_adopted: Array  # by node


def new_scratch(network: Network, timeline: Timeline, stop: Array) -> Scratch:
    nodes = len(network.totals)
    entries = np.empty((2, 3 * nodes + 1), np.uint32)  # a node may be given, struck and convinced
    return Scratch(
        by_thresholds=spread.new_scratch(network, stop),
        by_coins=coins.new_scratch(network, stop),
        due=Due(np.full(timeline.deadline + 1, _NO_ENTRY, np.uint32), *entries),
        adopters=np.empty(nodes + 1, np.uint32),
        has_adopted=np.zeros(nodes, np.uint8),
    )


@inline
def _note(due: Due, entries: int, node: Index, period: int) -> int:
    """Returns the new number of entries."""
    if period >= len(due.first):
        return entries
    entry = np.uint64(entries + 1)
    due.nodes[entry] = node
    due.following[entry] = due.first[np.uint64(period)]
    due.first[np.uint64(period)] = entry
    return entries + 1


@inline
def _note_first_adopters(
    network: Network, timeline: Timeline, key: np.uint64, starters: Starters, due: Due
) -> int:
    """Those who need no contact. Returns the number of entries."""
    entries = integer(0)
    for place, node in enumerate(starters.nodes):
        if accepts(network.acceptance, key, node):
            entries = _note(due, entries, node, starters.periods[place])
    product = product_of(timeline, key)
    for number in range(len(network.totals) if len(timeline.hazards) else 0):
        period = outside_period(timeline, product, network.keenness, key, number)
        if period != NEVER:
            entries = _note(due, entries, number, period)
    return entries


@inline
def _adopt(scratch: Scratch, node: Index, tail: int) -> int:
    """Queue the node if it has yet to adopt, without a branch."""
    scratch.adopters[np.uint64(tail)] = node
    is_new = 1 - integer(scratch.has_adopted[node])
    scratch.has_adopted[node] = 1
    return tail + is_new


@inline
def _adopt_those_due(scratch: Scratch, period: int, tail: int) -> tuple[int, int]:
    """Returns the end of the adopters, and the number of entries that it took."""
    due = scratch.due
    entry = due.first[period]
    due.first[period] = _NO_ENTRY
    taken = 0
    while entry != _NO_ENTRY:
        tail = _adopt(scratch, due.nodes[entry], tail)
        entry = due.following[entry]
        taken += 1
    return tail, taken


@inline
def _convince(
    network: Network,
    draws: Draws,
    key: np.uint64,
    scratch: Scratch,
    movers: tuple[int, int],
    progress: tuple[int, int, bool],
) -> tuple[int, int]:
    """`progress` counts the convinced and the touched, and tells if thresholds were swept."""
    head, tail = movers
    convinced, touched, is_swept = progress
    if len(network.chances):
        wins = coins.toss_arcs(network, key, scratch.adopters, scratch.by_coins.wins, head, tail)
        return coins.convert_targets(network, scratch.by_coins, wins, convinced), touched
    for place in range(head, tail):
        look_ahead(network, scratch.adopters, place, tail)
        node = scratch.adopters[np.uint64(place)]
        if is_swept:
            convinced = influence(network, scratch.by_thresholds.swept, node, convinced)
        else:
            convinced, touched = spread.influence_sparsely(
                network, draws.thresholds, key, scratch.by_thresholds, node, convinced, touched
            )
    return convinced, touched


@kernel
def simulate(
    network: Network,
    timeline: Timeline,
    draws: Draws,
    starters: Starters,
    found: Findings,
    scratch: Scratch,
) -> None:
    swept, sparse, touched_nodes, stop = scratch.by_thresholds
    by_coins = len(network.chances) > 0
    queue = scratch.by_coins.queue if by_coins else swept.queue
    nodes = len(network.totals)
    undrawn = np.iinfo(sparse.need.dtype).max
    sparse.need[: 0 if by_coins else nodes] = undrawn
    touched_so_far = 0
    for row in range(draws.number):
        if stop[0]:
            return
        key = random_bits(draws.key, draws.first + row)
        is_swept = touched_so_far > spread.SWEEP_FROM * row * nodes
        if is_swept:
            draw_snapshot(network, draws.thresholds, key, swept.need)
        entries = _note_first_adopters(network, timeline, key, starters, scratch.due)
        head = tail = convinced = touched = taken = integer(0)
        for period in range(timeline.deadline + 1):
            tail, count = _adopt_those_due(scratch, period, tail)
            taken += count
            found.by_period[row, period] = value_of(network, scratch.adopters, head, tail)
            for node in scratch.adopters[head : tail if found.by_node.shape[1] else head]:
                found.by_node[0, node] += 1
                found.by_node[1, node] += period
            if period == timeline.deadline or (head == tail and taken == entries):
                break
            before = convinced
            progress = convinced, touched, is_swept
            convinced, touched = _convince(network, draws, key, scratch, (head, tail), progress)
            head = tail
            for node in queue[before:convinced]:
                periods = delay(timeline, key, node)
                if periods == 1:
                    tail = _adopt(scratch, node, tail)
                else:
                    entries = _note(scratch.due, entries, node, period + periods)

        add_by_group(network, scratch.adopters[:tail], found.by_group[row])
        for node in scratch.adopters[:tail]:
            scratch.has_adopted[node] = 0
        for node in queue[: convinced if by_coins else 0]:
            scratch.by_coins.is_waiting[node] = 1
        for node in touched_nodes[:touched]:
            sparse.need[node] = undrawn
        touched_so_far += nodes // 4 if is_swept else touched  # as in spread.py

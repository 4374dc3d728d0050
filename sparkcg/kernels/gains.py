"""Marginal gains of many candidates: a cascade from each on top of the seeds, then an undo.

Costly cascades are shared through *pivots*. Adoption is monotone, so a candidate that converts a
pivot gains exactly what the pivot gains, plus its own gain once the pivot has adopted. Such a
candidate is set aside as soon as that is known, and each pivot's cascade then runs once for all
that wait on it. This spares both the giant cascade of low thresholds and a hub's long edge list.

So a snapshot takes two phases. The first scores every candidate that meets no costly pivot, and
makes a new pivot of each whose own cascade is costly. The second scores those who wait. The *cost*
of a cascade is the number of arcs that it crosses. Pivots change the time, and never a gain.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import (
    add_by_group,
    adopt,
    degree,
    fetch_arcs,
    influence,
    look_ahead,
    look_far_ahead,
    value_of,
    withdraw,
)
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, State
from sparkcg.kernels.pivots import (
    NOBODY,
    Pivots,
    add_pivot,
    best_connected,
    easy_first,
    new_pivots,
    trace_back,
    wait,
)
from sparkcg.kernels.thresholds import accepts, draw_snapshot, random_bits

# A cascade over fewer arcs than this is cheaper to repeat than to share.
PIVOT_ARCS = 48
# A cascade that costs this many times its first node's degree has passed through a hub.
_THROUGH_A_HUB = 8
# Copying all the needs of a snapshot pays if over one node in this many is a candidate.
_COPY_FROM = 8

UNDRAWN = -1
_GIVEN_UP = -1


class Kept(NamedTuple):
    """The first snapshots' states, which last from call to call."""

    needs: Array  # a row each
    starters: int  # how many starters have adopted in them, or UNDRAWN


class Batch(NamedTuple):
    candidates: Array
    gains: Array  # by candidate's position
    pivots: Pivots
    saved: Array  # a copy of the snapshot's needs; empty in a small batch
    order: Array  # room for the candidates' positions, and one more
    stop: Array  # set from outside, to cancel
    in_turn: bool  # whether each candidate comes on top of those before it
    by_group: Array  # the gains by position and group, if any; the last row is a pivot's


def new_batch(
    network: Network, candidates: Array, stop: Array, in_turn: bool, groups: int = 0
) -> Batch:
    nodes = len(network.totals)
    count = len(candidates)
    is_large = in_turn or _COPY_FROM * count > nodes
    if not is_large:  # a few hubs are as much work as many others
        is_large = (network.offsets[candidates + 1] - network.offsets[candidates]).sum() > nodes
    return Batch(
        candidates=candidates,
        gains=np.zeros(count, np.int64),
        pivots=new_pivots(nodes, count),
        saved=np.empty(nodes if is_large else 0, network.weights.dtype),
        order=np.empty(count + 1, np.uint32),
        stop=stop,
        in_turn=in_turn,
        by_group=np.zeros((count + 1, groups), np.int64),
    )


@inline
def _is_large(batch: Batch) -> bool:
    """Whether a pass over all nodes is little beside the batch's own work."""
    return len(batch.saved) > 0


@inline
def _copy(source: Array, to: Array) -> None:
    for node in range(len(source)):
        to[node] = source[node]


@inline
def _credit(
    network: Network, queue: Array, batch: Batch, position: int, start: int, stop: int
) -> None:
    """Add the adopters of ``queue[start:stop]`` to a candidate's gain."""
    batch.gains[position] += value_of(network, queue, start, stop)
    if batch.by_group.shape[1]:
        add_by_group(network, queue[start:stop], batch.by_group[position])


@inline
def _credit_pivot(batch: Batch, position: int, pivot_gain: int) -> None:
    batch.gains[position] += pivot_gain
    for group in range(batch.by_group.shape[1]):
        batch.by_group[position, group] += batch.by_group[-1, group]


@inline
def _undo(network: Network, state: State, batch: Batch, start: int, stop: int, cost: int) -> None:
    """Undo the adoptions of ``queue[start:stop]``, by copying the needs back if that is quicker."""
    if start == 0 and _is_large(batch) and len(batch.saved) < 2 * cost:
        _copy(batch.saved, state.need)
    else:
        withdraw(network, state, start, stop)


@inline
def _explore(
    network: Network, state: State, batch: Batch, node: Index, start: int, allowed_cost: int
) -> tuple[int, int, int]:
    """Cascade from `node`, with the queue from `start` on, and undo it.

    It gives up on meeting a pivot that costs more than `allowed_cost` plus twice its own cost so
    far. Returns the end of the queue or else _GIVEN_UP, the cost, and the costliest pivot met.
    """
    need, queue = state
    pivots = batch.pivots
    old_need = need[node]
    need[node] = 0
    queue[start] = node
    head = start
    tail = start + 1
    cost = met = met_cost = 0
    while head < tail and met_cost <= allowed_cost + 2 * cost:
        look_ahead(network, queue, head, tail)
        look_far_ahead(network, state, head, tail)
        adopter = queue[np.uint64(head)]
        head += 1
        first_new = tail
        tail = influence(network, state, adopter, tail)
        cost += degree(network, adopter)
        for position in range(first_new, tail):
            fetch_arcs(network, queue[np.uint64(position)])
            pivot = pivots.of[queue[np.uint64(position)]]
            if pivots.cost[pivot] > met_cost:
                met = integer(pivot)
                met_cost = pivots.cost[pivot]
    _undo(network, state, batch, start, head, cost)
    need[node] = old_need
    return (tail if head == tail else _GIVEN_UP), cost, met


@inner
def _score_or_set_aside(network: Network, state: State, batch: Batch, key: np.uint64) -> int:
    """The first phase. Returns the number of pivots."""
    need, queue = state
    candidates, _, pivots, _, order, stop, _, _ = batch
    zero = integer(0)
    count = zero
    giant_cost = 4 * len(need) + len(network.targets) // 8  # about what tracing back costs
    easy_first(network, need, candidates, order)
    for turn in range(len(candidates)):
        position = integer(order[turn])
        node = candidates[position]
        if need[node] <= 0 or stop[0] or not accepts(network.acceptance, key, node):
            continue
        if pivots.of[node]:
            wait(pivots, integer(pivots.of[node]), position, node)
            continue
        tail, cost, met = _explore(network, state, batch, node, zero, zero)
        if tail == _GIVEN_UP:
            wait(pivots, met, position, node)
            continue
        _credit(network, queue, batch, position, zero, tail)

        if 2 * pivots.cost[met] > cost:  # most of its cascade is that pivot's
            pivots.of[node] = met
        elif cost >= PIVOT_ARCS:
            count += 1
            add_pivot(pivots, count, node, cost)
            others_follow = turn + 2 < len(candidates)
            if others_follow and cost > _THROUGH_A_HUB * degree(network, node):
                count = _add_hub_as_pivot(network, state, batch, count, tail)
            # Many convert a giant, and each would run far before it met the pivot.
            if _is_large(batch) and cost > giant_cost:
                trace_back(network, need, candidates, pivots.of, pivots.of[node])
    return count


@inline
def _add_hub_as_pivot(network: Network, state: State, batch: Batch, last: int, tail: int) -> int:
    """Others may never convert the `last` pivot, but are likely to convert the hub that it did.

    ``queue[:tail]`` still holds that pivot's cascade. Returns the new number of pivots.
    """
    pivots = batch.pivots
    hub = best_connected(network, state.queue, tail)
    if pivots.of[hub]:
        return last
    hub_tail, hub_cost, _ = _explore(network, state, batch, hub, integer(0), integer(0))
    if hub_tail == _GIVEN_UP or hub_cost < PIVOT_ARCS:
        return last
    add_pivot(pivots, last + 1, hub, hub_cost)
    if 2 * hub_cost > pivots.cost[last]:
        pivots.of[pivots.node[last]] = last + 1
    return last + 1


@inline
def _score_waiting(network: Network, state: State, batch: Batch, pivot: int) -> None:
    """Score those that wait on `pivot`, or pass them on to a pivot over twice as costly."""
    need, queue = state
    candidates, _, pivots, _, _, stop, _, by_group = batch
    zero = integer(0)
    old_need = need[pivots.node[pivot]]
    pivot_tail = adopt(network, state, pivots.node[pivot], zero)
    pivot_gain = value_of(network, queue, zero, pivot_tail)
    for group in range(by_group.shape[1]):
        by_group[-1, group] = 0
    add_by_group(network, queue[:pivot_tail], by_group[-1])
    following = pivots.first_waiting[pivot]
    pivots.first_waiting[pivot] = NOBODY
    while following != NOBODY and not stop[0]:
        position = following
        following = pivots.next_waiting[position]
        node = candidates[position]
        if following != NOBODY:
            fetch_arcs(network, candidates[following])
        if need[node] <= 0:
            _credit_pivot(batch, position, pivot_gain)
            continue
        tail, _, met = _explore(network, state, batch, node, pivot_tail, 2 * pivots.cost[pivot])
        if tail == _GIVEN_UP:
            wait(pivots, met, position, node)
        else:
            _credit_pivot(batch, position, pivot_gain)
            _credit(network, queue, batch, position, pivot_tail, tail)
    _undo(network, state, batch, zero, pivot_tail, pivots.cost[pivot])
    need[pivots.node[pivot]] = old_need


@inner
def _add_snapshot_gains(network: Network, state: State, batch: Batch, key: np.uint64) -> None:
    """Add each candidate's gain on `state`, which is left as it was. `key` is the snapshot's."""
    pivots = batch.pivots
    if _is_large(batch):
        _copy(state.need, batch.saved)
    count = _score_or_set_aside(network, state, batch, key)

    # Cheap pivots go first, in bands of a factor two: candidates only move to a later band.
    band_end = 2 * PIVOT_ARCS
    bands_remain = True
    while bands_remain:
        bands_remain = False
        for pivot in range(1, count + 1):
            if pivots.cost[pivot] >= band_end:
                bands_remain = True  # even if nobody waits on it yet
            elif pivots.first_waiting[pivot] != NOBODY:
                _score_waiting(network, state, batch, pivot)
        band_end *= 2

    # The next snapshot has other pivots.
    for pivot in range(1, count + 1):
        pivots.of[pivots.node[pivot]] = 0
    for node in batch.candidates:
        pivots.of[node] = 0


@inner
def _add_gains_in_turn(network: Network, state: State, batch: Batch, key: np.uint64) -> None:
    _copy(state.need, batch.saved)
    for position, node in enumerate(batch.candidates):
        if accepts(network.acceptance, key, node):
            tail = adopt(network, state, node, integer(0))
            batch.gains[position] += value_of(network, state.queue, integer(0), tail)
    _copy(batch.saved, state.need)


@kernel
def add_gains(
    network: Network, draws: Draws, kept: Kept, starters: Array, spare: State, batch: Batch
) -> None:
    """Add up each candidate's gain on top of `starters`: the earlier adopters and the seeds.

    A snapshot that is not `kept` is drawn anew, in `spare`.
    """
    for row in range(draws.number):
        if batch.stop[0]:
            return
        is_kept = row < len(kept.needs)
        state = State(kept.needs[row] if is_kept else spare.need, spare.queue)
        applied = kept.starters if is_kept else UNDRAWN
        key = random_bits(draws.key, draws.first + row)
        if applied == UNDRAWN:
            draw_snapshot(network, draws.thresholds, key, state.need)
        for node in starters[max(applied, 0) :]:
            if accepts(network.acceptance, key, node):
                adopt(network, state, node, integer(0))
        if batch.in_turn:
            _add_gains_in_turn(network, state, batch, key)
        else:
            _add_snapshot_gains(network, state, batch, key)

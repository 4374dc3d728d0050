"""Marginal gains of many candidates: a cascade from each on top of the seeds, then an undo.

Costly cascades are shared through *pivots*. Adoption is monotone, so a candidate that converts a
pivot gains exactly what the pivot gains, plus its own gain once the pivot has adopted. Such a
candidate is set aside as soon as that is known, and each pivot's cascade then runs once for all
that wait on it. This spares both the giant cascade of low thresholds and a hub's long edge list.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import (
    adopt,
    degree,
    fetch_arcs,
    influence,
    look_ahead,
    withdraw,
    worth,
)
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, State
from sparkcg.kernels.pivots import (
    Pivots,
    add_pivot,
    best_connected,
    easy_first,
    new_pivots,
    trace_back,
    wait,
)
from sparkcg.kernels.thresholds import draw_snapshot, random_bits

# A cascade over fewer arcs than this is cheaper to repeat than to share.
PIVOT_ARCS = 48
UNDRAWN = -1


class Kept(NamedTuple):
    """The first snapshots' states, which last from call to call."""

    needs: Array  # a row each
    starters: int  # how many starters have adopted in them, or UNDRAWN


class Batch(NamedTuple):
    candidates: Array
    gains: Array  # by candidate's position
    pivots: Pivots
    saved: Array  # a copy of the snapshot's needs; empty if the batch is too small to pay for it
    order: Array  # room for the candidates' positions, and one more
    stop: Array


def new_batch(network: Network, candidates: Array, stop: Array) -> Batch:
    nodes, count = len(network.totals), len(candidates)
    saved = np.empty(nodes if 8 * count > nodes else 0, network.weights.dtype)
    gains, order = np.zeros(count, np.int64), np.empty(count + 1, np.uint32)
    return Batch(candidates, gains, new_pivots(nodes, count), saved, order, stop)


@inline
def _copy(source: Array, to: Array) -> None:
    for node in range(len(source)):
        to[node] = source[node]


@inline
def _undo(network: Network, state: State, saved: Array, start: int, stop: int, cost: int) -> None:
    if start == 0 and 0 < len(saved) < 2 * cost:
        _copy(saved, state.need)
    else:
        withdraw(network, state, start, stop)


@inline
def _explore(
    network: Network, state: State, batch: Batch, node: Index, start: int, floor: int
) -> tuple[int, int, int]:
    """Cascade from `node` and undo it, giving up at a pivot that costs over `floor`.

    Returns the end of the queue (-1 if given up), the arcs crossed and the costliest pivot met.
    """
    (need, queue), pivots = state, batch.pivots
    lacking = need[node]
    need[node] = 0
    queue[start] = node
    head, tail = start, start + 1
    cost = met = met_cost = 0
    while head < tail and met_cost <= floor + 2 * cost:
        look_ahead(network, queue, head, tail)
        adopter = queue[np.uint64(head)]
        head += 1
        seen = tail
        tail = influence(network, state, adopter, tail)
        cost += degree(network, adopter)
        for position in range(seen, tail):
            fetch_arcs(network, queue[np.uint64(position)])
            pivot = pivots.of[queue[np.uint64(position)]]
            if pivots.cost[pivot] > met_cost:
                met, met_cost = integer(pivot), pivots.cost[pivot]
    _undo(network, state, batch.saved, start, head, cost)
    need[node] = lacking
    return (tail if head == tail else -1), cost, met


@inner
def _score_or_set_aside(network: Network, state: State, batch: Batch) -> int:
    """Score each candidate or make it wait on a pivot. Returns the number of pivots."""
    (need, queue), (candidates, gains, pivots, saved, order, stop) = state, batch
    count = origin = integer(0)
    easy_first(network, need, candidates, order)
    for turn in range(len(candidates)):
        position = integer(order[turn])
        node = candidates[position]
        if need[node] <= 0 or stop[0]:
            continue
        if pivots.of[node]:
            wait(pivots, integer(pivots.of[node]), position, node)
            continue
        tail, cost, met = _explore(network, state, batch, node, origin, origin)
        if tail < 0:
            wait(pivots, met, position, node)
            continue
        gains[position] += worth(network, queue, origin, tail)
        if 2 * pivots.cost[met] > cost:
            pivots.of[node] = met
        elif cost >= PIVOT_ARCS:
            count += 1
            add_pivot(pivots, count, node, cost)
            # Others may never convert this node, but are likely to convert the hub that it did.
            if cost > 8 * degree(network, node) and turn + 2 < len(candidates):
                hub = best_connected(network, queue, tail)
                if not pivots.of[hub]:
                    tail, hub_cost, _ = _explore(network, state, batch, hub, origin, origin)
                    if tail >= 0 and hub_cost >= PIVOT_ARCS:
                        count += 1
                        add_pivot(pivots, count, hub, hub_cost)
                        if 2 * hub_cost > cost:
                            pivots.of[node] = count
            # Many convert a giant, and each would run far before it met the pivot.
            if len(saved) and cost > 4 * len(need) + len(network.targets) // 8:
                trace_back(network, need, candidates, pivots.of, pivots.of[node])
    return count


@inline
def _score_waiting(network: Network, state: State, batch: Batch, pivot: int) -> None:
    """Score those that wait on `pivot`, or pass them on to a pivot over twice as costly."""
    (need, queue), (candidates, gains, pivots, saved, _, stop) = state, batch
    origin = integer(0)
    lacking = need[pivots.node[pivot]]
    shared = adopt(network, state, pivots.node[pivot], origin)
    shared_gain = worth(network, queue, origin, shared)
    following = pivots.first_waiting[pivot]
    pivots.first_waiting[pivot] = -1
    while following >= 0 and not stop[0]:
        position, following = following, pivots.next_waiting[following]
        node = candidates[position]
        if following >= 0:
            fetch_arcs(network, candidates[following])
        if need[node] <= 0:
            gains[position] += shared_gain
            continue
        tail, _, met = _explore(network, state, batch, node, shared, 2 * pivots.cost[pivot])
        if tail < 0:
            wait(pivots, met, position, node)
        else:
            gains[position] += shared_gain + worth(network, queue, shared, tail)
    _undo(network, state, saved, origin, shared, pivots.cost[pivot])
    need[pivots.node[pivot]] = lacking


@inner
def _add_snapshot_gains(network: Network, state: State, batch: Batch) -> None:
    """Add each candidate's gain on `state`, which is left as it was."""
    _copy(state.need[: len(batch.saved)], batch.saved)
    pivots, count = batch.pivots, _score_or_set_aside(network, state, batch)
    # Cheap pivots go first, in bands of a factor two: candidates only move to a later band.
    band, unfinished = 2 * PIVOT_ARCS, True
    while unfinished:
        unfinished = False
        for pivot in range(1, count + 1):
            if pivots.cost[pivot] >= band:
                unfinished = True  # even if nobody waits on it yet
            elif pivots.first_waiting[pivot] >= 0:
                _score_waiting(network, state, batch, pivot)
        band *= 2
    for pivot in range(1, count + 1):
        pivots.of[pivots.node[pivot]] = 0
    for node in batch.candidates:
        pivots.of[node] = 0


@kernel
def add_gains(
    network: Network, draws: Draws, kept: Kept, starters: Array, spare: State, batch: Batch
) -> None:
    """Add up each candidate's gain on top of `starters`. Snapshots not `kept` use `spare`."""
    for row in range(draws.number):
        if batch.stop[0]:
            return
        is_kept = row < len(kept.needs)
        state = State(kept.needs[row] if is_kept else spare.need, spare.queue)
        applied = kept.starters if is_kept else UNDRAWN
        if applied == UNDRAWN:
            key = random_bits(draws.key, draws.first + row)
            draw_snapshot(network, draws.thresholds, key, state.need)
        for position in range(max(applied, 0), len(starters)):
            adopt(network, state, starters[position], integer(0))
        _add_snapshot_gains(network, state, batch)

"""A stack of seeds, played on some snapshots.

Pushing a seed runs its cascade on top of the seeds below it, and popping it undoes that cascade.
Either costs only the arcs of those who adopt through it, so trying a seed out is cheap.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.cascade import adopt, degree, value_of, withdraw
from sparkcg.kernels.compile import inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, State
from sparkcg.kernels.thresholds import accepts, draw_snapshot, random_bits

# Work is counted in arcs crossed. These steps take about as long as so many arcs do.
_SEED_WORK = 30
_ADOPTER_WORK = 12


class SeedStack(NamedTuple):
    """At *depth* d, those of the first d seeds who accept have adopted."""

    keys: Array  # by snapshot
    needs: Array  # by snapshot, then by node: the weight that it lacks, 0 or less if it adopted
    adopters: Array  # by snapshot, in the order in which they adopted
    adopter_counts: Array  # by depth, then by snapshot
    seeds: Array  # from the bottom up
    seed_needs: Array  # by seed, then by snapshot: its need before it was pushed
    totals: Array  # by depth: the value of all adopters, over all snapshots
    work: Array  # one number, which `pop` adds to for itself and for the pushes


def new_seed_stack(network: Network, draws: Draws, most_seeds: int) -> SeedStack:
    """With the node table's adopters at depth 0."""
    nodes = len(network.totals)
    depths = most_seeds + 1
    stack = SeedStack(
        keys=np.empty(draws.number, np.uint64),
        needs=np.empty((draws.number, nodes), network.weights.dtype),
        adopters=np.empty((draws.number, nodes + 1), np.uint32),
        adopter_counts=np.zeros((depths, draws.number), np.int64),
        seeds=np.zeros(depths, np.int64),
        seed_needs=np.zeros((depths, draws.number), np.int64),
        totals=np.zeros(depths, np.int64),
        work=np.zeros(1, np.int64),
    )
    _draw_snapshots(network, draws, stack)
    return stack


@kernel
def _draw_snapshots(network: Network, draws: Draws, stack: SeedStack) -> None:
    for row in range(draws.number):
        state = State(stack.needs[row], stack.adopters[row])
        stack.keys[row] = random_bits(draws.key, draws.first + row)
        draw_snapshot(network, draws.thresholds, stack.keys[row], state.need)
        tail = integer(0)
        for node in network.adopted:
            tail = adopt(network, state, integer(node), tail)
        stack.adopter_counts[0, row] = tail
        stack.totals[0] += value_of(network, state.queue, integer(0), tail)


@inner
def push(network: Network, stack: SeedStack, depth: int, node: Index) -> int:
    """Returns the new depth."""
    total = stack.totals[depth]
    for row in range(len(stack.needs)):
        state = State(stack.needs[row], stack.adopters[row])
        stack.seed_needs[depth, row] = state.need[node]
        start = stack.adopter_counts[depth, row]
        tail = start
        if accepts(network.acceptance, stack.keys[row], node):
            tail = adopt(network, state, node, start)
        stack.adopter_counts[depth + 1, row] = tail
        total += value_of(network, state.queue, start, tail)
    stack.seeds[depth] = node
    stack.totals[depth + 1] = total
    return depth + 1


@inner
def pop(network: Network, stack: SeedStack, depth: int, new_depth: int) -> int:
    """Take off the seeds above `new_depth`, and return it."""
    work = 0
    for row in range(len(stack.needs)):
        state = State(stack.needs[row], stack.adopters[row])
        for level in range(depth - 1, new_depth - 1, -1):
            start = stack.adopter_counts[level, row]
            stop = stack.adopter_counts[level + 1, row]
            withdraw(network, state, start, stop)
            state.need[stack.seeds[level]] = stack.seed_needs[level, row]
            work += _SEED_WORK
            for position in range(start, stop):
                work += _ADOPTER_WORK + degree(network, state.queue[np.uint64(position)])
    stack.work[0] += work
    return new_depth

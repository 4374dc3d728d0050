"""Local search on a seed set: each seed in turn is left out, and dropped, kept or swapped.

Leaving out each of k seeds takes k log k pushes, not k^2: the others go onto the board in blocks
of 1, 2, 4, ... slots, and from one slot to the next only the smallest blocks change.
"""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.board import Board, pop, push
from sparkcg.kernels.cascade import degree
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Network
from sparkcg.kernels.thresholds import random_bits, uniform

EMPTY, _NO_KEY = -1, np.uint64(0)


class Terms(NamedTuple):
    costs: Array  # by node; infinite if it may not be picked
    appeal: Array  # by node: the logarithm of its pull
    ranking: Array  # the candidates, by their pull for their cost
    goal: int  # a seed is dropped if the others reach this total
    most: int  # the total if everyone adopts


class Heat(NamedTuple):
    """A swap is drawn with the weight exp(total / temperature + bias * appeal - cost / price)."""

    temperature: float = 0.0  # 0 tries no swaps
    bias: float = 0.0
    price: float = 1.0
    key: np.uint64 = _NO_KEY


class Sweep(NamedTuple):
    slots: Array  # each a seed, or EMPTY once it is dropped
    losses: Array  # by slot: what its seed added to all the others
    holes: Array  # room for the candidates who have not adopted
    heat: Heat
    most_work: float


@kernel
def take_until_reached(network: Network, board: Board, terms: Terms, order: Array) -> int:
    """Push those of `order` who have not adopted yet, and pop them. Returns how many."""
    depth = integer(0)
    for node in order:
        if board.totals[depth] >= terms.goal or depth + 1 == len(board.nodes):
            break
        if board.needs[:, node].max() > 0:
            depth = push(network, board, depth, integer(node))
    pop(network, board, depth, integer(0))
    return depth


@inline
def _neighbour(network: Network, node: int, x: float) -> int:
    count = degree(network, node)
    return integer(network.targets[network.offsets[node] + int(x * count)]) if count else node


@inline
def _proposal(
    network: Network,
    board: Board,
    terms: Terms,
    sweep: Sweep,
    depth: int,
    seed: int,
    key: np.uint64,
) -> int:
    """Someone appealing, still to be reached, near an adopter, or near the seed left out."""
    way, x, node = 8 * uniform(key, 0), uniform(key, 1), seed
    if way < 2:
        return integer(terms.ranking[int((len(terms.ranking) + 1) ** x) - 1])
    if way < 3 and len(sweep.holes):
        return integer(sweep.holes[int(x * len(sweep.holes))])
    if way < 5:
        adopters = board.tails[depth, 0]
        node = integer(board.queues[0, int(x * adopters)] if adopters else terms.ranking[0])
    node = _neighbour(network, node, uniform(key, 2))
    return node if uniform(key, 3) < 0.5 else _neighbour(network, node, uniform(key, 4))


@inline
def _bonus(terms: Terms, heat: Heat, node: int, key: np.uint64) -> float:
    """With Gumbel's noise, the best of several scores is a draw by their exponentials."""
    noise = -math.log(-math.log(uniform(key, 5) + 2.0**-54))
    return float(heat.bias * terms.appeal[node] - terms.costs[node] / heat.price + noise)


@inner
def _choose(
    network: Network, board: Board, terms: Terms, sweep: Sweep, depth: int, slot: int, total: int
) -> tuple[int, int]:
    """The slot's next seed, and the total with it. Trials get as much work as getting here took."""
    chosen = seed = integer(sweep.slots[slot])
    heat, allowed = sweep.heat, 2 * board.work[0]
    least = terms.goal if total >= terms.goal else 0  # once reached, the goal is never given up
    slot_key = random_bits(heat.key, slot)
    bar = total / heat.temperature + _bonus(terms, heat, seed, slot_key)
    for trial in range(6, 300):
        key = random_bits(slot_key, trial)
        node = _proposal(network, board, terms, sweep, depth, seed, key)
        board.work[0] += 15
        if node != seed and board.needs[int(uniform(key, 6) * len(board.needs)), node] > 0:
            bonus = _bonus(terms, heat, node, key)
            if terms.most / heat.temperature + bonus > bar:
                reached = board.totals[push(network, board, depth, node)]
                pop(network, board, depth + 1, depth)
                if reached >= least and reached / heat.temperature + bonus > bar:
                    chosen, total, bar = node, reached, reached / heat.temperature + bonus
        if trial > 12 and board.work[0] > allowed:
            break
    return chosen, total


@inner
def _push_block(network: Network, board: Board, depth: int, slots: Array) -> int:
    for node in slots:
        if node != EMPTY:
            depth = push(network, board, depth, node)
    return depth


@kernel
def sweep_slots(
    network: Network, board: Board, terms: Terms, sweep: Sweep, stop: Array
) -> tuple[int, int]:
    """Returns the total afterwards, and the work."""
    slots, zero = sweep.slots, integer(0)
    depth, board.work[0] = _push_block(network, board, zero, slots), 0
    total, work, holes = board.totals[depth], 0, 0
    if 2 * board.tails[depth, 0] > len(terms.ranking):  # or else they are easy to come by
        for node in terms.ranking:
            sweep.holes[holes] = node
            holes += board.needs[0, node] > 0
    sweep = Sweep(slots, sweep.losses, sweep.holes[:holes], sweep.heat, sweep.most_work)
    depth, depths = pop(network, board, depth, zero), np.zeros(64, np.int64)
    for slot in range(len(slots)):
        work, board.work[0] = work + board.work[0], 0
        if stop[0] or work > sweep.most_work:
            break
        top = 40
        if slot:
            top = 0
            while not slot >> top & 1:
                top += 1
            depth = pop(network, board, depth, depths[top])
            depth = _push_block(network, board, depth, slots[slot - (1 << top) : slot])
        for level in range(top - 1, -1, -1):
            depths[level] = depth
            block = slots[slot + (1 << level) : slot + (2 << level)]
            depth = _push_block(network, board, depth, block)

        if board.totals[depth] >= terms.goal:
            slots[slot], total = EMPTY, board.totals[depth]
        elif sweep.heat.temperature:
            slots[slot], total = _choose(network, board, terms, sweep, depth, slot, total)
        sweep.losses[slot] = total - board.totals[depth]
    pop(network, board, depth, zero)
    return total, work + board.work[0]

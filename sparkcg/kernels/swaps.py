"""A sweep over a seed set: each seed in turn is left out, and is then dropped, kept or swapped.

A *snapshot* is one draw of everyone's threshold, and a *total* is the value of all adopters, summed
over the snapshots. On the *seed stack*, a push runs one seed's cascade and a pop undoes it.

Seeds stand in numbered *slots*. To judge a slot, the seeds of all the other slots must be on the
seed stack. Pushing them anew for each of k slots would take k² pushes. Instead the slots form the
leaves of a binary tree, and the stack holds one block of slots for each level of it: the sibling
of the current slot's ancestor, with the largest block at the bottom. For slot 5 of 8 it holds 0-3,
6-7 and 4. From one slot to the next, mostly just the small blocks at the top change, so a sweep
takes k log k pushes.

A swap is a step of simulated annealing by the heat bath rule. Some nodes are proposed for the
slot, and one of them, or the old seed, is drawn from a Gibbs distribution. Proposals are uneven
and nothing corrects for that, as the aim is a good set, not a fair sample.
"""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.capacities import Capacities, fits, release, take
from sparkcg.kernels.cascade import arcs, degree, weight_of
from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Network
from sparkcg.kernels.seed_stack import SeedStack, pop, push
from sparkcg.kernels.thresholds import random_bits, uniform

EMPTY = -1
_LEVELS = 40  # of the tree, which is more than any number of slots needs
_NO_KEY = np.uint64(0)

# A trial has a random key, from which each of these choices draws a number of its own.
_KIND, _WHICH, _FIRST_HOP, _HOP_COUNT, _SECOND_HOP, _NOISE, _SNAPSHOT = range(7)

# The slot's key gives the old seed its noise, and its later numbers are the keys of the trials.
_TRIAL_KEYS_FROM = _NOISE + 1
_FEWEST_TRIALS = 8  # for a slot, however much work they take
_MOST_TRIALS = 294
_TRIAL_WORK = 15  # the overhead of one proposal, in arcs crossed

# A uniform number picks the kind of a proposal: the first whose bound it lies below.
_FROM_RANKING = 2 / 8
_A_HOLDOUT = _FROM_RANKING + 1 / 8  # if none is listed, the next kind stands in
_NEAR_AN_ADOPTER = _A_HOLDOUT + 2 / 8  # and the rest are near the seed that is left out


class Candidates(NamedTuple):
    prices: Array  # by node; infinite if it is no candidate
    log_influence: Array  # by node: the logarithm of a rough guess at how many it sways
    ranking: Array  # the candidates, by influence for their price, the best first


class Gibbs(NamedTuple):
    """A node is drawn with a weight that is the exponential of its score:

    total / temperature + influence_weight * log_influence - price_weight * price
    """

    temperature: float = 0.0  # 0 tries no swaps
    influence_weight: float = 0.0
    price_weight: float = 0.0
    key: np.uint64 = _NO_KEY


class Sweep(NamedTuple):
    slots: Array  # each a seed or EMPTY; the sweep changes them
    losses: Array  # by slot: what its seed added to all the others when the sweep came by
    holdouts: Array  # room for a list of the candidates whom the seeds do not convert
    capacities: Capacities  # k, a budget and the like, with nothing taken at the start
    gibbs: Gibbs
    goal: int  # a seed is dropped if the others reach this total
    everyone: int  # the total if everyone adopts
    most_work: float  # after this, the remaining slots stay as they are


@kernel
def add_influence(network: Network, nodes: Array, influence: Array) -> None:
    """The rounding of one running sum breaks ties. The published records were met with these."""
    running = 0.0
    for node in nodes:
        before = running
        for arc in arcs(network, node):
            total = max(network.totals[network.targets[arc]], 1e-9)
            running += min(weight_of(network, arc) / total, 1)
        influence[node] += running - before


@kernel
def take_until_reached(network: Network, stack: SeedStack, ranking: Array, goal: int) -> int:
    """Push the nodes of `ranking` that have not adopted yet. Returns how many it took.

    That makes a first seed set to sweep. It is popped again, but stays in `stack.seeds`.
    """
    depth = integer(0)
    for node in ranking:
        if stack.totals[depth] >= goal or depth + 1 == len(stack.seeds):
            break
        if stack.needs[:, node].max() > 0:
            depth = push(network, stack, depth, integer(node))
    pop(network, stack, depth, integer(0))
    return depth


@kernel
def sweep_slots(
    network: Network, stack: SeedStack, candidates: Candidates, sweep: Sweep, stop: Array
) -> tuple[int, int]:
    """Returns the seeds' total afterwards, and the work. The stack starts and ends empty.

    Another thread sets ``stop[0]`` to cancel the sweep.
    """
    slots = sweep.slots
    for seed in slots:
        if seed != EMPTY:
            take(sweep.capacities, seed)
    depth = _push_block(network, stack, integer(0), slots)
    total = stack.totals[depth]
    holdouts = sweep.holdouts[: _list_holdouts(stack, candidates, depth, sweep.holdouts)]
    stack.work[0] = 0
    depth = pop(network, stack, depth, integer(0))

    depth_below = np.zeros(_LEVELS, np.int64)  # by level: the depth at which its block starts
    work = 0
    for slot in range(len(slots)):
        work += stack.work[0]
        stack.work[0] = 0
        if stop[0] or work > sweep.most_work:
            break
        depth = _stack_all_but(network, stack, slots, slot, depth, depth_below)
        others_total = stack.totals[depth]
        if slots[slot] != EMPTY:
            release(sweep.capacities, slots[slot])
        if others_total >= sweep.goal:
            slots[slot] = EMPTY
            total = others_total
        elif sweep.gibbs.temperature:
            slots[slot], total = _draw_seed(
                network, stack, candidates, sweep, holdouts, depth, slot, total
            )
        if slots[slot] != EMPTY:
            take(sweep.capacities, slots[slot])
        sweep.losses[slot] = total - others_total
    pop(network, stack, depth, integer(0))
    return total, work + stack.work[0]


@inline
def _list_holdouts(stack: SeedStack, candidates: Candidates, depth: int, room: Array) -> int:
    """List the candidates who do not adopt in the first snapshot. Returns how many.

    While most hold out, any proposal finds one, so none is listed.
    """
    count = 0
    if 2 * stack.adopter_counts[depth, 0] > len(candidates.ranking):
        for node in candidates.ranking:
            room[count] = node  # always written and not always counted, which saves a branch
            count += stack.needs[0, node] > 0
    return count


@inner
def _push_block(network: Network, stack: SeedStack, depth: int, block: Array) -> int:
    for seed in block:
        if seed != EMPTY:
            depth = push(network, stack, depth, seed)
    return depth


@inline
def _stack_all_but(
    network: Network, stack: SeedStack, slots: Array, slot: int, depth: int, depth_below: Array
) -> int:
    """Turn the stack for the slot before into the one for this slot. Returns its depth."""
    turning_level = _LEVELS
    if slot > 0:
        # The slot's lowest set bit tells where its path in the tree parts from the last slot's.
        # From there up the blocks stay. There, the block that was just swept becomes the sibling.
        turning_level = 0
        while not slot >> turning_level & 1:
            turning_level += 1
        depth = pop(network, stack, depth, depth_below[turning_level])
        depth = _push_block(network, stack, depth, slots[slot - (1 << turning_level) : slot])
    # At each lower level, the slot is the first of its block, so the sibling is the next block.
    for level in range(turning_level - 1, -1, -1):
        depth_below[level] = depth
        size = 1 << level
        depth = _push_block(network, stack, depth, slots[slot + size : slot + 2 * size])
    return depth


@inner
def _draw_seed(
    network: Network,
    stack: SeedStack,
    candidates: Candidates,
    sweep: Sweep,
    holdouts: Array,
    depth: int,
    slot: int,
    total: int,
) -> tuple[int, int]:
    """The slot's next seed, and the total with it. `total` is that with the old seed."""
    gibbs = sweep.gibbs
    old_seed = integer(sweep.slots[slot])
    slot_key = random_bits(gibbs.key, slot)
    stacking_work = stack.work[0]
    allowed_work = 2 * stacking_work  # the trials may add as much again
    least_total = sweep.goal if total >= sweep.goal else 0  # a goal is never given up

    chosen = old_seed
    best_score = -math.inf
    if old_seed != EMPTY:
        best_score = total / gibbs.temperature + _prior(candidates, gibbs, old_seed, slot_key)
    for trial in range(_MOST_TRIALS):
        key = random_bits(slot_key, _TRIAL_KEYS_FROM + trial)
        node = _proposal(network, stack, candidates, holdouts, depth, old_seed, key)
        stack.work[0] += _TRIAL_WORK
        # Looking at one snapshot is cheap, and mostly passes those who seldom adopt anyway.
        snapshot = int(uniform(key, _SNAPSHOT) * len(stack.needs))
        has_adopted = stack.needs[snapshot, node] <= 0
        if node != old_seed and not has_adopted and fits(sweep.capacities, node):
            prior = _prior(candidates, gibbs, node, key)
            could_win = sweep.everyone / gibbs.temperature + prior > best_score
            if could_win:
                reached = stack.totals[push(network, stack, depth, node)]
                pop(network, stack, depth + 1, depth)
                score = reached / gibbs.temperature + prior
                if reached >= least_total and score > best_score:
                    chosen = node
                    total = reached
                    best_score = score
        if trial + 1 >= _FEWEST_TRIALS and stack.work[0] > allowed_work:
            break
    return chosen, total


@inline
def _prior(candidates: Candidates, gibbs: Gibbs, node: int, key: np.uint64) -> float:
    """The part of a node's score that needs no cascade, with noise added.

    With Gumbel noise, taking the highest score is the same as drawing by the scores' exponentials.
    """
    price = candidates.prices[node]
    if price == math.inf:
        return -math.inf
    above_zero = uniform(key, _NOISE) + 2.0**-54
    noise = -math.log(-math.log(above_zero))
    influence = gibbs.influence_weight * candidates.log_influence[node]
    return float(influence - gibbs.price_weight * price + noise)


@inline
def _proposal(
    network: Network,
    stack: SeedStack,
    candidates: Candidates,
    holdouts: Array,
    depth: int,
    old_seed: int,
    key: np.uint64,
) -> int:
    """A node to try in place of the old seed. If it is no candidate, its prior rules it out."""
    ranking = candidates.ranking
    kind = uniform(key, _KIND)
    which = uniform(key, _WHICH)
    if kind < _FROM_RANKING:
        log_uniform_rank = int((len(ranking) + 1) ** which) - 1
        return integer(ranking[log_uniform_rank])
    if kind < _A_HOLDOUT and len(holdouts):
        return integer(holdouts[int(which * len(holdouts))])

    node = old_seed
    if kind < _NEAR_AN_ADOPTER or old_seed == EMPTY:
        count = stack.adopter_counts[depth, 0]
        node = integer(stack.adopters[0, int(which * count)] if count else ranking[0])
    node = _neighbour(network, node, uniform(key, _FIRST_HOP))
    if uniform(key, _HOP_COUNT) < 0.5:
        return node
    return _neighbour(network, node, uniform(key, _SECOND_HOP))


@inline
def _neighbour(network: Network, node: int, which: float) -> int:
    """`which` is in [0, 1). A node with no neighbours gives itself."""
    count = degree(network, node)
    if count == 0:
        return node
    return integer(network.targets[network.offsets[node] + int(which * count)])

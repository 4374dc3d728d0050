"""One seed set for several shares, as in robust influence maximization (He and Kempe, KDD 2016).

The hedge makes the smallest share large, by a local search on a soft minimum of the shares, within
a pool of candidates. The many moves run on the driver, where a linear approximation stands in for
costly samples. Those samples then have the last word on what the moves propose. Many seeds are
swapped in batches, and then all samples count as costly.
"""

import math
from collections.abc import Iterator

import numpy as np

from sparkcg.algorithms.greedy.batched import batched_rounds
from sparkcg.algorithms.greedy.full import in_greedy_order
from sparkcg.algorithms.greedy.run import GreedyRun
from sparkcg.algorithms.greedy.shortlist import leaders
from sparkcg.algorithms.local_search import LocalSearch
from sparkcg.algorithms.problem import Picks, Problem, Stake
from sparkcg.algorithms.scale import FEW_SEEDS
from sparkcg.algorithms.solution import Found, Solution
from sparkcg.kernels.data import Array, Stream
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.objectives.approximation import LinearApproximation
from sparkcg.objectives.smallest_share import SmallestShare
from sparkcg.randomness import RandomStream
from sparkcg.samples.base import Samples, as_array, by_node, gains_in_order
from sparkcg.support import progress

# With these, a hedge takes less time than the seeds for each share alone do.
POOL = 300  # candidates for each share
SUBMODULAR_ROUNDS = 3
ROUNDS = 24
BATCHED_ROUNDS = 6
LEAST_IMPROVEMENT = 0.001  # of a share, for another to follow
STEPS = 16  # in such a round
PART_A_STEP = 1 / 128  # of the seeds
WORK = 4 * 10**7  # the graph's size times the rounds, and also times the passes in a round
# A set that is worse by this part of one seed's share may lead on to seeds that only work together.
SLACK = 0.1


def hedge(problem: Problem) -> Picks:
    """The gains are those of the first stake."""
    stakes = problem.stakes
    limits = problem.limits.binding()
    pool = np.unique(np.concatenate([_pool_of(stake, limits) for stake in stakes]))
    parts = [stake.samples.among(pool) for stake in stakes]
    wholes = [
        stake.whole or max(1, part.seeded(stake.seeds).total())
        for stake, part in zip(stakes, parts, strict=True)
    ]
    exact = SmallestShare(parts, np.array(wholes, float))

    safest = Solution(-math.inf, [])
    for stake in stakes:
        safest = _if_better(stake.seeds, exact, safest) or safest
    improved = _improved if len(safest.seeds) <= FEW_SEEDS else _improved_in_batches
    seeds = safest.seeds
    if seeds:  # or else nobody adds anything
        seeds = improved(safest, parts, exact, limits.among(pool), problem).seeds
        seeds = in_greedy_order(parts[0], seeds, limits, steps=1)
    guarantee = no_guarantee("the smallest share is not submodular")
    return Picks(seeds, gains_in_order(parts[0], seeds), parts[0], guarantee)


def _pool_of(stake: Stake, limits: Limits) -> Array:
    """Its own seeds, and those who add most to the first few of them.

    Gains with no seeds at all would favour many nodes that reach the same people.
    """
    limits = stake.shortlist or limits
    k = len(stake.seeds)
    prefixes, count = ([k // 4], POOL) if stake.submodular else ([0, k // 2, k], POOL // 2)
    found = [as_array(stake.seeds)]
    for prefix in prefixes:
        gains = stake.samples.seeded(stake.seeds[:prefix]).gains(limits.candidates, "hedge, a pool")
        found.append(
            leaders(limits, by_node(gains, limits.candidates, len(limits.prices)), max(k, count))
        )
    return np.concatenate(found)


def _improved_in_batches(
    best: Solution, parts: list[Samples], exact: SmallestShare, limits: Limits, problem: Problem
) -> Solution:
    rounds = math.ceil(problem.settings.effort * BATCHED_ROUNDS)
    for done in range(rounds):
        progress.report("Hedging", done, rounds)
        linear = [
            LinearApproximation(
                part, limits.candidate_array, best.seeds, submodular=stake.submodular
            )
            for part, stake in zip(parts, problem.stakes, strict=True)
        ]
        path = list(_batched_swaps(SmallestShare(linear, exact.wholes), best.seeds, limits))
        before = best
        best = _confirmed(path, exact, best) or best
        if best.total - before.total < LEAST_IMPROVEMENT:
            break
    return best


def _batched_swaps(linear: SmallestShare, seeds: list[int], limits: Limits) -> Iterator[list[int]]:
    """Each step gives the places of the least useful seeds to the best of all others."""
    for _ in range(STEPS):
        worths = linear.seeded(seeds).gains(seeds) / limits.prices[seeds]
        leaving = np.argsort(worths, kind="stable")[: math.ceil(PART_A_STEP * len(seeds))]
        run = GreedyRun(limits, Found(np.delete(seeds, leaving).tolist()), per_cost=True)
        run.play(batched_rounds(linear, run, gains_can_grow=True))
        if set(run.seeds) == set(seeds):
            return
        seeds = run.seeds
        yield seeds


def _improved(
    best: Solution, parts: list[Samples], exact: SmallestShare, limits: Limits, problem: Problem
) -> Solution:
    rounds, passes = _work(problem, len(best.seeds))
    random = RandomStream(problem.game.rng, Stream.HEDGE)
    pool = as_array(limits.candidates)
    approximate = None
    for done in range(rounds):
        progress.report("Hedging", done, rounds)
        if approximate is None:
            cheap = [LinearApproximation(p, pool, best.seeds) if p.is_costly else p for p in parts]
            approximate = SmallestShare(cheap, exact.wholes)
        search = LocalSearch(approximate, limits, random, slack=SLACK / len(best.seeds))
        start = Solution(approximate.seeded(best.seeds).total(), best.seeds)
        path = [each.seeds for each in search.improvements(start, passes)]
        if better := _confirmed(path, exact, best):
            best = better
            approximate = None
    return best


def _work(problem: Problem, k: int) -> tuple[int, int]:
    """The rounds, and the passes in each. The first k passes swap each seed once."""
    affordable = max(1, WORK // problem.game.size)
    if all(stake.submodular for stake in problem.stakes):
        rounds, passes = SUBMODULAR_ROUNDS, k
    else:
        rounds, passes = ROUNDS, int(np.clip(affordable, min(k, 20), 9 * k))
    return math.ceil(problem.settings.effort * min(rounds, affordable)), passes


def _confirmed(path: list[list[int]], exact: SmallestShare, best: Solution) -> Solution | None:
    """The end of the path if it is truly better, or else a point halfway back, and so on."""
    length = len(path)
    while length:
        if found := _if_better(path[length - 1], exact, best):
            return found
        length //= 2
    return None


def _if_better(seeds: list[int], exact: SmallestShare, best: Solution) -> Solution | None:
    total = exact.total_above(seeds, best.total)
    return None if total is None else Solution(total, seeds)

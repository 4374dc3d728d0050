"""One seed set for several models, as in robust influence maximization (He and Kempe, KDD 2016).

A set's *share* under a model is its spread over that of the model's own best seeds. The hedge
makes the smallest share large, by a local search on a soft minimum of the shares, within a pool
of candidates. The many moves run on the driver, where a linear approximation stands in for random
snapshots. Those snapshots then have the last word on what the moves propose.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sparkcg.algorithms.shared.local_search import LocalSearch, Solution
from sparkcg.algorithms.shared.problem import Picks, Problem, Solved
from sparkcg.engines.base import InlineEngine
from sparkcg.kernels.data import Array, Stream
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.randomness import RandomStream
from sparkcg.samples.approximation import LinearApproximation
from sparkcg.samples.base import Objective, Poolable, Samples, as_array, gains_in_order
from sparkcg.samples.mixture import Mixture
from sparkcg.samples.pool import PoolableSets
from sparkcg.samples.reverse_sets import are_huge
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress

# These were set by trials on NetHEPT and GrQc, to take less time than the models' own seeds do.
POOL = 300  # candidates from each model
SUBMODULAR_ROUNDS = 3
ROUNDS = 24
ALL_ROUNDS_SIZE = 4 * 10**7  # the rounds, times the nodes and arcs of the graph
ROUND_WORK = 4 * 10**7  # passes in a round, times the nodes and arcs of the graph
# A set that is worse by this part of one seed's share may lead on to seeds that only work together.
SLACK = 0.1


def hedge(problem: Problem) -> Picks:
    solved = problem.solved
    limits = problem.limits.binding()
    whole = [_samples_of(each, problem.settings.snapshots) for each in solved]
    pools = [_pool_of(samples, each, limits) for samples, each in zip(whole, solved, strict=True)]
    pool = np.unique(np.concatenate(pools))
    parts = [each.among(pool) for each in whole]
    own_seeds = [each.picks.nodes for each in solved]
    mixture = Mixture.of(parts, own_seeds)

    safest = Solution(-math.inf, [])
    for seeds in own_seeds:
        safest = _if_better(seeds, mixture, safest) or safest
    best = _improved(safest, mixture, limits.among(pool), problem)

    first = parts[0]
    order = np.argsort(-first.gains([], best.seeds), kind="stable")
    seeds = [best.seeds[place] for place in order]
    guarantee = no_guarantee("the smallest share is not submodular")
    return Picks(seeds, gains_in_order(first, seeds), first.count, guarantee)


def _samples_of(solved: Solved, snapshots: int | None) -> Poolable:
    """Those that its best seeds were picked on, so that every share runs about equally high."""
    game = solved.game
    if final := solved.picks.final:
        if not isinstance(final.whole, Snapshots):
            return final.whole
        snapshots = final.whole.count
    elif solved.on_reverse_sets and not are_huge(game):
        sets = PoolableSets(game, Stream.RIS)
        sets.grow_to(solved.picks.samples // 2)
        return sets
    # The models take turns, so a worker's store would never hold the right snapshots.
    unkept = replace(game.snapshots(snapshots), owner=None)
    return unkept if game.random else replace(unkept, engine=InlineEngine())


def _pool_of(samples: Samples, solved: Solved, limits: Limits) -> Array:
    """A model's own seeds, and those who add most to the first few of them.

    Gains with no seeds at all would favour many nodes that reach the same people.
    """
    seeds = solved.picks.nodes
    if final := solved.picks.final:
        limits = final.limits
    if solved.game.submodular:
        prefixes = [len(seeds) // 4]
        wanted = POOL
    else:
        prefixes = [0, len(seeds) // 2, len(seeds)]
        wanted = POOL // 2
    candidates = as_array(limits.candidates)
    found = [np.array(seeds, np.int64)]
    for prefix in prefixes:
        gains = samples.gains(seeds[:prefix], limits.candidates, "hedge, a model's candidates")
        rankings = [gains / limits.prices[candidates], gains] if limits.prices_differ else [gains]
        for scores in rankings:
            found.append(candidates[np.argsort(-scores.astype(float), kind="stable")[:wanted]])
    return np.concatenate(found)


def _improved(best: Solution, exact: Mixture, limits: Limits, problem: Problem) -> Solution:
    rounds, passes = _work(problem.solved, len(best.seeds))
    rounds = math.ceil(problem.settings.effort * rounds)
    random = RandomStream(problem.game.rng, Stream.HEDGE)
    pool = as_array(limits.candidates)
    approximate = None
    for done in range(rounds):
        progress.report("Hedging", done, rounds)
        if approximate is None:
            parts = [_approximated(each, pool, best.seeds) for each in exact.parts]
            approximate = Mixture(parts, exact.bests)
        search = LocalSearch(approximate, limits, random, slack=SLACK / len(best.seeds))
        start = Solution(approximate.totals(best.seeds)[-1], best.seeds)
        path = [each.seeds for each in search.improvements(start, passes)]
        if better := _confirmed(path, exact, best):
            best = better
            approximate = None
    return best


def _work(solved: Sequence[Solved], k: int) -> tuple[int, int]:
    """The rounds, and the passes in each. The first k passes swap each seed once."""
    size = solved[0].game.size
    affordable = max(1, ALL_ROUNDS_SIZE // size)
    if all(each.game.submodular for each in solved):
        return min(SUBMODULAR_ROUNDS, affordable), k
    return min(ROUNDS, affordable), int(np.clip(ROUND_WORK / size, min(k, 20), 9 * k))


def _approximated(samples: Objective, pool: Array, seeds: list[int]) -> Objective:
    is_costly = isinstance(samples, Snapshots) and samples.count > 1
    return LinearApproximation(samples, pool, seeds) if is_costly else samples


def _confirmed(path: list[list[int]], exact: Mixture, best: Solution) -> Solution | None:
    """The end of the path if it is truly better, or else a point halfway back, and so on."""
    length = len(path)
    while length:
        if found := _if_better(path[length - 1], exact, best):
            return found
        length //= 2
    return None


def _if_better(seeds: list[int], exact: Mixture, best: Solution) -> Solution | None:
    total = exact.total_above(seeds, best.total)
    return None if total is None else Solution(total, seeds)

"""One seed set for several models: the smallest share of each model's own best is made large.

Greedy on a soft minimum of the shares, then local search, both within a pool of candidates.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.dice import Dice
from sparkcg.algorithms.shared.guarantee import no_guarantee
from sparkcg.algorithms.shared.limits import Basket, Limits
from sparkcg.algorithms.shared.problem import Picks, Problem, Solved
from sparkcg.kernels.data import Array, Stream
from sparkcg.samples.base import Samples
from sparkcg.samples.pool import PooledSets
from sparkcg.samples.reverse_sets import ReverseSets
from sparkcg.samples.ties import share_ties
from sparkcg.support import progress

POOL = 300  # candidates from each model
SLACK = 0.08  # a model whose share is this far above the smallest has no say in a move


class _Solution(NamedTuple):
    seeds: list[int]
    shares: Array  # by model


def hedge(problem: Problem) -> Picks:
    solved, limits = problem.solved, problem.limits
    whole = [_samples_of(each, problem.settings.snapshots) for each in solved]
    promising = (_promising(*pair, limits) for pair in zip(whole, solved, strict=True))
    pool = np.unique(np.concatenate(list(promising)))
    samples: list[Samples] = [
        PooledSets(each, pool) if isinstance(each, ReverseSets) else each for each in whole
    ]
    search = _Search(samples, solved, pool, limits)

    starts = [search.judged(each.picks.nodes) for each in solved]
    for per_cost in (True, False) if limits.costs_matter else (False,):
        starts.append(search.filled([], np.ones(len(solved), bool), 0.05, per_cost))
    start = max(starts, key=_worth)
    moves = math.ceil(problem.settings.effort * _moves(solved, samples, len(start.seeds)))
    seeds = search.improved(start, moves, Dice(problem.game.rng, Stream.HEDGE)).seeds

    first = samples[0]
    order = np.argsort(-first.gains([], seeds), kind="stable")
    seeds = [seeds[place] for place in order.tolist()]
    gains = list(map(first.mean, np.diff(first.totals(seeds))))
    return Picks(seeds, gains, first.count, no_guarantee("the smallest share is not submodular"))


def _samples_of(solved: Solved, snapshots: int | None) -> Samples:
    """Those that its best seeds were picked on, so that every share runs equally high."""
    if solved.reverse:
        sets = ReverseSets(solved.game, share_ties(solved.game), Stream.RIS)
        sets.sizes.append(solved.picks.samples)
        return sets
    # The models take turns, so a worker's store would never hold the right ones.
    return replace(solved.game.snapshots(snapshots), owner=None)


def _promising(samples: Samples, solved: Solved, limits: Limits) -> Array:
    """Its own seeds, and those who add most to the first few. Alone, many reach the same people."""
    seeds, found = solved.picks.nodes, []
    candidates = np.flatnonzero(limits.eligible & (limits.costs <= (limits.budget or np.inf)))
    for given in (len(seeds) // 4,) if solved.game.submodular else (0, len(seeds) // 2, len(seeds)):
        gains = samples.gains(seeds[:given], candidates, "hedge, a model's candidates")
        for prices in (1.0, limits.costs[candidates]) if limits.costs_matter else (1.0,):
            most = POOL if solved.game.submodular else POOL // 2
            found.append(candidates[np.argsort(-(gains / prices), kind="stable")[:most]])
    return np.concatenate([seeds, *found])


def _moves(solved: Sequence[Solved], samples: Sequence[Samples], k: int) -> float:
    """Where gains can grow, finding a model's own seeds took far longer, and so may this."""
    if all(each.game.submodular for each in solved):
        return min(2 * k, 40)
    pairs = zip(solved, samples, strict=True)
    size = sum(each.count * one.game.size for one, each in pairs if not one.reverse)
    return min(40 * k, max(2 * min(k, 20), 4 * 10**10 / size))


def _soft_minimum(shares: Array, softness: float) -> Array:
    """Over the first axis. Unlike the minimum, it also rises with the second smallest."""
    least = shares.min(axis=0)
    soft: Array = least - softness * np.log(np.exp((least - shares) / softness).sum(axis=0))
    return soft


def _worth(solution: _Solution) -> float:
    return float(_soft_minimum(solution.shares, 0.002))


class _Search:
    def __init__(
        self, samples: list[Samples], solved: Sequence[Solved], pool: Array, limits: Limits
    ) -> None:
        self._samples, self._pool, self._limits = samples, pool, limits
        pairs = zip(samples, solved, strict=True)
        self._bests = [max(1, int(each.totals(one.picks.nodes)[-1])) for each, one in pairs]

    def _shares(self, seeds: list[int], models: Array) -> Array:
        chosen = np.flatnonzero(models).tolist()
        return np.array(
            [self._samples[m].totals(seeds)[-1] / self._bests[m] for m in chosen], float
        )

    def judged(self, seeds: list[int]) -> _Solution:
        return _Solution(seeds, self._shares(seeds, np.ones(len(self._samples), bool)))

    def filled(
        self, seeds: list[int], models: Array, softness: float, per_cost: bool, rank: int = 0
    ) -> _Solution:
        """Add seeds for these models' shares: first the one of this `rank`, then each best."""
        basket, shares = Basket(self._limits), self._shares(seeds, models)
        for seed in seeds:
            basket.add(seed)
        while not basket.full:
            pool = self._pool[basket.affords(self._pool) & ~np.isin(self._pool, basket.seeds)]
            if not len(pool):
                break
            gains = np.array(
                [
                    self._samples[m].gains(basket.seeds, pool, "hedge, gains") / self._bests[m]
                    for m in np.flatnonzero(models).tolist()
                ]
            )
            after = shares[:, None] + gains
            rises = _soft_minimum(after, softness) - _soft_minimum(shares, softness)
            scores = rises / self._limits.costs[pool] if per_cost else rises
            best = np.argsort(-scores, kind="stable")[min(rank, len(pool) - 1)]
            if self._limits.budget is not None and basket.seeds and not gains.any():
                break
            basket.add(int(pool[best]))
            shares, rank = after[:, best], 0
        return _Solution(basket.seeds, shares)

    def improved(self, start: _Solution, moves: int, dice: Dice) -> _Solution:
        """Swap each seed in turn. When that stalls, drop several and force a lesser one in."""
        best = current = start
        stalled = 0
        for move in range(moves):
            progress.report("Hedging", move, moves)
            seeds, rank = current.seeds[1:], 0
            if stalled >= len(current.seeds):
                seeds, rank = list(current.seeds), dice.rank(POOL)
                for _ in range(min(len(seeds), 2 + dice.below(3))):
                    seeds.pop(dice.below(len(seeds)))
            tight = current.shares <= current.shares.min() + SLACK
            trial = self.filled(seeds, tight, 0.02, self._limits.costs_matter, rank)
            shares, bar = current.shares.copy(), _soft_minimum(current.shares, 0.02)
            shares[tight], stalled = trial.shares, stalled + 1
            if set(trial.seeds) != set(current.seeds) and _soft_minimum(shares, 0.02) > bar:
                shares[~tight] = self._shares(trial.seeds, ~tight)
                if _soft_minimum(shares, 0.02) > bar:
                    current, stalled = _Solution(trial.seeds, shares), 0
                    best = max(best, current, key=_worth)
                    continue
            current = current._replace(seeds=[*current.seeds[1:], current.seeds[0]])
        return best

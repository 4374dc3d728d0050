"""One seed set for several models: the smallest share of each model's own best is made large.

It is a local search on a soft minimum of the shares, within a pool of candidates. Its many moves
run on the driver, where random snapshots are stood in for by a `Tangent`; those snapshots then
have the last word on what the moves propose.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.dice import Dice
from sparkcg.algorithms.shared.guarantee import no_guarantee
from sparkcg.algorithms.shared.limits import Basket, Limits
from sparkcg.algorithms.shared.problem import Picks, Problem, Solved
from sparkcg.engines.base import InlineEngine
from sparkcg.kernels.data import Array, Stream
from sparkcg.samples.base import Samples
from sparkcg.samples.mixture import Mixture, soft_minimum
from sparkcg.samples.pool import PooledSets
from sparkcg.samples.reverse_sets import ReverseSets, are_huge
from sparkcg.samples.snapshots import Snapshots
from sparkcg.samples.tangent import Tangent
from sparkcg.samples.ties import share_ties
from sparkcg.support import progress

POOL = 300  # candidates from each model


class _Solution(NamedTuple):
    worth: float
    seeds: list[int]


def hedge(problem: Problem) -> Picks:
    solved, limits = problem.solved, problem.limits
    whole = [_samples_of(each, problem.settings.snapshots) for each in solved]
    promising = (_promising(*pair, limits) for pair in zip(whole, solved, strict=True))
    pool = np.unique(np.concatenate(list(promising)))
    parts = [PooledSets(each, pool) if isinstance(each, ReverseSets) else each for each in whole]
    own = [each.picks.nodes for each in solved]
    bests = [max(1, each.totals(seeds)[-1]) for each, seeds in zip(parts, own, strict=True)]
    exact = Mixture(parts, np.array(bests, float))

    best = max(_Solution(float(soft_minimum(exact.shares(seeds))), seeds) for seeds in own)
    rounds, moves = _work(solved, len(best.seeds))
    rounds, dice = math.ceil(problem.settings.effort * rounds), Dice(problem.game.rng, Stream.HEDGE)
    near = None
    for done in range(rounds):
        progress.report("Hedging", done, rounds)
        near = near or replace(exact, parts=[_near(each, pool, best.seeds) for each in parts])
        path = _Walk(near, pool, limits, dice).improvements(best.seeds, moves)
        if better := _confirmed(path, exact, near, best):
            best, near = better, None

    first = parts[0]
    seeds = [best.seeds[at] for at in np.argsort(-first.gains([], best.seeds), kind="stable")]
    gains = list(map(first.mean, np.diff(first.totals(seeds))))
    return Picks(seeds, gains, first.count, no_guarantee("the smallest share is not submodular"))


def _samples_of(solved: Solved, snapshots: int | None) -> Samples:
    """Those that its best seeds were picked on, so that every share runs about equally high."""
    game = solved.game
    if solved.reverse and not are_huge(game):
        sets = ReverseSets(game, share_ties(game), Stream.RIS)
        sets.sizes.append(solved.picks.samples // 2)
        return sets
    # The models take turns, so a worker's store would never hold the right snapshots.
    fixed = replace(game.snapshots(snapshots), owner=None)
    return fixed if game.random else replace(fixed, engine=InlineEngine())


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


def _work(solved: Sequence[Solved], k: int) -> tuple[int, int]:
    """Rounds, and moves in each. Where gains can grow, the own seeds took far longer to find."""
    if all(each.game.submodular for each in solved):
        return 3, k
    return 24, int(np.clip(2 * 10**7 / solved[0].game.size, min(k, 20), 5 * k))


def _near(samples: Samples, pool: Array, anchor: list[int]) -> Samples:
    is_costly = isinstance(samples, Snapshots) and samples.count > 1
    return Tangent(samples, pool, anchor) if is_costly else samples


def _confirmed(
    path: list[list[int]], exact: Mixture, near: Mixture, best: _Solution
) -> _Solution | None:
    """The end of the path if it is truly better, or else a point halfway back, and so on."""
    length = len(path)
    while length:
        shares = exact.shares(seeds := path[length - 1])
        if (worth := float(soft_minimum(shares))) > best.worth:
            return _Solution(worth, seeds)
        for part, total in zip(near.parts, shares * exact.bests, strict=True):
            if isinstance(part, Tangent):
                part.correct(seeds, total)
        length //= 2
    return None


@dataclass(frozen=True)
class _Walk:
    mixture: Mixture
    pool: Array
    limits: Limits
    dice: Dice

    def improvements(self, start: list[int], moves: int) -> list[list[int]]:
        """Swap each seed in turn. Then drop a few at a time, and force a lesser one in."""
        current = _Solution(float(soft_minimum(self.mixture.shares(start))), start)
        path, record = [], current.worth
        for move in range(moves):
            if move < len(start):
                trial = self._filled([seed for seed in current.seeds if seed != start[move]], 0)
            else:
                seeds = list(current.seeds)
                for _ in range(min(len(seeds), 1 + self.dice.below(3))):
                    seeds.pop(self.dice.below(len(seeds)))
                trial = self._filled(seeds, self.dice.rank(POOL // 3))
            # A slightly worse set may lead on to a group of seeds that only work together.
            if trial.worth >= min(current.worth, record - 0.1 / len(start)):
                current = trial
            if current.worth > record + 1e-9:
                record = current.worth
                path.append(current.seeds)
        return path

    def _filled(self, seeds: list[int], rank: int) -> _Solution:
        """Add the candidate of this rank, and then each time the best."""
        basket, shares = Basket(self.limits), self.mixture.shares(seeds)
        is_open = np.ones(len(self.pool), bool)
        for seed in seeds:
            basket.add(seed)
        while not basket.full:
            is_open[self.pool.searchsorted(basket.seeds)] = False
            candidates = self.pool[is_open & basket.affords(self.pool)]
            after = shares[:, None] + self.mixture.gains(basket.seeds, candidates)
            rises = soft_minimum(after) - soft_minimum(shares)
            if self.limits.budget is not None and basket.seeds and not (rises > 0).any():
                break
            scores = rises / self.limits.costs[candidates] if self.limits.costs_matter else rises
            best = np.argsort(-scores, kind="stable")[min(rank, len(candidates) - 1)]
            basket.add(int(candidates[best]))
            shares, rank = after[:, best], 0
        return _Solution(float(soft_minimum(shares)), basket.seeds)

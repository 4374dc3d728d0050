"""Sets of nodes in this process's memory, and how many of them seeds cover."""

from collections.abc import Sequence

import numpy as np

from sparkcg.kernels.coverage import Sets, invert, reweigh
from sparkcg.kernels.data import Array, read_only

_TIGHTENING_STEPS = 150


def joined(parts: Sequence[Sets]) -> Sets:
    nothing = Sets(*np.empty((2, 0), np.uint32))
    return Sets(*map(np.concatenate, zip(nothing, *parts, strict=True)))


class Coverage:
    def __init__(self, sets: Sets, nodes: int) -> None:
        self.sets = sets
        self._offsets = np.concatenate([[0], np.cumsum(sets.sizes, dtype=np.int64)])
        self._starts = np.zeros(nodes + 2, np.int64)
        self._owners = np.empty(len(sets.members), np.uint32)
        invert(
            self._offsets,
            read_only(sets.members),
            self._starts,
            self._owners,
            np.empty(0, np.uint32),
        )
        self._forget_seeds()

    def _forget_seeds(self) -> None:
        self._seeds: list[int] = []
        self._covered = [0]
        self._gains = np.diff(self._starts[:-1]).astype(float)
        self._missed = np.ones(len(self.sets.sizes), bool)

    def gains(self, seeds: list[int]) -> Array:
        """By node, its sets that hold no seed. It is quick if `seeds` extend the last call's."""
        if seeds[: len(self._seeds)] != self._seeds:
            self._forget_seeds()
        for seed in seeds[len(self._seeds) :]:
            covered = (sets := self._sets_of(seed))[self._missed[sets]]
            self._missed[covered] = False
            self._reweigh(covered, np.full(len(covered), -1.0), self._gains)
            self._seeds.append(seed)
            self._covered.append(self._covered[-1] + len(covered))
        return self._gains

    def totals(self, seeds: list[int]) -> Array:
        """The sets that the first 0, 1, 2, ... seeds cover."""
        self.gains(seeds)
        return np.array(self._covered, np.int64)

    def _sets_of(self, node: int) -> Array:
        return self._owners[self._starts[node] : self._starts[node + 1]]

    def _reweigh(self, sets: Array, changes: Array, scores: Array) -> None:
        reweigh(self._offsets, self.sets.members, sets.astype(np.uint32), changes, scores)

    def best_at_most(self, k: int, eligible: Array, reached: int) -> float:
        """A bound on what k nodes cover, from the dual of the linear program.

        Give each set a price in [0, 1]. No k nodes cover more than the sum of (1 - price), plus
        the k largest sums of prices over a node's sets. Any prices will do, so the search for good
        ones (Polyak's subgradient steps, aimed at `reached`) cannot make the bound wrong.
        """
        prices, scores = np.ones(len(self.sets.sizes)), np.where(eligible, self.gains([]), -np.inf)
        best, rebate, discounted, top = np.inf, 0.0, np.empty(0, np.uint32), np.arange(k)
        for _ in range(_TIGHTENING_STEPS):
            top = _top(scores, top)
            bound = rebate + np.maximum(scores[top], 0).sum()
            best = min(best, bound + 1e-3)  # the margin covers rounding
            uses = np.concatenate([discounted, *map(self._sets_of, top.tolist())])
            sets, counts = np.unique(uses, return_counts=True)
            slopes = counts - 1.0 - (prices[sets] < 1)
            slopes[(slopes > 0) & (prices[sets] == 0)] = 0
            if bound <= 1.001 * reached or not slopes.any():
                break
            moved = np.clip(prices[sets] - slopes * (bound - reached) / (slopes @ slopes), 0, 1)
            changes = moved - prices[sets]
            self._reweigh(sets[changes != 0], changes[changes != 0], scores)
            prices[sets], rebate, discounted = moved, rebate - changes.sum(), sets[moved < 1]
        return float(best)


def _top(scores: Array, guess: Array) -> Array:
    """As many nodes as `guess` has, but the best, with ties to the smaller id."""
    near = np.flatnonzero(scores >= scores[guess].min())
    cut = np.sort(scores[near])[-len(guess)]  # np.partition crawls where most values are equal
    return np.concatenate([near[scores[near] > cut], near[scores[near] == cut]])[: len(guess)]

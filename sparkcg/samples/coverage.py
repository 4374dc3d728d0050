"""Sets of nodes in this process's memory, and how many of them seeds cover."""

from collections.abc import Sequence

import numpy as np

from sparkcg.kernels.coverage import Sets, invert, reweigh
from sparkcg.kernels.data import Array, read_only

_TIGHTENING_STEPS = 150
_TIGHT_ENOUGH = 1.001  # a bound, over what is known to be reached
_ROUNDING = 1e-3  # more than the error of a bound's sums


def joined(parts: Sequence[Sets]) -> Sets:
    nothing = np.empty(0, np.uint32)
    sizes = np.concatenate([nothing, *(part.sizes for part in parts)])
    members = np.concatenate([nothing, *(part.members for part in parts)])
    return Sets(sizes, members)


class Coverage:
    def __init__(self, sets: Sets, nodes: int) -> None:
        self.sets = sets
        self._offsets = np.concatenate([[0], np.cumsum(sets.sizes, dtype=np.int64)])
        # Node v is in the sets ``_owners[_starts[v]:_starts[v + 1]]``.
        self._starts = np.zeros(nodes + 2, np.int64)
        self._owners = np.empty(len(sets.members), np.uint32)
        no_places = np.empty(0, np.uint32)
        invert(self._offsets, read_only(sets.members), self._starts, self._owners, no_places)
        self._forget_seeds()

    def _forget_seeds(self) -> None:
        self._seeds: list[int] = []
        self._totals = [0]
        self._gains = np.diff(self._starts[:-1]).astype(float)
        self._is_uncovered = np.ones(len(self.sets.sizes), bool)

    def gains(self, seeds: list[int]) -> Array:
        """By node, its sets that hold no seed. It is quick if `seeds` extend the last call's."""
        if seeds[: len(self._seeds)] != self._seeds:
            self._forget_seeds()
        for seed in seeds[len(self._seeds) :]:
            sets = self._sets_of(seed)
            newly_covered = sets[self._is_uncovered[sets]]
            self._is_uncovered[newly_covered] = False
            self._reweigh(newly_covered, np.full(len(newly_covered), -1.0), self._gains)
            self._seeds.append(seed)
            self._totals.append(self._totals[-1] + len(newly_covered))
        return self._gains

    def totals(self, seeds: list[int]) -> Array:
        """The sets that the first 0, 1, 2, ... seeds cover."""
        self.gains(seeds)
        return np.array(self._totals, np.int64)

    def _sets_of(self, node: int) -> Array:
        return self._owners[self._starts[node] : self._starts[node + 1]]

    def _reweigh(self, sets: Array, changes: Array, scores: Array) -> None:
        reweigh(self._offsets, self.sets.members, sets.astype(np.uint32), changes, scores)

    def best_at_most(self, k: int, is_candidate: Array, reached: int) -> float:
        """A bound on what k candidates cover, by Lagrangian relaxation.

        Give each set a multiplier in [0, 1], and let a node's score be the sum over its sets. No k
        nodes cover more than the k largest scores, plus the sum of (1 - multiplier). Any
        multipliers will do, so the search for good ones cannot make the bound wrong. It takes
        Polyak's subgradient steps towards `reached`.
        """
        multipliers = np.ones(len(self.sets.sizes))
        scores = np.where(is_candidate, self.gains([]), -np.inf)
        lowered = np.empty(0, np.uint32)  # the sets whose multiplier is below 1
        lowered_by = 0.0
        top = np.arange(k)
        best = np.inf
        for _ in range(_TIGHTENING_STEPS):
            top = _top(scores, top)
            bound = lowered_by + np.maximum(scores[top], 0).sum()
            best = min(best, bound + _ROUNDING)

            # A set's slope is the number of top nodes in it, less 1.
            mentions = np.concatenate([lowered, *map(self._sets_of, top.tolist())])
            sets, counts = np.unique(mentions, return_counts=True)
            slopes = counts - 1.0 - (multipliers[sets] < 1)
            slopes[(slopes > 0) & (multipliers[sets] == 0)] = 0
            if bound <= _TIGHT_ENOUGH * reached or not slopes.any():
                break

            steps = slopes * (bound - reached) / (slopes @ slopes)
            moved = np.clip(multipliers[sets] - steps, 0, 1)
            changes = moved - multipliers[sets]
            self._reweigh(sets[changes != 0], changes[changes != 0], scores)
            multipliers[sets] = moved
            lowered = sets[moved < 1]
            lowered_by -= changes.sum()
        return float(best)


def _top(scores: Array, guess: Array) -> Array:
    """As many nodes as `guess` has, but the best, with ties to the smaller id."""
    near = np.flatnonzero(scores >= scores[guess].min())
    cut = np.sort(scores[near])[-len(guess)]  # np.partition crawls where most values are equal
    return np.concatenate([near[scores[near] > cut], near[scores[near] == cut]])[: len(guess)]

"""Greedy maximum coverage of reverse-reachable sets, and bounds on the best coverage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.coverage import invert, reweigh
from sparkcg.kernels.data import Array

_TIGHTENING_STEPS = 150


class Sets(NamedTuple):
    sizes: Array
    members: Array


@dataclass
class Cover:
    seeds: list[int]
    gains: list[int]  # the sets that each newly covers
    volumes: list[int]  # the entries of those sets
    covered_by: Array  # by set: the rank of the first seed in it, or the number of seeds
    best_at_most: float  # the sets that any k nodes cover


class Coverage:
    def __init__(self, sets: Sets, eligible: Array) -> None:
        self._sets, self._eligible = sets, eligible
        self._offsets = np.concatenate([[0], np.cumsum(sets.sizes, dtype=np.int64)])
        self._starts = np.zeros(len(eligible) + 2, np.int64)
        self._owners = np.empty(len(sets.members), np.uint32)
        invert(self._offsets, sets.members, self._starts, self._owners, np.empty(0, np.uint32))

    def _counts(self) -> Array:
        return np.where(self._eligible, np.diff(self._starts[:-1]), -np.inf)

    def _sets_of(self, node: int) -> Array:
        return self._owners[self._starts[node] : self._starts[node + 1]]

    def _reweigh(self, sets: Array, changes: Array, scores: Array) -> None:
        reweigh(self._offsets, self._sets.members, sets.astype(np.uint32), changes, scores)

    def greedy(self, picks: int, k: int) -> Cover:
        """Pick nodes, while bounding what the best `k` could cover."""
        scores = self._counts()
        cover = Cover([], [], [], np.full(len(self._sets.sizes), picks), np.inf)
        covered, every = 0, max(1, picks // 20)
        for rank in range(picks + 1):
            if rank % every == 0 or rank == picks:
                # Coverage is submodular, so no k nodes add more than the k largest gains.
                bound = covered + np.maximum(scores[_top(scores, k)], 0).sum()
                cover.best_at_most = min(cover.best_at_most, bound)
            if rank == picks:
                break
            node = int(np.argmax(scores))
            sets = self._sets_of(node)
            sets = sets[cover.covered_by[sets] == picks]
            cover.covered_by[sets] = rank
            self._reweigh(sets, np.full(len(sets), -1.0), scores)
            scores[node] = -np.inf
            covered += len(sets)
            cover.seeds.append(node)
            cover.gains.append(len(sets))
            cover.volumes.append(int(self._sets.sizes[sets].sum()))
        if picks == k:
            cover.best_at_most = min(cover.best_at_most, covered / (1 - 1 / np.e))
        return cover

    def tightened(self, cover: Cover, k: int) -> float:
        """A closer bound, from the dual of the linear program.

        Give each set a price in [0, 1]. No k nodes cover more than the sum of (1 - price), plus
        the k largest sums of prices over a node's sets. Any prices will do, so the search for good
        ones (Polyak's subgradient steps) cannot make the bound wrong.
        """
        prices, scores = np.ones(len(self._sets.sizes)), self._counts()
        best, reached = cover.best_at_most, sum(cover.gains)
        discounted, rebate = np.empty(0, np.uint32), 0.0
        for _ in range(_TIGHTENING_STEPS):
            top = _top(scores, k)
            bound = rebate + np.maximum(scores[top], 0).sum()
            best = min(best, bound + 1e-3)  # the margin covers rounding
            uses = np.concatenate([discounted, *map(self._sets_of, top)])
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


def _top(scores: Array, k: int) -> Array:
    """The k best, with ties to the smaller id, which `argpartition` would not promise."""
    cut = np.partition(scores, -k)[-k]
    above = np.flatnonzero(scores > cut)
    return np.concatenate([above, np.flatnonzero(scores == cut)[: k - len(above)]])

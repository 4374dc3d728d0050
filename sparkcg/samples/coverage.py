"""Sets of nodes in this process's memory, and how many of them seeds cover."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.coverage import Index, Sets, cover, invert, reweigh, try_covering
from sparkcg.kernels.data import Array, read_only
from sparkcg.support.ranking import highest

_TIGHTENING_STEPS = 150
_TIGHT_ENOUGH = 1.001  # a bound, over what is known to be reached
_ROUNDING = 1e-3  # more than the error of a bound's sums


def joined(parts: Sequence[Sets]) -> Sets:
    nothing = np.empty(0, np.uint32)
    sizes = np.concatenate([nothing, *(part.sizes for part in parts)])
    members = np.concatenate([nothing, *(part.members for part in parts)])
    return Sets(sizes, members)


class Uncovered(NamedTuple):
    """The sets that the seeds so far miss."""

    sets: Index
    counts: Array  # by node
    is_covered: Array  # by set

    def copy(self) -> "Uncovered":
        return Uncovered(self.sets, self.counts.copy(), self.is_covered.copy())

    def try_out(self, places: Array) -> Array:
        won = np.empty(len(places), np.int64)
        try_covering(self.sets, places, self.is_covered.copy(), won)
        return won

    def gains(self, places: Array) -> Array:
        gains: Array = self.counts[places]
        return gains

    def take(self, places: Array) -> Array:
        won = np.empty(len(places), np.int64)
        cover(self.sets, places, self.is_covered, self.counts, won)
        return won


class Coverage:
    def __init__(self, sets: Sets, nodes: int) -> None:
        offsets = np.concatenate([[0], sets.sizes], dtype=np.int64)
        np.cumsum(offsets, out=offsets)
        members = read_only(sets.members)
        starts = np.zeros(nodes + 2, np.int64)
        owners = np.empty(len(members), np.uint32)
        invert(offsets, members, starts, owners, np.empty(0, np.uint32))
        self._index = Index(offsets, members, starts, owners)

    def uncovered(self) -> Uncovered:
        index = self._index
        return Uncovered(index, np.diff(index.starts[:-1]), np.zeros(len(index.offsets) - 1, bool))

    def best_at_most(self, k: int, is_candidate: Array, reached: int) -> float:
        """A bound on what k candidates cover, by Lagrangian relaxation.

        Give each set a multiplier in [0, 1], and let a node's score be the sum over its sets. No k
        nodes cover more than the k largest scores, plus the sum of (1 - multiplier). Any
        multipliers will do, so the search for good ones cannot make the bound wrong. It takes
        Polyak's subgradient steps towards `reached`.
        """
        offsets, _, starts, owners = self._index
        by_node = Index(starts, read_only(owners), offsets, owners[:0])
        multipliers = np.ones(len(offsets) - 1)
        scores = np.where(is_candidate, np.diff(starts[:-1]), -np.inf)
        tops_in_set = np.zeros(len(multipliers))
        is_top = np.zeros(len(scores), bool)
        lowered_by = 0.0
        best = np.inf
        for _ in range(_TIGHTENING_STEPS):
            top = highest(scores, k)
            bound = lowered_by + np.maximum(scores[top], 0).sum()
            best = min(best, bound + _ROUNDING)

            was_top = is_top
            is_top = np.zeros(len(scores), bool)
            is_top[top] = True
            changed = np.flatnonzero(is_top != was_top)
            reweigh(by_node, changed, np.where(is_top[changed], 1.0, -1.0), tops_in_set)
            # A set's slope is the number of top nodes in it, less 1.
            may_fall = (tops_in_set > 1) & (multipliers > 0)
            sets = np.flatnonzero(may_fall | (tops_in_set == 0) & (multipliers < 1))
            slopes = tops_in_set[sets] - 1
            if bound <= _TIGHT_ENOUGH * reached or not len(sets):
                break

            steps = slopes * (bound - reached) / (slopes @ slopes)
            changes = np.clip(multipliers[sets] - steps, 0, 1) - multipliers[sets]
            reweigh(self._index, sets, changes, scores)
            multipliers[sets] = np.clip(multipliers[sets] + changes, 0, 1)
            lowered_by -= changes.sum()
        return float(best)

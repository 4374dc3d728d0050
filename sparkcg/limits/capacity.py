"""A capacity is something that seeds use up, such as the k places or a budget."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.support.ranking import ranks_in_group

BUDGET = "budget"  # the name of that capacity
_ROUNDING = 1e-9  # more than the relative error of a running sum of floats


def exact_sum(numbers: Iterable[float]) -> Fraction:
    """Added as the decimals that were written, so that 0.1 and 0.2 fit a budget of 0.3."""
    return sum(map(as_decimal, numbers), Fraction())


@lru_cache(maxsize=4096)  # a search asks about the same few costs again and again
def as_decimal(number: float) -> Fraction:
    return Fraction(repr(float(number)))


@dataclass(frozen=True, eq=False)
class Capacity:
    """The seeds together may use `size`. If there are groups, each group has so many seats.

    Methods take the `candidates` as a mask by node.
    """

    name: str  # of its option
    size: float
    uses: Array = field(default_factory=lambda: np.empty(0))  # by node; empty if each uses 1
    groups: Array = field(default_factory=lambda: np.empty(0, np.int64))  # by node, from 0
    is_ceiling: bool = True  # or else it is filled, even with seeds that add nothing

    def __post_init__(self) -> None:
        assert not (len(self.uses) and len(self.groups)), "each seed takes one seat"

    def __str__(self) -> str:
        dashes = "-" if len(self.name) == 1 else "--"
        return f"{dashes}{self.name} {self.size:g}"

    @property
    def is_knapsack(self) -> bool:
        """Whether seeds use different amounts of it."""
        return len(self.uses) > 0

    @property
    def is_count(self) -> bool:
        """Whether only the number of seeds matters to it."""
        return not len(self.uses) and not len(self.groups)

    @cached_property
    def group_count(self) -> int:
        return int(self.groups.max(initial=0)) + 1

    def simplified(self, candidates: Array) -> Capacity:
        """If all the candidates are alike to it, the capacity that only counts them."""
        if len(self.groups):
            is_one_group = np.count_nonzero(self.candidates_by_group(candidates)) == 1
            return replace(self, groups=self.groups[:0]) if is_one_group else self
        uses = self.uses[candidates] if self.is_knapsack else np.ones(1)
        if uses.min() < uses.max():
            return self
        seeds = math.floor(as_decimal(self.size) / as_decimal(uses[0]))
        return replace(self, size=seeds, uses=np.empty(0))

    def candidates_by_group(self, candidates: Array) -> Array:
        if not len(self.groups):
            return np.array([np.count_nonzero(candidates)])
        return np.bincount(self.groups[candidates], minlength=self.group_count)

    def least_use(self, candidates: Array) -> float:
        return float(self.uses.min(where=candidates, initial=np.inf)) if self.is_knapsack else 1

    def most_seeds(self, candidates: Array) -> int:
        """No more than so many of the candidates fit."""
        if self.is_knapsack:
            used_by_cheapest = np.sort(self.uses[candidates]).cumsum()
            return int(used_by_cheapest.searchsorted(self.size * (1 + _ROUNDING), "right"))
        return int(np.minimum(self.candidates_by_group(candidates), math.floor(self.size)).sum())

    def may_bind(self, candidates: Array, seeds: int) -> bool:
        """Whether any `seeds` of the candidates would exceed it."""
        if self.is_knapsack:
            dearest = np.sort(self.uses[candidates])[::-1][:seeds]
            return exact_sum(dearest) > as_decimal(self.size)
        return bool(min(seeds, self.candidates_by_group(candidates).max()) > self.size)

    def most_gain(self, candidates: Array, gains: Array) -> float:
        """No candidates that fit have gains that add up to more. `gains` is by node."""
        gains = gains[candidates].astype(float)
        if self.is_count:
            return float(np.sort(gains)[::-1][: math.floor(self.size)].sum())
        if self.is_knapsack:
            # The fractional knapsack: the best buys first, and the last of them in part.
            uses = self.uses[candidates]
            order = np.argsort(uses / gains)
            used = np.append(0, uses[order].cumsum())
            gained = np.append(0, gains[order].cumsum())
            return float(np.interp(self.size, used, gained))
        order = np.argsort(-gains, kind="stable")
        return float(gains[order][ranks_in_group(self.groups[candidates][order]) < self.size].sum())


class Room:
    """What is left of one capacity."""

    def __init__(self, capacity: Capacity, least_use: float) -> None:
        self._capacity = capacity
        self._least_use = least_use
        self._left = np.full(capacity.group_count, float(capacity.size))  # by group
        self._used = Fraction()  # of a knapsack

    @property
    def is_full(self) -> bool:
        return bool(self._left.max() < self._least_use)

    @property
    def fraction_used(self) -> float:
        return float((self._capacity.size - self._left).mean() / self._capacity.size)

    def fits(self, nodes: Array | slice) -> Array:
        """For each of the nodes on its own, or as one answer for all."""
        capacity = self._capacity
        uses = capacity.uses[nodes] if capacity.is_knapsack else 1
        groups = capacity.groups[nodes] if len(capacity.groups) else 0
        fits: Array = uses <= self._left[groups]
        return fits

    def fit_in_turn(self, nodes: Array) -> Array:
        """For each of the nodes, whether it surely fits after all those before it."""
        capacity = self._capacity
        if capacity.is_knapsack:
            fits: Array = capacity.uses[nodes].cumsum() * (1 + _ROUNDING) <= self._left[0]
        elif capacity.is_count:
            fits = np.arange(1, len(nodes) + 1) <= self._left[0]
        else:
            groups = capacity.groups[nodes]
            fits = ranks_in_group(groups) + 1 <= self._left[groups]
        return fits

    def take(self, nodes: Sequence[int]) -> None:
        capacity = self._capacity
        if capacity.is_count:
            self._left -= len(nodes)
        elif capacity.is_knapsack:
            self._used += exact_sum(capacity.uses[node] for node in nodes)
            self._left[0] = float(as_decimal(capacity.size) - self._used)
        else:
            np.subtract.at(self._left, capacity.groups[list(nodes)], 1)

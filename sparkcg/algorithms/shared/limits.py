"""When picking stops: at k seeds, or when the budget buys no more."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from sparkcg.errors import InputError, counted
from sparkcg.kernels.data import Array


def total_cost(costs: Iterable[float]) -> Fraction:
    """Added as the decimals that were written, so that 0.1 and 0.2 fit a budget of 0.3."""
    return sum((Fraction(repr(float(cost))) for cost in costs), Fraction())


@dataclass(frozen=True, eq=False)
class Limits:
    k: int | None
    budget: float | None
    eligible: Array  # by node
    costs: Array  # by node

    def check(self) -> None:
        nodes, candidates = len(self.eligible), int(self.eligible.sum())
        if candidates == 0:
            raise InputError("Nobody may be picked: every node has adopted or is no candidate.")
        if self.k is not None and self.k > candidates:
            has = counted(candidates, "node" if candidates == nodes else "candidate")
            raise InputError(f"k is {self.k}, but the graph has {has}. Lower k.")
        if self.budget is not None and self.budget < (least := self.costs[self.eligible].min()):
            raise InputError(
                f"A budget of {self.budget:g} buys nobody: the cheapest candidate costs {least:g}."
            )

    def open_to(self, seeds: Sequence[int]) -> Array:
        """By node, whether it may still be added to `seeds`."""
        mask: Array = self.eligible & (self.k is None or len(seeds) < self.k)
        mask[list(seeds)] = False
        if self.budget is not None:
            mask &= self.costs <= float(
                total_cost([self.budget]) - total_cost(self.costs[list(seeds)])
            )
        return mask

    def share_used(self, seeds: Sequence[int]) -> float:
        by_count = len(seeds) / self.k if self.k else 0
        return max(by_count, self.costs[list(seeds)].sum() / self.budget if self.budget else 0)

    def first_of(self, ranking: Array) -> list[int]:
        """The best-ranked nodes within the limits, passing over those that cost too much."""
        ranking = ranking[self.eligible[ranking]]
        if self.budget is None:
            return list(map(int, ranking[: self.k]))
        seeds: list[int] = []
        while len(ranking := ranking[self.open_to(seeds)[ranking]]):
            seeds.append(int(ranking[0]))
        return seeds

    @property
    def costs_matter(self) -> bool:
        return self.budget is not None and bool(np.ptp(self.costs[self.eligible]))

    @property
    def both_bind(self) -> bool:
        """Whether the budget could buy more than k."""
        if self.k is None or self.budget is None:
            return False
        cheapest = np.sort(self.costs[self.eligible])[: self.k + 1]
        return len(cheapest) > self.k and total_cost(cheapest) <= total_cost([self.budget])

"""When picking stops: at k seeds, when the budget buys no more, or when the goal is reached."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from sparkcg.errors import InputError, counted
from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Samples


def total_cost(costs: Iterable[float]) -> Fraction:
    """Added as the decimals that were written, so that 0.1 and 0.2 fit a budget of 0.3."""
    return sum((Fraction(repr(float(cost))) for cost in costs), Fraction())


def total_for(spread: float, samples: Samples) -> int:
    return math.ceil(spread / samples.mean(1) * (1 - 1e-12))


@dataclass(frozen=True, eq=False)
class Limits:
    k: int | None
    budget: float | None
    eligible: Array  # by node
    costs: Array  # by node
    reach: float | None = None  # a spread

    def __post_init__(self) -> None:
        nodes, candidates = len(self.eligible), np.count_nonzero(self.eligible)
        if candidates == 0:
            raise InputError("Nobody may be picked: every node has adopted or is no candidate.")
        if self.k is not None and self.k > candidates:
            has = counted(int(candidates), "node" if candidates == nodes else "candidate")
            raise InputError(f"k is {self.k}, but the graph has {has}. Lower k.")
        if self.budget is not None and self.budget < self.cheapest:
            raise InputError(
                f"A budget of {self.budget:g} buys nobody: "
                f"the cheapest candidate costs {self.cheapest:g}."
            )

    @cached_property
    def cheapest(self) -> float:
        return float(self.costs.min(where=self.eligible, initial=np.inf))

    @cached_property
    def costs_matter(self) -> bool:
        priced = self.budget is not None or self.reach is not None
        return priced and bool((self.costs[self.eligible] > self.cheapest).any())

    @cached_property
    def both_bind(self) -> bool:
        """Whether the budget could buy more than k."""
        if self.k is None or self.budget is None:
            return False
        cheapest = np.sort(self.costs[self.eligible])[: self.k + 1]
        return len(cheapest) > self.k and total_cost(cheapest) <= total_cost([self.budget])

    def most_of(self, gains: Array) -> float:
        """No nodes within the limits have gains that add up to more. `gains` is by node."""
        useful = self.eligible & (gains > 0)
        if self.budget is None:
            return float(np.sort(gains[useful])[::-1][: self.k].sum(dtype=float))
        useful &= self.costs <= self.budget
        order = np.argsort(self.costs[useful] / gains[useful])
        spent = np.append(0, self.costs[useful][order].cumsum())
        gained = np.append(0, gains[useful][order].cumsum(dtype=float))
        return float(np.interp(self.budget, spent, gained))  # the last node is bought in part


class Basket:
    """The seeds so far, and who may still join them. Adding a seed never costs O(n)."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.seeds: list[int] = []
        self.gains: list[int] = []
        self._spent, self._left = Fraction(), limits.budget or np.inf

    @property
    def full(self) -> bool:
        return len(self.seeds) >= (self.limits.k or np.inf) or self._left < self.limits.cheapest

    @property
    def share_used(self) -> float:
        k, budget = self.limits.k, self.limits.budget
        return max(len(self.seeds) / k if k else 0, float(self._spent) / budget if budget else 0)

    def affords(self, nodes: Array) -> Array:
        return self.limits.costs[nodes] <= self._left

    def open_nodes(self) -> Nodes:
        is_open = self.limits.eligible & (self.limits.costs <= self._left)
        is_open[self.seeds] = False
        return range(len(is_open)) if is_open.all() else np.flatnonzero(is_open)

    def filled_from(self, ranking: Array) -> list[int]:
        """Go down the ranking, passing over those who may not be picked or cost too much."""
        ranking = ranking[self.limits.eligible[ranking] & ~np.isin(ranking, self.seeds)]
        if self.limits.budget is None:
            room = self.limits.k and self.limits.k - len(self.seeds)
            return [*self.seeds, *ranking[:room].tolist()]
        while len(ranking) and not self.full:
            stretch = self.affords(ranking[:1024])
            if stretch.any():
                self.add(int(ranking[stretch.argmax()]))
            ranking = ranking[stretch.argmax() + 1 if stretch.any() else len(stretch) :]
        return self.seeds

    def add(self, node: int, gain: int = 0) -> None:
        self.seeds.append(node)
        self.gains.append(gain)
        if self.limits.budget is not None:
            self._spent += total_cost([self.limits.costs[node]])
            self._left = float(total_cost([self.limits.budget]) - self._spent)

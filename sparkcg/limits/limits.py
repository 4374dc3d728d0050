"""All the limits of a run, and a seed set that grows within them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.limits.capacity import BUDGET, Capacity, Room, exact_sum
from sparkcg.samples.base import Nodes, Samples, as_array, as_index
from sparkcg.support.ranking import highest

_LOOK_AHEAD = 1024  # nodes of a ranking that are tried for fit at once


@dataclass(frozen=True, eq=False)
class Limits:
    is_candidate: Array  # by node
    capacities: tuple[Capacity, ...] = ()
    goal: float | None = None  # a spread, to be reached as cheaply as possible
    costs: Array = field(default_factory=lambda: np.empty(0))  # by node; empty if all cost 1

    @classmethod
    def of(
        cls, is_candidate: Array, capacities: Sequence[Capacity], goal: float | None, costs: Array
    ) -> Limits:
        """Costs have a say in the picks only under a goal or a knapsack."""
        costs_count = goal is not None or any(each.is_knapsack for each in capacities)
        return cls(is_candidate, tuple(capacities), goal, costs if costs_count else np.empty(0))

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which would travel with every task."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __str__(self) -> str:
        return " and ".join(map(str, self.capacities))

    @cached_property
    def candidates(self) -> Nodes:
        return _nodes_where(self.is_candidate)

    @cached_property
    def candidate_array(self) -> Array:
        return as_array(self.candidates)

    @cached_property
    def prices_differ(self) -> bool:
        if not len(self.costs):
            return False
        costs = self.costs[self.is_candidate]
        return bool(costs.min() < costs.max())

    @property
    def prices(self) -> Array:
        """By node, what to divide its gain by in order to find the best buy."""
        return self.costs if self.prices_differ else np.broadcast_to(1.0, len(self.is_candidate))

    @property
    def costs_or_ones(self) -> Array:
        return self.costs if len(self.costs) else np.broadcast_to(1.0, len(self.is_candidate))

    def cost_of(self, seeds: list[int]) -> float:
        return float(exact_sum(self.costs_or_ones[seeds]))

    @property
    def budget(self) -> float:
        return min((each.size for each in self.capacities if each.name == BUDGET), default=math.inf)

    @property
    def has_knapsack(self) -> bool:
        """Whether a cheaper seed can make room for another."""
        return any(each.is_knapsack for each in self.capacities)

    @property
    def money_a_place(self) -> float | None:
        """The budget over the number of seeds that the other limits allow, if there are both."""
        budgets = [each.size for each in self.capacities if each.is_knapsack]
        if self.goal is not None or len(budgets) in (0, len(self.capacities)):
            return None
        return min(budgets) / self.without_knapsacks().most_seeds

    @property
    def seats(self) -> tuple[Capacity, ...]:
        """The capacities that hold for each group."""
        return tuple(each for each in self.capacities if len(each.groups))

    @property
    def stops_at_zero_gain(self) -> bool:
        """k seeds are always delivered, but nothing else is spent on a seed that adds nothing."""
        return self.goal is not None or any(each.is_ceiling for each in self.capacities)

    @cached_property
    def most_seeds(self) -> int:
        return _most_seeds(self.capacities, self.is_candidate)

    def goal_in(self, samples: Samples) -> int | None:
        """The goal as a total over these samples."""
        if self.goal is None:
            return None
        return math.ceil(self.goal / samples.mean(1) * (1 - 1e-12))

    def allow(self, seeds: Sequence[int]) -> bool:
        return len(self.first_that_fit(seeds)) == len(seeds)

    def first_that_fit(self, ranking: Sequence[int] | Array) -> list[int]:
        """Go down the ranking, and take each candidate for whom there is still room."""
        nodes = np.asarray(ranking, np.int64)
        nodes = nodes[self.is_candidate[nodes]]
        if all(each.is_count for each in self.capacities):
            return list(nodes[: self.most_seeds].tolist())
        chosen = SeedSet(self)
        while len(nodes) and not chosen.is_full:
            fitting = np.flatnonzero(chosen.fits(nodes[:_LOOK_AHEAD]))
            if len(fitting):
                fitting = fitting[np.logical_and.accumulate(chosen.fit_in_turn(nodes[fitting]))]
                chosen.take_all(nodes[fitting].tolist())
                nodes = nodes[fitting[-1] + 1 :]
            else:
                nodes = nodes[_LOOK_AHEAD:]
        return chosen.seeds

    def is_cheapest(self, seeds: Sequence[int]) -> bool:
        """Whether no other seeds can cost less."""
        return len(seeds) <= 1 and bool(self.prices[list(seeds)].sum() <= self._least_price)

    def most_gain(self, gains: Array) -> float:
        """No seeds within the limits have gains that add up to more. `gains` is by node."""
        useful = self.is_candidate & (gains > 0)
        bounds = [each.most_gain(useful, gains) for each in self.capacities]
        return min(bounds, default=float(gains[useful].sum(dtype=float)))

    def leaders(self, scores: Array, count: int) -> Array:
        """Up to `count` candidates with the best scores, shared out as the seats are. Sorted."""
        if self.seats:
            leaders_a_seat = max(1, count // self.most_seeds)
            more_seats = [replace(each, size=leaders_a_seat * each.size) for each in self.seats]
            wider = Limits(self.is_candidate, (Capacity("leaders", count), *more_seats))
            ranking = np.argsort(-scores.astype(float), kind="stable")
            return np.sort(as_array(wider.first_that_fit(ranking)))
        count = min(count, int(np.count_nonzero(self.is_candidate)))
        return np.sort(as_array(highest(np.where(self.is_candidate, scores, -np.inf), count)))

    def among(self, nodes: Array) -> Limits:
        """With only these nodes as candidates."""
        is_candidate = np.zeros_like(self.is_candidate)
        is_candidate[nodes] = self.is_candidate[nodes]
        return replace(self, is_candidate=is_candidate)

    def binding(self) -> Limits:
        """The simplest limits that allow the same seed sets.

        An algorithm that starts from these gives the same answer whatever else was asked for.
        """
        affordable = SeedSet(self).may_join()
        kept = [each.simplified(affordable) for each in self.capacities]
        for capacity in kept[::-1]:  # so that k stays, where either could go
            others = [each for each in kept if each is not capacity]
            if others and not capacity.may_bind(affordable, _most_seeds(others, affordable)):
                kept = others
        return Limits.of(affordable, kept, self.goal, self.costs)

    def within(self, budget: float) -> Limits:
        """With that budget too, and no goal."""
        others = [each for each in self.capacities if each.name != BUDGET]
        tighter = Capacity(BUDGET, min(budget, self.budget), uses=self.costs)
        return Limits.of(self.is_candidate, [*others, tighter], None, self.costs)

    def without_knapsacks(self) -> Limits:
        others = [each for each in self.capacities if not each.is_knapsack]
        return Limits.of(self.is_candidate, others, self.goal, self.costs)

    def without_capacities(self) -> Limits:
        """The prices stay."""
        return replace(self, capacities=())

    def without_goal(self) -> Limits:
        return Limits.of(self.is_candidate, self.capacities, None, self.costs)

    def for_checkpoint(self) -> dict[str, float | None]:
        """What a resumed run must share. k and a plain goal only say where the rounds end."""
        shared = [each for each in self.capacities if each.is_ceiling or not each.is_count]
        facts: dict[str, float | None] = {each.name: each.size for each in shared}
        facts["goal under costs"] = self.goal if self.prices_differ else None
        return facts

    @cached_property
    def least_uses(self) -> list[float]:
        """By capacity, the least that a candidate uses of it."""
        return [each.least_use(self.is_candidate) for each in self.capacities]

    @cached_property
    def _least_price(self) -> float:
        return float(self.prices.min(where=self.is_candidate, initial=np.inf))


class SeedSet:
    """The seeds so far, and who may still join them. Adding a seed never costs O(n)."""

    def __init__(self, limits: Limits, seeds: Sequence[int] = ()) -> None:
        self.limits = limits
        self.seeds = list(seeds)
        self._rooms = list(map(Room, limits.capacities, limits.least_uses))
        for room in self._rooms:
            room.take(seeds)

    @property
    def is_full(self) -> bool:
        has_most = len(self.seeds) >= self.limits.most_seeds  # a small group leaves seats empty
        return has_most or any(room.is_full for room in self._rooms)

    @property
    def places_left(self) -> int:
        """No more seeds than this may still fit."""
        return 0 if self.is_full else self.limits.most_seeds - len(self.seeds)

    @property
    def fraction_used(self) -> float:
        """Of the capacity that is used most. Above 1, the seeds do not fit."""
        return max((room.fraction_used for room in self._rooms), default=0)

    def fits(self, nodes: Nodes) -> Array:
        """For each of the nodes, whether there is room for it."""
        fits = np.ones(len(nodes), bool)
        for room in self._rooms:
            fits &= room.fits(as_index(nodes))
        return fits

    def may_join(self) -> Array:
        """By node, whether it may be added next."""
        is_candidate = self.limits.is_candidate
        may_join: Array = is_candidate & self.fits(range(len(is_candidate)))
        may_join[as_array(self.seeds)] = False
        return may_join

    def candidates(self) -> Nodes:
        """Those who may be added next. On a shortlist, this takes no pass over all nodes."""
        nodes = self.limits.candidate_array
        may_join = self.fits(self.limits.candidates)
        seeds = as_array(self.seeds)
        may_join[nodes.searchsorted(seeds[self.limits.is_candidate[seeds]])] = False
        return self.limits.candidates if may_join.all() else nodes[may_join]

    def fit_in_turn(self, nodes: Array) -> Array:
        """For nodes that each fit: whether there is surely room for it after all before it."""
        fits = np.ones(len(nodes), bool)
        for room in self._rooms:
            fits &= room.fit_in_turn(nodes)
        fits[:1] = True
        return fits

    def take(self, node: int) -> None:
        self.take_all([node])

    def take_all(self, nodes: list[int]) -> None:
        self.seeds += nodes
        for room in self._rooms:
            room.take(nodes)


def _most_seeds(capacities: Iterable[Capacity], is_candidate: Array) -> int:
    counts = [each.most_seeds(is_candidate) for each in capacities]
    return int(min(counts, default=np.count_nonzero(is_candidate)))


def _nodes_where(mask: Array) -> Nodes:
    return range(len(mask)) if mask.all() else np.flatnonzero(mask)

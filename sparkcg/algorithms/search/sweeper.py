"""Whole seed sets, tried out in one process.

A *sweep* leaves out each seed in turn. If the others still reach the goal, the seed is *spare*,
and is dropped. If not, the sweep learns its *loss*: how much less the others reach without it.
While annealing, a sweep may also swap the seed for another node. kernels/swaps.py does the work.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sparkcg.algorithms.shared.local_search import Solution
from sparkcg.engines.worker import Store, Worker
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.seed_stack import new_seed_stack
from sparkcg.kernels.swaps import (
    EMPTY,
    Candidates,
    Gibbs,
    Sweep,
    add_influence,
    sweep_slots,
    take_until_reached,
)
from sparkcg.limits import Limits
from sparkcg.limits.arrays import as_arrays
from sparkcg.samples.base import Nodes, as_array
from sparkcg.samples.snapshots import Snapshots

_NO_SWAPS = Gibbs()
_CALL_WORK = 30_000  # the arcs that could be crossed during a call from Python


def outgoing_influence(network: Network, nodes: Nodes) -> Array:
    """By node, the fractions of its neighbours' ties that it holds, added up. Others get 0."""
    influence = np.zeros(len(network.totals))
    add_influence(network, as_array(nodes), influence)
    return influence


def discounted(network: Network, scores: Array) -> Array:
    """Each node's score, times its chance of accepting. A score above 0 stays so."""
    return scores * np.maximum(network.acceptance, 1e-9) if len(network.acceptance) else scores


class Merit(NamedTuple):
    """Solutions compare by how near they come to the goal, and those that reach it by cost."""

    progress: float
    negative_cost: float


@dataclass(frozen=True)
class SweepProblem:
    draws: Draws
    limits: Limits
    goal: int  # a total over the snapshots
    # Made once in each process, since it is too large to send with every task.
    _ranked: list[Candidates] = field(default_factory=list)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_ranked": []}

    def candidates(self, network: Network) -> Candidates:
        if not self._ranked:
            prices = np.where(self.limits.is_candidate, self.limits.prices, np.inf)
            influence = discounted(network, 1 + outgoing_influence(network, self.limits.candidates))
            ranking = _best_buys_first(influence, prices)
            self._ranked.append(Candidates(prices, np.log(influence), ranking))
        return self._ranked[0]

    def is_reached_by(self, solution: Solution) -> bool:
        return solution.total >= self.goal

    def merit(self, solution: Solution) -> Merit:
        if not self.is_reached_by(solution):
            return Merit(solution.total, 0)
        return Merit(self.goal, -math.fsum(self.limits.prices[solution.seeds].tolist()))

    def best_first(self, solutions: Iterable[Solution]) -> list[Solution]:
        return sorted(solutions, key=lambda each: (self.merit(each), each), reverse=True)

    def best_of(self, solutions: Iterable[Solution]) -> Solution:
        return self.best_first(solutions)[0]


class Sweeper:
    def __init__(self, worker: Worker, problem: SweepProblem, most_seeds: int) -> None:
        network = Network(*worker.arrays)
        nodes = len(network.totals)
        self.problem = problem
        self.work = 0  # so far, in arcs crossed
        self._network = network
        self._stop = worker.stop
        self._candidates = problem.candidates(network)
        self._capacities = as_arrays(problem.limits)
        self._stack = new_seed_stack(network, problem.draws, most_seeds + 1)
        self._holdouts = np.empty(nodes + 1, np.int64)
        total_value = int(network.values.sum()) if len(network.values) else nodes
        self._everyone = problem.draws.number * total_value

    @classmethod
    def on_driver(cls, snapshots: Snapshots, limits: Limits, goal: int) -> Sweeper:
        worker = Worker(snapshots.shared.arrays, Store(0))
        return cls(worker, SweepProblem(snapshots.draws, limits, goal), len(limits.candidates))

    @property
    def ranking(self) -> Array:
        """The candidates, by outgoing influence for their price."""
        return self._candidates.ranking

    def lower_goal(self, goal: int) -> None:
        self.problem = replace(self.problem, goal=min(goal, self.problem.goal))

    def more_than_enough(self, *, by_degree: bool) -> Solution:
        """Take candidates, by degree or else by influence, until the goal is reached."""
        ranking = self.ranking
        if by_degree:
            degrees = discounted(self._network, 1.0 + np.diff(self._network.offsets))
            ranking = _best_buys_first(degrees, self._candidates.prices)
        stack = self._stack
        count = take_until_reached(self._network, stack, ranking, self.problem.goal)
        return Solution(int(stack.totals[count]), stack.seeds[:count].tolist())

    def without_spare_seeds(self, seeds: list[int], most_work: float = math.inf) -> Solution:
        solution, _ = self.swept(np.array(seeds, np.int64), most_work)
        return solution

    def swept(
        self, slots: Array, most_work: float = math.inf, gibbs: Gibbs = _NO_SWAPS
    ) -> tuple[Solution, Array]:
        """Sweep the slots in their order. Gives the seeds that are left, and the loss of each.

        A slot holds a seed, or is EMPTY for a swap to fill.
        """
        sweep = Sweep(
            slots=slots,
            losses=np.zeros(len(slots), np.int64),
            holdouts=self._holdouts,
            capacities=self._capacities._replace(left=self._capacities.left.copy()),
            gibbs=gibbs,
            goal=self.problem.goal,
            everyone=self._everyone,
            most_work=float(most_work),
        )
        total, work = sweep_slots(self._network, self._stack, self._candidates, sweep, self._stop)
        self.work += work + _CALL_WORK
        kept = slots != EMPTY
        return Solution(total, slots[kept].tolist()), sweep.losses[kept]

    def cut_to_fit(self, seeds: list[int]) -> Solution:
        """Drop those with the least loss for their price, until the rest fit the limits.

        Losses change as seeds go, so each step drops only a third of those that must.
        """
        limits = self.problem.limits
        slots = np.array(seeds, np.int64)
        while True:
            solution, losses = self.swept(slots)
            slots = np.array(solution.seeds, np.int64)
            worst_first = slots[np.argsort(losses / limits.prices[slots], kind="stable")]
            excess = worst_first[~np.isin(worst_first, limits.first_that_fit(worst_first[::-1]))]
            if not len(excess):
                return solution
            slots = slots[~np.isin(slots, excess[: math.ceil(len(excess) / 3)])]


def _best_buys_first(scores: Array, prices: Array) -> Array:
    """Without the nodes whose price is infinite."""
    nodes = np.flatnonzero(np.isfinite(prices))
    return nodes[np.argsort(-scores[nodes] / prices[nodes], kind="stable")]

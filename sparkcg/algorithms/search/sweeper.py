"""Whole seed sets, tried out in one process.

A *sweep* leaves out each seed in turn. If the others still reach the goal, the seed is *spare*,
and is dropped. If not, the sweep learns its *loss*: how much less the others reach without it.
While annealing, a sweep may also swap the seed for another node. kernels/swaps.py does the work.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sparkcg.algorithms.solution import Merit, Solution
from sparkcg.kernels.data import Array
from sparkcg.kernels.swaps import EMPTY, Candidates, Gibbs, Sweep
from sparkcg.limits import Limits
from sparkcg.limits.arrays import as_arrays
from sparkcg.samples.playable import Playable

_NO_SWAPS = Gibbs()
_CALL_WORK = 30_000  # the arcs that could be crossed during a call from Python


@dataclass(frozen=True)
class SweepProblem:
    limits: Limits
    goal: int  # a total over the snapshots
    # Made once in each process, since it is too large to send with every task.
    _ranked: list[Candidates] = field(default_factory=list)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_ranked": []}

    def candidates(self, snapshots: Playable) -> Candidates:
        if not self._ranked:
            prices = np.where(self.limits.is_candidate, self.limits.prices, np.inf)
            influence = snapshots.influence(self.limits.candidates)
            ranking = _best_buys_first(influence, prices)
            self._ranked.append(Candidates(prices, np.log(influence), ranking))
        return self._ranked[0]

    def is_reached_by(self, solution: Solution) -> bool:
        return solution.total >= self.goal

    def merit(self, solution: Solution) -> Merit:
        return Merit.of(solution, self.limits, self.goal)

    def best_first(self, solutions: Iterable[Solution]) -> list[Solution]:
        return sorted(solutions, key=lambda each: (self.merit(each), each), reverse=True)

    def best_of(self, solutions: Iterable[Solution]) -> Solution:
        return self.best_first(solutions)[0]


class Sweeper:
    def __init__(self, snapshots: Playable, problem: SweepProblem, most_seeds: int = 0) -> None:
        """By default it has room for all the candidates."""
        self.problem = problem
        self.work = 0  # so far, in arcs crossed
        self._candidates = problem.candidates(snapshots)
        self._capacities = as_arrays(problem.limits)
        self._stack = snapshots.stack(most_seeds or len(problem.limits.candidates))
        self._holdouts = np.empty(len(problem.limits.prices) + 1, np.int64)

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
            ranking = _best_buys_first(self._stack.connections, self._candidates.prices)
        return Solution(*self._stack.take_until_reached(ranking, self.problem.goal))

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
            everyone=self._stack.everyone,
            most_work=float(most_work),
        )
        total, work = self._stack.sweep(self._candidates, sweep)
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

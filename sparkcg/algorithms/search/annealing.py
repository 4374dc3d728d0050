"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) on seed sets.

A *chain* makes one sweep after another. Each sweep offers every seed some swaps, and may accept a
worse one, the less readily the cooler the chain has become. Once the goal is reached, swaps keep
it and drift towards cheap, influential nodes, until some seed becomes spare and is dropped.

Chains are independent tasks. After each round, all go on from the best solution so far.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.problem import Problem
from sparkcg.algorithms.scale import FEW_SEEDS
from sparkcg.algorithms.search.sweeper import Sweeper, SweepProblem
from sparkcg.algorithms.solution import Solution
from sparkcg.kernels.data import Array, Stream
from sparkcg.kernels.swaps import EMPTY, Gibbs
from sparkcg.randomness import RandomStream
from sparkcg.samples.playable import Playable

IsEnough = Callable[[list[int]], bool]  # whether seeds that reach the goal need no improving


class Schedule(NamedTuple):
    temperature: float  # at the start, as a fraction of the median seed's loss
    influence_weight: float


class Cooling(NamedTuple):
    rounds: int
    end: float  # a chain's last temperature over its first


# A few seeds meet their best set by chance while they are warm. Of many, some are always astray,
# so they need a cold end, and longer rounds to get there.
WARM = Cooling(rounds=3, end=0.2)
COLD = Cooling(rounds=2, end=0.03)

# No schedule is best on all the graphs of the published records, so the chains take turns.
SCHEDULES = [Schedule(0.12, 1.0), Schedule(0.03, 3.0), Schedule(0.14, 0.0), Schedule(0.2, 1.5)]
PATIENCE = 10  # sweeps without progress, before a few more seeds are let in
MOST_LET_IN = 3
GOAL_COST_TEMPERATURE = 0.1  # as a fraction of the mean seed's price

# Under a knapsack, a swap may leave room for more seeds, so each sweep ends with empty slots.
REFILL_SLOTS = 2
# There a unit of cost counts against a swap as this fraction of what the median seed gets for it.
ROOM_VALUE = 0.5

# Work is in arcs crossed, at an effort of 1. The most takes about 25 seconds on two cores.
MOST_WORK = 2e10
WORK_A_SEED = 1.5e8
LEAST_WORK = 3e7


def _work_for(problem: Problem, snapshots: Playable, seeds: int) -> float:
    enough_for_graph = LEAST_WORK + 500 * snapshots.count * problem.game.size**2
    enough_for_seeds = WORK_A_SEED * max(seeds, 10)
    work = min(enough_for_graph, enough_for_seeds, MOST_WORK)
    # Under a random model, the goal may have to be raised and the search run again.
    return work / 4 if problem.game.random else work


def annealed(
    problem: Problem,
    snapshots: Playable,
    sweeps: SweepProblem,
    starts: list[Solution],
    is_enough: IsEnough,
) -> Solution:
    """More effort buys both more chains and longer ones. No engine changes their number."""
    effort = problem.settings.effort
    chains = len(SCHEDULES) * math.ceil(math.sqrt(effort))
    starts = sweeps.best_first(starts)
    if chains == 0:
        return starts[0]
    seeds = len(starts[0].seeds) if problem.limits.goal is not None else problem.limits.most_seeds
    work = _work_for(problem, snapshots, seeds)
    swaps_many = len(starts[0].seeds) > FEW_SEEDS and not sweeps.is_reached_by(starts[0])
    rounds, end = COLD if swaps_many else WARM
    task = _ChainTask(sweeps, is_enough, problem.game.rng, effort * work / (rounds * chains), end)
    for done in range(rounds):
        if task.is_finished(starts[0]):
            break
        parts = [(done * chains + chain, starts[chain % len(starts)]) for chain in range(chains)]
        found = snapshots.in_tasks(task, parts, "Annealing")
        starts = [sweeps.best_of([starts[0], *found])]
    return starts[0]


@dataclass(frozen=True)
class _ChainTask:
    sweeps: SweepProblem
    is_enough: IsEnough
    rng: int
    work: float  # of one chain
    final_cooling: float

    def __call__(self, snapshots: Playable, part: tuple[int, Solution]) -> Solution:
        number, start = part
        chain = _Chain(self, snapshots, number, start)
        while chain.work < self.work and not self.is_finished(chain.best):
            chain.sweep()
        return chain.best

    def is_finished(self, solution: Solution) -> bool:
        return self.sweeps.is_reached_by(solution) and self.is_enough(solution.seeds)


class _Chain:
    def __init__(self, task: _ChainTask, snapshots: Playable, number: int, start: Solution) -> None:
        self.best = start
        self._best_merit = task.sweeps.merit(start)
        self._current = start
        self._losses = np.empty(0, np.int64)  # of the current seeds, once they have been swept
        self._sweeps_without_progress = 0
        self._one_adopter = snapshots.count  # as a total
        self._task = task
        self._limits = task.sweeps.limits
        self._schedule = SCHEDULES[number % len(SCHEDULES)]
        self._random = RandomStream(task.rng, Stream.SEARCH, number)
        self._most_seeds = 3 * len(start.seeds) + 16  # it only sizes the stack, and is seldom met
        self._sweeper = Sweeper(snapshots, task.sweeps, self._most_seeds + MOST_LET_IN)

    @property
    def work(self) -> int:
        return self._sweeper.work

    def sweep(self) -> None:
        slots = self._next_slots()
        gibbs = self._gibbs(slots[slots != EMPTY])
        self._current, self._losses = self._sweeper.swept(slots, self._task.work - self.work, gibbs)
        merit = self._task.sweeps.merit(self._current)
        if merit > self._best_merit:
            self._sweeps_without_progress = 0
        else:
            self._sweeps_without_progress += 1
        if (merit, self._current.total) >= (self._best_merit, self.best.total):
            self.best = self._current
            self._best_merit = merit

    def _next_slots(self) -> Array:
        seeds = self._random.shuffled(self._current.seeds)
        if len(seeds) >= self._most_seeds:
            return seeds
        if self._limits.has_knapsack:
            return self._with_room_to_refill(seeds)
        is_stuck = self._sweeps_without_progress >= PATIENCE
        if is_stuck and self._task.sweeps.is_reached_by(self._current):
            self._sweeps_without_progress = 0
            return self._with_newcomers(seeds)
        return seeds

    def _with_newcomers(self, seeds: Array) -> Array:
        """They are swept last, so they are still there while the old seeds are tried as spare."""
        if self._random.coin():
            seeds = self._random.shuffled(self.best.seeds)
        ranking = self._sweeper.ranking
        count = 1 + self._random.below(MOST_LET_IN)
        newcomers = ranking[[self._random.rank(len(ranking)) for _ in range(count)]]
        with_them = np.append(seeds, np.setdiff1d(newcomers, seeds))
        return np.array(self._limits.first_that_fit(with_them), np.int64)

    def _with_room_to_refill(self, seeds: Array) -> Array:
        """Half the time the worst buy goes, so that another seed can be swapped for a dearer."""
        if len(self._losses) > 1 and self._random.coin():
            worst = self._current.seeds[int(np.argmin(self._losses_per_cost()))]
            seeds = seeds[seeds != worst]
        return np.append(seeds, np.full(REFILL_SLOTS, EMPTY))

    def _gibbs(self, seeds: Array) -> Gibbs:
        cooling = self._task.final_cooling ** (self.work / self._task.work)
        typical_loss = max(_median(self._losses), self._one_adopter)
        temperature = self._schedule.temperature * cooling * typical_loss
        if self._limits.has_knapsack:
            price_weight = ROOM_VALUE * _median(self._losses_per_cost()) / temperature
        else:
            price_weight = 1 / (GOAL_COST_TEMPERATURE * float(self._limits.prices[seeds].mean()))
        return Gibbs(temperature, self._schedule.influence_weight, price_weight, self._random.key())

    def _losses_per_cost(self) -> Array:
        prices = self._limits.prices[self._current.seeds]
        per_cost: Array = self._losses / prices[: len(self._losses)]
        return per_cost


def _median(values: Array) -> float:
    """The upper one, or 0 of no values."""
    return float(np.sort(values)[len(values) // 2]) if len(values) else 0

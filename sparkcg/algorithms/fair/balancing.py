"""Greedy for evenness, and then moves that take some seeds out and let greedy fill the room.

Evenness starts soft, where greedy is nearly right, and becomes harder from stage to stage.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.greedy.best_run import pricings
from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.algorithms.problem import Problem
from sparkcg.algorithms.scale import FEW_SEEDS
from sparkcg.algorithms.solution import Found
from sparkcg.kernels.data import Array, Stream
from sparkcg.limits import Limits
from sparkcg.objectives.evenness import Evenness
from sparkcg.randomness import RandomStream
from sparkcg.samples.base import as_array
from sparkcg.samples.by_group import GroupSamples
from sparkcg.support import progress

SOFTNESSES = 1 / 8, 1 / 32, 1 / 128, 1 / 512  # as parts of the mean share that seeds add
LEAST_KEPT = 0.85  # of its gain, by a seed that comes on top of the others of its batch
PART_A_MOVE = 1 / 8  # of many seeds

# The moves of a stage, at an effort of 1.
MOVES_A_SEED = 6
MOVED_SEEDS = 5000  # for many seeds, their number times the moves
FEWEST_MOVES = 3
WORK = 10**9  # the most of all stages
_WORK_A_ROUND = 200_000  # besides that of the samples


class Shares(NamedTuple):
    seeds: list[int]
    by_group: Array


class Balancing:
    def __init__(
        self, samples: GroupSamples, limits: Limits, problem: Problem, core: list[int]
    ) -> None:
        """The `core` are the first of the hopeful seeds, and stay."""
        self._core = core
        self._samples = samples
        self._limits = limits
        self._effort = problem.settings.effort
        self._pricings = pricings(limits)
        self._random = RandomStream(problem.game.rng, Stream.FAIR)
        self._rounds = 0  # of greedy, so far
        self._has_share = samples.wholes > 0  # a group that is worth nothing has none
        self._hopeful = self._shares_of(list(problem.hopeful))
        added = (self._hopeful.by_group - self._shares_of([]).by_group)[self._has_share].mean()
        self._stages = [Evenness(part * max(added, 1e-9)) for part in SOFTNESSES]

    def start(self) -> Shares:
        progress.report("Picking for the worst-off group")
        softest = self._stages[0]
        best = self._filled(self._hopeful.seeds, softest, *self._pricings[0])
        for pricing in self._pricings:
            best = _better(self._filled(self._core, softest, *pricing), best, softest)
        return best

    def improved(self, start: Shares) -> list[int]:
        """In an order whose first seeds are fair too."""
        hardest = self._stages[-1]
        best = current = start
        self._rounds = 0
        for number, evenness in enumerate(self._stages, 1):
            for trial in self._moves(current, evenness, number / len(self._stages)):
                current = trial
                best = _better(trial, best, hardest)
        best = _better(best, self._hopeful, hardest)
        only_these = self._limits.among(as_array(best.seeds)).without_capacities()
        return self._filled(self._core, self._stages[0], only_these, only_these.prices_differ).seeds

    def _moves(self, current: Shares, evenness: Evenness, until: float) -> Iterator[Shares]:
        """Each improvement, until that part of the work is done."""
        count = len(current.seeds)
        are_few = count <= FEW_SEEDS
        moves = MOVES_A_SEED * count if are_few else max(FEWEST_MOVES, MOVED_SEEDS // count)
        most_rounds = self._effort * WORK / (self._samples.work + _WORK_A_ROUND)
        for move in range(math.ceil(self._effort * moves)):
            if self._rounds >= until * most_rounds:
                return
            progress.report("Evening out the groups", until, 1)
            seeds = self._random.shuffled(current.seeds[len(self._core) :]).tolist()
            leaving = 1 + move % 3 if are_few else math.ceil(PART_A_MOVE * count)
            limits, per_cost = self._pricings[self._random.below(len(self._pricings))]
            if are_few and leaving > 1:  # or greedy would mostly bring the same ones back
                limits = limits.among(np.setdiff1d(limits.candidate_array, seeds[:1]))
            trial = self._filled(self._core + seeds[leaving:], evenness, limits, per_cost)
            is_short = len(trial.seeds) < count and not limits.stops_at_zero_gain
            if not is_short and evenness.prefers(trial.by_group, current.by_group):
                current = trial
                yield trial

    def _filled(
        self, seeds: list[int], evenness: Evenness, limits: Limits, per_cost: bool
    ) -> Shares:
        run = GreedyRun(limits, Found(seeds), per_cost=per_cost)
        run.play(self._greedy_rounds(run, evenness))
        return self._shares_of(run.seeds)

    def _greedy_rounds(self, run: GreedyRun, evenness: Evenness) -> Rounds:
        """Of a batch, those wait who overlap with better ones."""
        samples = self._samples
        while len(nodes := as_array(run.candidates())):
            self._rounds += 1
            gains = samples.gains(run.seeds, nodes)
            rises = gains.astype(float)
            rises.data /= samples.wholes[rises.indices]
            shares = self._shares_of(run.seeds).by_group
            rows = evenness.best_rows(shares, rises, run.prices[nodes], _batch_for(run))
            rows = rows[run.fit_in_turn(nodes[rows])]
            alone = gains[rows].sum(axis=1).ravel()
            is_kept = alone > 0 if run.limits.stops_at_zero_gain else np.ones(len(rows), bool)
            if len(rows) > 1:
                is_kept &= samples.gains_in_turn(run.seeds, nodes[rows]) >= LEAST_KEPT * alone
            is_kept[0] = True
            yield nodes[rows[is_kept]].tolist(), alone[is_kept].tolist()

    def _shares_of(self, seeds: list[int]) -> Shares:
        totals = self._samples.totals(seeds)
        shares = np.ones(len(totals))
        return Shares(seeds, np.divide(totals, self._samples.wholes, shares, where=self._has_share))


def _batch_for(run: GreedyRun) -> int:
    """The first seeds overlap most, and the last ones settle the balance."""
    so_far = len(run.seeds)
    to_come = run.places_left
    if used := run.fraction_used:
        to_come = min(to_come, int(so_far * (1 - used) / used))
    return max(1, min(so_far // 4, to_come // 2))


def _better(one: Shares, other: Shares, evenness: Evenness) -> Shares:
    return other if evenness.prefers(other.by_group, one.by_group) else one

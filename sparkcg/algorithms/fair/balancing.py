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
BATCH = 1 / 4  # of the seeds so far, or of those to come if they are fewer
LEAST_KEPT = 0.85  # of its gain, by a seed that comes on top of the others of its batch
PART_A_MOVE = 1 / 8  # of many seeds
# At an effort of 1: the most moves for each seed, and the most work of them all.
MOVES_A_SEED = 24
WORK = 10**9
_WORK_A_ROUND = 200_000  # besides that of the samples


class _Shares(NamedTuple):
    seeds: list[int]
    by_group: Array


class Balancing:
    def __init__(self, samples: GroupSamples, limits: Limits, problem: Problem) -> None:
        self._samples = samples
        self._limits = limits
        self._problem = problem
        self._pricings = pricings(limits)
        self._random = RandomStream(problem.game.rng, Stream.FAIR)
        self._counts = samples.wholes > 0  # a group that is worth nothing has no share
        self._rounds = 0

    def fairest(self) -> list[int]:
        hopeful = self._shares_of(list(self._problem.hopeful))
        added = (hopeful.by_group - self._shares_of([]).by_group)[self._counts].mean()
        stages = [Evenness(part * max(added, 1e-9)) for part in SOFTNESSES]

        progress.report("Picking for the worst-off group")
        best = self._filled(hopeful.seeds, stages[0], *self._pricings[0])
        for pricing in self._pricings:
            best = _better(self._filled([], stages[0], *pricing), best, stages[0])
        self._rounds = 0
        current = best
        for number, evenness in enumerate(stages, 1):
            for trial in self._moves(current, evenness, number / len(stages)):
                current = trial
                best = _better(trial, best, stages[-1])
        best = _better(best, hopeful, stages[-1])
        only_these = self._limits.among(as_array(best.seeds)).without_capacities()
        return self._filled([], stages[0], only_these, only_these.prices_differ).seeds

    def _moves(self, current: _Shares, evenness: Evenness, until: float) -> Iterator[_Shares]:
        """Each improvement, until that part of the work is done."""
        count = len(current.seeds)
        moves = MOVES_A_SEED * count if count <= FEW_SEEDS else 2 * len(SOFTNESSES) / PART_A_MOVE
        effort = self._problem.settings.effort
        most_rounds = effort * WORK / (self._samples.work + _WORK_A_ROUND)
        for move in range(math.ceil(effort * moves / len(SOFTNESSES))):
            if self._rounds >= until * most_rounds:
                return
            progress.report("Evening out the groups", until, 1)
            seeds = self._random.shuffled(current.seeds).tolist()
            leaving = 1 + move % 3 if count <= FEW_SEEDS else math.ceil(PART_A_MOVE * count)
            limits, per_cost = self._pricings[self._random.below(len(self._pricings))]
            if count <= FEW_SEEDS and leaving > 1:  # or greedy would mostly bring the same back
                limits = limits.among(np.setdiff1d(limits.candidate_array, seeds[:1]))
            trial = self._filled(seeds[leaving:], evenness, limits, per_cost)
            is_short = len(trial.seeds) < count and not limits.stops_at_zero_gain
            if not is_short and evenness.prefers(trial.by_group, current.by_group):
                current = trial
                yield trial

    def _filled(
        self, seeds: list[int], evenness: Evenness, limits: Limits, per_cost: bool
    ) -> _Shares:
        run = GreedyRun(limits, Found(seeds), per_cost=per_cost)
        run.play(self._greedy_rounds(run, evenness))
        return self._shares_of(run.seeds)

    def _greedy_rounds(self, run: GreedyRun, evenness: Evenness) -> Rounds:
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

    def _shares_of(self, seeds: list[int]) -> _Shares:
        totals = self._samples.totals(seeds)
        return _Shares(
            seeds, np.divide(totals, self._samples.wholes, np.ones(len(totals)), where=self._counts)
        )


def _batch_for(run: GreedyRun) -> int:
    so_far = len(run.seeds)
    to_come = run.places_left
    if used := run.fraction_used:
        to_come = min(to_come, int(so_far * (1 - used) / used))
    return max(1, int(BATCH * min(so_far, to_come)))


def _better(one: _Shares, other: _Shares, evenness: Evenness) -> _Shares:
    return other if evenness.prefers(other.by_group, one.by_group) else one

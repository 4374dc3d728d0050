"""Many seeds, picked in stages.

Late seeds gain little, so it takes very many sets to tell them apart. But most of those sets meet
an earlier seed, and need be neither finished nor kept. So each stage draws fresh sets that stop at
the seeds so far, and picks three times as many again. SKIM (Cohen, Delling, Pajor and Werneck,
CIKM 2014) also works on what its seeds leave over.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.algorithms.greedy.shortlist import FEWEST_LEADERS, Shortlist
from sparkcg.algorithms.ris.set_picker import (
    ENOUGH_ENTRIES,
    SAMPLE_SIZES,
    bound_on_top_of,
    earned,
    sets_to_cover,
)
from sparkcg.algorithms.ris.tail_bounds import expected_at_most
from sparkcg.games.base import Game
from sparkcg.kernels.data import Stream
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples
from sparkcg.samples.reverse_sets import ReverseSets

GROWTH = 4  # of the seeds in a stage
FIRST_SEEDS = 16  # about so many are picked in the first
LEADERS_A_SEED = 4
LEAST_CARE = 1 / 4  # of an early stage, as a part of the sets that a last one would take
WELL_MEASURED = 100  # sets that a seed meets
_SETS_FOR_EACH_CHECK = 64  # of what a stage leaves over
MOST_SET_GROWTH = 32  # a small sample says too little about how large a good one must be
ENTRIES_A_NODE = 64  # a stage may draw so many, or ENOUGH_ENTRIES
_ENTRIES_A_STEP = 2**25  # a worker holds no more at once, unless it has room to keep them
_SETS_A_STEP = 2**25


class Stages:
    def __init__(self, game: Game, epsilon: float) -> None:
        self.history: list[ReverseSets] = []
        self._game = game
        self._epsilon = epsilon

    def rounds(self, unit: Samples, run: GreedyRun) -> Rounds:
        """The run keeps its gains as totals over the `unit`."""
        count = SAMPLE_SIZES[0]
        entries_a_set = 0.0
        wanted = affordable = math.inf
        while run.may_join().any():
            sets = self._drawn(count, entries_a_set, run)
            self.history.append(sets)
            run.change_samples(sets.mean(1) / unit.mean(1))
            # A sample that is smaller than was wanted picks only those whom it measures well.
            is_early = count < min(wanted, affordable)
            least_gain = min(WELL_MEASURED, self._epsilon**-2) if count < wanted else 0
            last_gain = yield from self._stage(sets, run, least_gain, may_pick_nobody=is_early)

            checks = max(SAMPLE_SIZES[0], sets.count // _SETS_FOR_EACH_CHECK)
            fresh = self._game.reverse_sets(Stream.RIS_CHECK, 1 + len(self.history))
            uncovered, entries = fresh.uncovered_among(run.seeds, range(checks))
            entries_a_set = (entries + uncovered + 1) / checks  # a set costs one by itself
            wanted = self._wanted(run, 1 - uncovered / checks, last_gain / sets.count)
            allowed = max(ENOUGH_ENTRIES, ENTRIES_A_NODE * self._game.nodes)
            affordable = max(SAMPLE_SIZES[0], allowed // entries_a_set)
            count = int(min(wanted, affordable, MOST_SET_GROWTH * sets.count))

    def _stage(
        self, sets: ReverseSets, run: GreedyRun, least_gain: float, *, may_pick_nobody: bool
    ) -> Generator[tuple[list[int], list[int]], None, float]:
        """Returns the last gain."""
        target = self._target(run)
        shortlist = Shortlist.of(sets, run, FEWEST_LEADERS + LEADERS_A_SEED * target)
        last_gain = int(shortlist.gains.max())
        if last_gain >= least_gain or not may_pick_nobody:
            for nodes, gains in shortlist.in_batches(run):
                yield nodes, gains
                last_gain = gains[-1]
                if len(run.seeds) >= target or last_gain < least_gain:
                    break
        return last_gain

    def best_at_most(self, seeds: list[int], limits: Limits, risk: float) -> Iterator[float]:
        """Shares of everyone that no seeds within the limits exceed, mostly the lowest first."""
        for sets in self.history[::-1]:
            for first in (seeds, list(sets.core)):
                covered = bound_on_top_of(first, sets, limits)
                yield min(1, expected_at_most(covered, risk / len(self.history)) / sets.count)

    def _target(self, run: GreedyRun) -> int:
        """The seeds that the next stage ends with, so that the last is a whole stage too."""
        target = run.limits.most_seeds
        while target / GROWTH >= max(FIRST_SEEDS, 1.5 * len(run.seeds)):
            target = math.ceil(target / GROWTH)
        return target

    def _wanted(self, run: GreedyRun, covered: float, last_gain: float) -> int:
        """The sets for the next stage. The arguments are shares of the last stage's."""
        target = self._target(run)
        hoped_for = min(1, covered + (target - len(run.seeds)) * last_gain / 2)
        hoped_for = earned(hoped_for, self._game.unseeded_share)
        to_cover = sets_to_cover(self._game.nodes, target, self._epsilon)
        # An early seed that is picked a little too soon would mostly have been picked anyway.
        if run.limits.goal is None and run.seeds:
            used_afterwards = run.fraction_used * target / len(run.seeds)
            to_cover *= np.clip(used_afterwards, LEAST_CARE, 1)
        return math.ceil(to_cover / max(hoped_for, 1e-9))

    def _drawn(self, count: int, entries_a_set: float, run: GreedyRun) -> ReverseSets:
        """Most of a small gain is the node itself, which roots that take turns measure exactly."""
        nodes = self._game.nodes
        in_turns = count >= nodes
        count = nodes * math.ceil(count / nodes) if in_turns else count
        steps = math.ceil(count * max(entries_a_set / _ENTRIES_A_STEP, 1 / _SETS_A_STEP))
        counts = tuple(count * step // steps for step in range(steps + 1))
        sets = self._game.reverse_sets(Stream.RIS, 1 + len(self.history), in_turns=in_turns)
        entries_a_set = entries_a_set or sets.entries_a_set
        return replace(sets, entries_a_set=entries_a_set, counts=counts, core=tuple(run.seeds))

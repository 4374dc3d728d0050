"""Greedy seeds on a growing sample of reverse-reachable sets, and what they prove of the best.

Seeds *cover* a set if one of them is in it. An *entry* is one node in one set, so entries measure
memory and time. Each time the sample grows, greedy picks again from the start, with one exception.
Where cascades are wide, most entries lie in giant sets that the first few seeds cover. Those seeds
are fixed early as the *core*, and from then on a set that meets one is counted but not kept.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.shortlist import shortlisted_rounds
from sparkcg.errors import logger_for
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits, SeedSet
from sparkcg.samples.reverse_sets import ReverseSets
from sparkcg.support import progress

log = logger_for(__name__)

# Samples come in these sizes only, so that a union bound over them covers any time of stopping.
SAMPLE_SIZES = [round(2048 * 2 ** (step / 4)) for step in range(80)]
_LEAST_GROWTH = 1.2  # about one step among those sizes
_MOST_GROWTH = 32  # a small sample says too little about how large a good one must be
_SPARE_GROWTH = 1.05  # so that one more step seldom has to follow

ENOUGH_ENTRIES = 2**25  # beyond this, only the stopping rule asks for more sets
_BYTES_AN_ENTRY = 8  # for the sets and for the work of picking on them
_ENTRIES_A_SET = 3  # what a set costs by itself

_WIDE = 16  # entries for each set drawn, from which a core pays
_MOST_FOR_CORE = 0.5  # of the capacity, since these seeds are picked on a small sample
_LEAST_LOG_CHOICES = 100  # so that a small k gets as good a sample as about k = 10 does
_LEAST_EARNED = 1 / 16
_BOUNDS_TRIED = 20  # each costs a pass over the sets


def sets_to_cover(nodes: int, k: int, epsilon: float) -> float:
    """For k seeds. As in IMM (Tang, Shi and Xiao, SIGMOD 2015), it grows with ln C(n, k)."""
    k = min(k, nodes // 2)
    log_choices = math.lgamma(nodes + 1) - math.lgamma(k + 1) - math.lgamma(nodes - k + 1)
    return 3 * max(_LEAST_LOG_CHOICES, log_choices) / epsilon**2


def earned(covered: float, unseeded: float) -> float:
    """The part of what is `covered` that tells seeds apart. It is never next to nothing."""
    return max(covered - unseeded, _LEAST_EARNED * covered)


class SetPicker:
    seeds: list[int]
    totals: list[int]  # the sets that the first 0, 1, 2, ... seeds cover
    _kept: int  # the entries that the core leaves, with what the sets cost by themselves

    def __init__(self, sets: ReverseSets, limits: Limits, acceptance: Array | None = None) -> None:
        """It fixes a core only if it is given everyone's chance of accepting."""
        self.sets = sets
        self._parts = [0.0] + [1.0] * len(sets.core)  # the spread with no seeds, and each gain
        self._limits = limits
        self._acceptance = acceptance
        self.grow(SAMPLE_SIZES[0])

    @property
    def gains(self) -> list[float]:
        """As spreads."""
        return self._parts[1:]

    def grow(self, size: int) -> None:
        """Draw sets until there are `size`, and pick the seeds anew."""
        progress.report(f"Drawing {size:,} reverse-reachable sets")
        if self.sets.count:
            self.sets = replace(self.sets, entries_a_set=self._kept / self.sets.count)
        sets = self.sets = self.sets.grown_to(size)
        found = best_run(shortlisted_rounds, sets, self._limits, first_seeds=sets.core)
        self.seeds = found.seeds
        core_size = len(sets.core)
        uncovered_sets, uncovered_entries = sets.uncovered(self.seeds).tolist()
        self.totals = [size - count for count in uncovered_sets]
        self._parts = [*self._parts_of_core(), *map(sets.mean, found.gains[core_size:])]
        if self._acceptance is not None:
            core_size = self._core_size(uncovered_entries, self._acceptance)
            self.sets = replace(sets, core=tuple(self.seeds[:core_size]))
        self._kept = uncovered_entries[core_size] + _ENTRIES_A_SET * uncovered_sets[core_size]

    def _parts_of_core(self) -> list[float]:
        """This sample tells only their sum. Its split is that of the sample that fixed the core."""
        core_size = len(self.sets.core)
        spread = self.sets.mean(self.totals[core_size])
        if core_size == 0:
            return [spread]
        earlier = self._parts[: 1 + core_size]
        return [spread * part / (sum(earlier) or 1) for part in earlier]

    def _core_size(self, uncovered_entries: list[int], acceptance: Array) -> int:
        """The core gains each next seed that halves the entries that are left, while they are many.

        Where seeds may decline, a set has fewer entries, and one seed covers fewer sets.
        ``uncovered_entries[i]`` counts those of the sets that the first i seeds miss.
        """
        core = SeedSet(self._limits, self.sets.core)
        for rank in range(len(core.seeds), len(self.seeds)):
            core.take(self.seeds[rank])
            chance = acceptance[self.seeds[rank]]
            is_wide = uncovered_entries[rank] >= _WIDE * chance**2 * self.sets.count
            removed = uncovered_entries[rank] - uncovered_entries[rank + 1]
            halves_them = removed > 0 and 2 * removed >= chance * uncovered_entries[rank]
            if not (is_wide and halves_them and core.fraction_used <= _MOST_FOR_CORE):
                return rank
        return len(self.seeds)

    def next_size(self, factor: float) -> int:
        wanted = self.sets.count * factor
        return next((size for size in SAMPLE_SIZES if size >= wanted), SAMPLE_SIZES[-1])

    def bytes_at(self, size: int) -> float:
        """The memory that a sample of `size` sets would take."""
        return float(_BYTES_AN_ENTRY * self._kept) * size / self.sets.count

    def grow_for_quality(self, epsilon: float, unseeded_share: float = 0) -> None:
        """Grow until the seeds cover enough sets to tell close candidates apart."""
        while self.sets.count < SAMPLE_SIZES[-1]:
            covered = earned(self.totals[-1], unseeded_share * self.sets.count)
            wanted = sets_to_cover(self.sets.source.nodes, len(self.seeds), epsilon)
            affordable_growth = ENOUGH_ENTRIES / max(1, self._kept)
            if covered >= wanted or affordable_growth < _LEAST_GROWTH:
                return
            needed_growth = _SPARE_GROWTH * wanted / max(1, covered)
            size = self.next_size(min(needed_growth, affordable_growth, _MOST_GROWTH))
            if self.bytes_at(size) > self.sets.engine.memory:
                log.warning(
                    f"--memory is full at {self.sets.count:,} sets. More would give better seeds."
                )
                return
            self.grow(size)

    def upper_bounds(self, greedy_ratio: float) -> Iterator[float]:
        """Numbers of sets that no seeds within the limits exceed, the cheapest to find first."""
        totals = self.totals
        core_size = len(self.sets.core)
        if core_size == 0:  # then the seeds are greedy's on this very sample
            yield totals[0] + (totals[-1] - totals[0]) / greedy_ratio
        step = max(1, (len(self.seeds) - core_size) // _BOUNDS_TRIED)
        for rank in (*range(core_size, len(self.seeds), step), len(self.seeds)):
            yield bound_on_top_of(self.seeds[:rank], self.sets, self._limits, totals[rank])


def bound_on_top_of(
    seeds: list[int], sets: ReverseSets, limits: Limits, covered: int | None = None
) -> float:
    """Coverage is submodular: on top of any seeds, others add no more than their gains' sum."""
    covered = int(sets.totals(seeds)[-1]) if covered is None else covered
    return covered + limits.most_gain(sets.gains(seeds, range(sets.source.nodes)))

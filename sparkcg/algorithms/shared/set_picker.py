"""Greedy seeds on a growing sample of reverse-reachable sets, and what they prove of the best."""

import math
from collections.abc import Iterator

from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.limits import Basket, Limits
from sparkcg.algorithms.shared.rounds import Pass, better_pass
from sparkcg.errors import logger_for
from sparkcg.samples.reverse_sets import ReverseSets
from sparkcg.samples.shortlist import Shortlist
from sparkcg.support import progress

log = logger_for(__name__)

# Samples come in these sizes only, so that a union bound over them covers any time of stopping.
SIZES = [round(2048 * 2 ** (step / 4)) for step in range(80)]
ENOUGH_ENTRIES = 2**25  # beyond this, only the stopping rule asks for more sets
CONFIDENCE = 0.99


def at_most(count: float, risk: float) -> float:
    """OPIM-C's bound on the expectation of a coverage count. It fails with chance `risk`."""
    a = math.log(1 / risk)
    return (math.sqrt(count + a / 2) + math.sqrt(a / 2)) ** 2


def at_least(count: float, risk: float) -> float:
    a = math.log(1 / risk)
    return max(0, max(0, math.sqrt(count + 2 * a / 9) - math.sqrt(a / 2)) ** 2 - a / 18)


class SetPicker:
    """Where cascades are wide, most of the volume lies in giant sets that the first seed covers.

    Such seeds are fixed early as the sets' *core*, with up to half of k or of the budget.
    """

    def __init__(self, sets: ReverseSets, limits: Limits, *, with_core: bool = True) -> None:
        self.sets, self._limits, self._with_core = sets, limits, with_core
        self.gains: list[float] = []  # for the core, as they were when each was fixed
        self.grow(SIZES[0])

    def grow(self, size: int) -> None:
        progress.report(f"Drawing {size:,} reverse-reachable sets")
        sets, fixed = self.sets, len(self.sets.core)
        sets.sizes.append(size)

        def rounds(run: Pass) -> None:
            lazy_rounds(Shortlist(sets, run.prices), run)

        self.seeds, gains = better_pass(rounds, sets, self._limits, Checkpoint(), sets.core)
        self.gains[fixed:] = map(sets.mean, gains[fixed:])
        missed, entries = (counts.tolist() for counts in sets.missed(self.seeds))
        self.totals = [size - count for count in missed]
        if self._with_core and (core := self._core(entries)) > fixed:
            sets.core = self.seeds[:core]
        self._kept_sets, self._entries = missed[len(sets.core)], entries[len(sets.core)]

    def _core(self, entries: list[int]) -> int:
        """How many seeds to fix. ``entries[i]`` is the volume that the first i seeds miss."""
        basket = Basket(self._limits)
        for rank, seed in enumerate(self.seeds):
            basket.add(seed)
            wide = entries[rank] >= 16 * self.sets.count
            halves_it = 2 * entries[rank + 1] <= entries[rank]
            if rank >= len(self.sets.core) and not (
                wide and halves_it and basket.share_used <= 0.5
            ):
                return rank
        return len(self.seeds)

    def next_size(self, factor: float) -> int:
        return next((size for size in SIZES if size >= self.sets.count * factor), SIZES[-1])

    def bytes_at(self, size: int) -> float:
        """The sets and the work of picking on them, once there are `size` samples."""
        return float(8 * self._entries + 24 * self._kept_sets) * size / self.sets.count

    def grow_for_quality(self, epsilon: float, memory: int) -> None:
        """Grow until the seeds cover enough sets to tell close candidates apart.

        OPIM-C's rule alone is met long before that. The count follows IMM's: it grows with the
        logarithm of the number of seed sets, and with 1 / epsilon².
        """
        nodes = len(self._limits.eligible)
        while True:
            k, count, covered = len(self.seeds), self.sets.count, self.totals[-1]
            log_choices = math.lgamma(nodes + 1) - math.lgamma(k + 1) - math.lgamma(nodes - k + 1)
            wanted = 3 * max(100, log_choices) / epsilon**2
            room = ENOUGH_ENTRIES / max(1, self._entries + 3 * self._kept_sets)
            if covered >= wanted or room < 1.2 or count == SIZES[-1]:
                return
            size = self.next_size(min(1.05 * wanted / max(1, covered), 32, room))
            if self.bytes_at(size) > memory:
                log.warning(f"--memory is full at {count:,} sets. More would give better seeds.")
                return
            self.grow(size)

    def bounds(self, greedy_ratio: float) -> Iterator[float]:
        """Counts of sets that no seeds within the limits exceed, the cheapest to find first."""
        fixed, picked, totals = len(self.sets.core), len(self.seeds), self.totals
        if not fixed:
            yield totals[0] + (totals[-1] - totals[0]) / greedy_ratio
        # Coverage is submodular, so no nodes add more together than their gains add up to.
        for rank in (*range(fixed, picked, max(1, (picked - fixed) // 20)), picked):
            gains = self.sets.gains(self.seeds[:rank], range(len(self._limits.eligible)))
            yield totals[rank] + self._limits.most_of(gains)

"""Reverse influence sampling with the stopping rule of OPIM-C (Tang et al., SIGMOD 2018).

The spread of a seed set is the total value times the chance that it meets a random
reverse-reachable set.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Stream
from sparkcg.results import Certificate
from sparkcg.samples.coverage import Cover, Coverage, Sets
from sparkcg.samples.game import Game, Picks
from sparkcg.samples.reverse_sets import ReverseSampler, joined
from sparkcg.support import progress
from sparkcg.support.memory import readable

log = logging.getLogger(__name__)

# Samples come in these sizes only, so that a union bound over them covers any time of stopping.
SIZES = [round(2048 * 2 ** (step / 4)) for step in range(80)]
ENOUGH_ENTRIES = 2**25  # beyond this, only the stopping rule asks for more sets
CONFIDENCE = 0.99


class _Sample:
    """Sets to pick on.

    Where cascades are wide, most of the volume lies in giant sets that the first seed covers.
    Such seeds are fixed early as the *core*, and a set that meets one is only counted.
    """

    def __init__(self, sampler: ReverseSampler, stream: Stream, k: int, *, with_core: bool) -> None:
        self._sampler, self._stream, self._k, self._with_core = sampler, stream, k, with_core
        self._eligible = sampler.game.campaign.eligible(sampler.game.graph.info.nodes)
        self.size = self.core_hits = 0
        self.core: list[int] = []
        self.core_shares: list[float] = []  # of the sets, when each was fixed
        self.sets = Sets(np.empty(0, np.uint32), np.empty(0, np.uint32))

    def bytes_at(self, size: int) -> float:
        """The sets, their index and the work of picking, once there are `size` samples."""
        return (8 * len(self.sets.members) + 24 * len(self.sets.sizes)) * size / max(1, self.size)

    def grow(self, size: int) -> None:
        progress.report(f"Drawing {size:,} reverse-reachable sets")
        hits, sets = self._sampler.draw(self._stream, range(self.size, size), self.core, keep=True)
        self.size, self.core_hits, self.sets = (
            size,
            self.core_hits + hits,
            joined([self.sets, sets]),
        )
        cover = self._cover()
        left, fixed = len(self.sets.members), 0
        for volume in cover.volumes[: self._with_core * (self._k // 2 - len(self.core))]:
            if left < 16 * size or 2 * volume < left:
                break
            left, fixed = left - volume, fixed + 1
        if fixed:
            self.core += cover.seeds[:fixed]
            self.core_shares += [gain / size for gain in cover.gains[:fixed]]
            self.core_hits += sum(cover.gains[:fixed])
            kept = cover.covered_by >= fixed
            self.sets = Sets(self.sets.sizes[kept], self.sets.members[kept.repeat(self.sets.sizes)])
            self._cover()

    def _cover(self) -> Cover:
        eligible = self._eligible.copy()
        eligible[self.core] = False
        self.coverage = Coverage(self.sets, eligible)
        self.cover = self.coverage.greedy(self._k - len(self.core), self._k)
        return self.cover

    def grow_for_quality(self, epsilon: float, budget: int) -> None:
        """Grow until the seeds cover enough sets to tell close candidates apart.

        OPIM-C's rule alone is met long before that. The count follows IMM's: it grows with the
        logarithm of the number of seed sets, and with 1 / epsilon².
        """
        nodes, k = self._sampler.game.graph.info.nodes, self._k
        log_choices = math.lgamma(nodes + 1) - math.lgamma(k + 1) - math.lgamma(nodes - k + 1)
        wanted = 3 * max(100, log_choices) / epsilon**2
        self.grow(SIZES[0])
        while (covered := self.core_hits + sum(self.cover.gains)) < wanted:
            room = ENOUGH_ENTRIES / max(1, len(self.sets.members) + 3 * len(self.sets.sizes))
            if room < 1.2 or self.size == SIZES[-1]:
                return
            size = _next_size(self.size * min(1.05 * wanted / max(1, covered), 32, room))
            if self.bytes_at(size) > budget:
                log.warning(
                    "--memory is full at %s sets. More would give better seeds.", f"{self.size:,}"
                )
                return
            self.grow(size)


def _next_size(least: float) -> int:
    return next((size for size in SIZES if size >= least), SIZES[-1])


def _mean_at_most(count: float, risk: float) -> float:
    """OPIM-C's bound on the expectation of a coverage count. It fails with chance `risk`."""
    a = math.log(1 / risk)
    return (math.sqrt(count + a / 2) + math.sqrt(a / 2)) ** 2


def _mean_at_least(count: float, risk: float) -> float:
    a = math.log(1 / risk)
    return max(0, max(0, math.sqrt(count + 2 * a / 9) - math.sqrt(a / 2)) ** 2 - a / 18)


def ris(game: Game, k: int, epsilon: float, budget: int) -> Picks:
    sampler, nodes = ReverseSampler(game), game.graph.info.nodes
    # Two bounds at every size, for a sample with a core and for one without.
    risk = min(1 - CONFIDENCE, 1 / nodes) / (4 * len(SIZES))
    sample = _Sample(sampler, Stream.RIS, k, with_core=True)
    sample.grow_for_quality(epsilon, budget)
    while True:
        seeds = sample.core + sample.cover.seeds
        checks = max(SIZES[0], sample.size // 8)
        hits, _ = sampler.draw(Stream.RIS_CHECK, range(checks), seeds, keep=False)
        best = _mean_at_most(sample.core_hits + sample.cover.best_at_most, risk) / sample.size
        if _mean_at_least(hits, risk) / checks >= (1 - 1 / math.e - epsilon) * best:
            shares = sample.core_shares + [gain / sample.size for gain in sample.cover.gains]
            return Picks(seeds, [sampler.total_value * share for share in shares], sample.size)
        if sample.core:  # only plain greedy is sure to meet the rule in the end
            sample = _Sample(sampler, Stream.RIS, k, with_core=False)
            sample.grow(SIZES[0])
            continue
        size = _next_size(2 * sample.size)
        if sample.bytes_at(size) > budget or size == sample.size:
            raise InputError(
                f"ris needs over {readable(sample.bytes_at(size))} for its sets. "
                "Raise --memory or --epsilon, or use greedy++."
            )
        sample.grow(size)


def certify(game: Game, seeds: Sequence[int], budget: int) -> Certificate:
    """Compare `seeds` with the best set of their size, on samples that no selection has seen."""
    sampler = ReverseSampler(game)
    k = min(len(seeds), int(game.campaign.eligible(game.graph.info.nodes).sum()))
    if k == 0:
        raise InputError("--certify needs at least one seed, and one candidate to compare it with.")
    risk = (1 - CONFIDENCE) / 2
    sample = _Sample(sampler, Stream.CERTIFY_BEST, k, with_core=True)
    sample.grow_for_quality(0.1, budget)
    progress.report("Certifying")
    covered = sample.core_hits + sample.coverage.tightened(sample.cover, k)
    best = min(1, _mean_at_most(covered, risk / len(SIZES)) / sample.size)
    hits, _ = sampler.draw(Stream.CERTIFY_SEEDS, range(sample.size), seeds, keep=False)
    ratio = min(1, _mean_at_least(hits, risk) / sample.size / best)
    return Certificate(
        ratio=ratio, confidence=CONFIDENCE, optimum_at_most=sampler.total_value * best
    )

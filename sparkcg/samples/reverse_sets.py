"""Reverse-reachable sets. Seeds cover one with the chance of their spread over the total value.

The sets stay with the workers that drew them. Each question is one pass over them there, which
set_tasks.py makes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from sparkcg.engines.base import Engine, Job, Result
from sparkcg.engines.shared import Shared
from sparkcg.kernels.coverage import Sets
from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, OnWorkers, Samples, as_array, as_index
from sparkcg.samples.coverage import Coverage, joined
from sparkcg.samples.pool import Pooled
from sparkcg.samples.set_tasks import (
    Labelled,
    SetSource,
    SetsTask,
    count_by_label,
    count_by_node,
    gather,
)

_GAINS_A_CALL = 16  # looking up so many takes about as long as the call itself
USUAL_ENTRIES = 16  # of a set that is a path, or that stops at good seeds
_WORK_A_SET = 12  # even one that is given up takes some steps, and each misses the cache
_WORK_AN_ENTRY = 2
_PROBES = [0, 1, 2, 4, 8, 16, 32, 64, 128, 256]  # in steps, as even one set may be a giant


@dataclass(frozen=True)
class ReverseSets(OnWorkers):
    engine: Engine
    shared: Shared
    source: SetSource
    total_value: float
    entries_a_set: float  # a guess, which only decides how they are shared out
    counts: tuple[int, ...] = (0,)  # that the sample has had as it grew
    core: tuple[int, ...] = ()  # seeds, at whom a set is given up as it is at an earlier adopter

    @property
    def count(self) -> int:
        return self.counts[-1]

    def grown_to(self, count: int) -> ReverseSets:
        """The new sets are drawn by the next question."""
        return replace(self, counts=(*self.counts, count))

    def gains(self, seeds: Nodes, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        job = self._job(partial(count_by_node, self.source.nodes), seeds, "counting", stage)
        return self._holder.sum(job, np.zeros(self.source.nodes, np.uint32))[as_index(candidates)]

    def totals(self, seeds: Nodes) -> Array:
        covered: Array = self.count - self.uncovered(seeds)[0]
        return covered

    def mean(self, total: float) -> float:
        return self.total_value * (int(total) / self.count)

    def entries(self, gains: Array) -> int:
        return int(gains.sum())

    def among(self, pool: Array, given: Nodes = ()) -> Samples:
        coverage = Coverage(self.fetch(given, pool), len(pool))
        return Pooled(self, pool, given, coverage.uncovered(), work=1 / _GAINS_A_CALL)

    def uncovered(self, seeds: Nodes) -> Array:
        """Two rows: the sets that the first 0, 1, 2, ... seeds miss, and their entries."""
        job = self._job(partial(count_by_label, len(seeds)), seeds, "covering")
        by_label = self._holder.sum(job, np.zeros((2, len(seeds) + 1), np.int64))
        return np.flip(by_label.cumsum(axis=1), axis=1)

    def fetch(self, seeds: Nodes, pool: Array | None) -> Sets:
        """The sets that `seeds` miss. Given a `pool`, they hold only places in that list."""
        job = self._job(partial(gather, self.source.nodes, pool), seeds, "fetching")
        steps = zip(*self._holder.run(job), strict=True)
        return joined([sets for step in steps for sets in step])  # in the samples' own order

    def hits(self, seeds: Nodes, count: int) -> int:
        """How many of the first `count` sets the seeds cover."""
        missed, _ = self.uncovered_among(seeds, range(count))
        return count - missed

    def are_within(self, entries: float, seeds: Nodes = ()) -> bool:
        """Whether the sets have so many entries at most, on average, if they stop at the seeds."""
        room = entries * _PROBES[-1]
        for start, stop in pairwise(_PROBES):
            room -= self.uncovered_among(seeds, range(start, stop))[1]
            if room < 0:
                return False
        return True

    def uncovered_among(self, seeds: Nodes, samples: range) -> tuple[int, int]:
        """Of these sets, those that the seeds miss, and their entries. None of them is kept."""
        task = SetsTask(
            self.source, as_array(seeds), None, as_array([]), partial(count_by_label, 0)
        )
        work = _work_of(len(samples), USUAL_ENTRIES)
        engine = self.engine.suited_to(work)
        parts = _parts((samples.start, samples.stop), engine.parts_for(work, even=True))
        job = Job(task, self.shared, parts, f"checking {len(samples):,} fresh sets")
        sets, entries = engine.sum(job, np.zeros((2, 1), np.int64))[:, 0]
        return int(sets), int(entries)

    def _job(
        self, question: Callable[[Labelled], Result], seeds: Nodes, why: str, stage: str = ""
    ) -> Job[list[range], Result]:
        parts = _parts(self.counts, self._holder.parts_for(self.drawing_work, even=True))
        owner = (self.shared.token, self.source, hash(self.core), len(parts))
        task = SetsTask(self.source, as_array(self.core), owner, as_array(seeds), question)
        why = f"{why} {self.count:,} reverse-reachable sets"
        return Job(task, self.shared, parts, why, stage, keeps_state=True)

    @property
    def drawing_work(self) -> float:
        return _work_of(self.count, self.entries_a_set)

    @property
    def _holder(self) -> Engine:
        """Every question goes to where the sets were drawn."""
        return self.engine.suited_to(self.drawing_work)


def _work_of(sets: int, entries_a_set: float) -> float:
    return sets * (_WORK_A_SET + _WORK_AN_ENTRY * entries_a_set)


def _parts(counts: tuple[int, ...], parts: int) -> list[list[range]]:
    """Each part has a piece of every step of growth, so that growing moves no set."""

    def piece(low: int, high: int, part: int) -> range:
        length = high - low
        return range(low + length * part // parts, low + length * (part + 1) // parts)

    return [[piece(low, high, part) for low, high in pairwise(counts)] for part in range(parts)]

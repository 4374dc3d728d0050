"""Reverse-reachable sets. Seeds meet one with the chance of their spread over the total value."""

from dataclasses import dataclass

import numpy as np

from sparkcg.engines.base import Job, Shared, split
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Stream, stream_key
from sparkcg.kernels.reverse import SEED, Scratch, Ties, sample_sets
from sparkcg.samples.base import Nodes, as_index
from sparkcg.samples.coverage import Coverage, Sets, joined
from sparkcg.samples.game import Game

_CHUNK = 2**18


class ReverseSets:
    """A growing sample. Sets that meet an adopter or the `core` of seeds are only counted."""

    def __init__(self, game: Game, ties: Shared, stream: Stream) -> None:
        self._game, self._ties, self._key = game, ties, stream_key(game.rng, stream)
        self.count = 0
        self.core: list[int] = []
        self.coverage = Coverage(Sets(*np.empty((2, 0), np.uint32)), 0)
        values, scale = game.campaign.values, game.campaign.value_scale
        self.total_value = int(values.sum()) / scale if len(values) else game.graph.info.nodes

    def grow(self, count: int) -> None:
        drawn = self._game.engine.run(self._job(range(self.count, count), self.core, keep=True))
        self._hold(joined([self.coverage.sets, *(sets for _, sets in drawn)]))
        self.count = count

    def extend_core(self, seeds: list[int]) -> None:
        (sizes, members), kept = self.coverage.sets, self.coverage.missed(seeds)[2]
        self._hold(Sets(sizes[kept], members[kept.repeat(sizes)]))
        self.core = self.core + seeds

    def hits(self, seeds: list[int], count: int) -> int:
        """How many of the first `count` sets the seeds meet. None of them is kept."""
        drawn = self._game.engine.run(self._job(range(count), seeds, keep=False))
        return sum(hits for hits, _ in drawn)

    def missed(self, seeds: list[int]) -> tuple[Array, Array]:
        """The sets that the first 0, 1, 2, ... seeds miss, and the entries of those sets."""
        return self.coverage.missed(seeds)[:2]

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        return self.coverage.gains(seeds)[as_index(candidates)].astype(np.int64)

    def totals(self, seeds: list[int]) -> Array:
        return self.count - self.missed(seeds)[0]

    def mean(self, total: int) -> float:
        return self.total_value * (int(total) / self.count)

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), 1 / 32)

    def _hold(self, sets: Sets) -> None:
        self.coverage = Coverage(sets, self._game.graph.info.nodes)

    def _job(self, samples: range, seeds: list[int], *, keep: bool) -> Job[range, tuple[int, Sets]]:
        assert self._game.model.exponent
        task = _SetsTask(self._game.model.exponent, self._key, np.array(seeds, np.uint32), keep)
        parts = split(samples, self._game.engine.parts)
        return Job(task, self._ties, parts, f"{len(samples):,} reverse-reachable sets")


@dataclass(frozen=True)
class _SetsTask:
    """Counts the sets that hold a seed or an adopter and, if `keep`, gives all the others."""

    exponent: float
    key: np.uint64
    seeds: Array
    keep: bool

    def __call__(self, worker: Worker, samples: range) -> tuple[int, Sets]:
        ties = Ties(*worker.arrays)
        marks = np.zeros(len(ties.offsets) - 1, np.uint8)
        marks[self.seeds] = marks[ties.adopted] = SEED
        found, sizes = np.empty(len(marks) + 8 * _CHUNK, np.uint32), np.empty(_CHUNK, np.uint32)
        scratch = Scratch(marks, found, sizes, worker.stop)
        hits, kept = 0, [Sets(sizes[:0], found[:0])]
        while samples and not worker.stop[0]:
            span = samples.start, min(samples.stop, samples.start + _CHUNK)
            count, filled = sample_sets(ties, self.exponent, self.key, span, scratch)
            missed = sizes[:count][sizes[:count] > 0]
            hits += count - len(missed)
            if self.keep:
                kept.append(Sets(missed, found[:filled].copy()))
            samples = samples[count:]
        return hits, joined(kept)

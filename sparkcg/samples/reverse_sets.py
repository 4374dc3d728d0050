"""Reverse-reachable sets. Seeds cover one with the chance of their spread over the total value.

The sets stay with the workers that drew them. Each question is one pass over them there, which
set_tasks.py makes.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from sparkcg.engines.base import InlineEngine, Job, Result
from sparkcg.kernels.coverage import Sets
from sparkcg.kernels.data import Array, Stream, stream_key
from sparkcg.samples.base import Nodes, as_index
from sparkcg.samples.coverage import joined
from sparkcg.samples.game import Game
from sparkcg.samples.set_tasks import (
    Labelled,
    SetSource,
    SetsTask,
    count_by_label,
    count_by_node,
    gather,
)
from sparkcg.samples.ties import ties_of

HUGE = 512  # nodes in the average set
_PROBE_SIZES = [0, 1, 2, 4, 8, 16, 32, 64, 128, 256]  # in steps, as even one set may be a giant


class ReverseSets:
    """A growing sample. Sets that meet an adopter or the `core` of seeds are given up at once."""

    def __init__(self, game: Game, stream: Stream) -> None:
        self.core: list[int] = []
        self.nodes = game.graph.info.nodes
        self.total_value = game.total_value
        self.acceptance_of = game.campaign.acceptance_of
        self._game = game
        self._ties = ties_of(game)
        self._key = stream_key(game.rng, stream)
        self._sizes = [0]  # that the sample has had

    @property
    def count(self) -> int:
        return self._sizes[-1]

    def grow_to(self, count: int) -> None:
        """The new sets are drawn by the next question."""
        self._sizes.append(count)

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        job = self._job(partial(count_by_node, self.nodes), seeds, "counting", stage)
        return self._game.engine.sum(job, np.zeros(self.nodes, np.uint32))[as_index(candidates)]

    def totals(self, seeds: list[int]) -> Array:
        covered: Array = self.count - self.uncovered(seeds)[0]
        return covered

    def mean(self, total: int) -> float:
        return self.total_value * (int(total) / self.count)

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), 1 / self.nodes)  # one pass gives them all

    def uncovered(self, seeds: list[int]) -> Array:
        """Two rows: the sets that the first 0, 1, 2, ... seeds miss, and their entries."""
        job = self._job(partial(count_by_label, len(seeds)), seeds, "covering")
        by_label = self._game.engine.sum(job, np.zeros((2, len(seeds) + 1), np.int64))
        return np.flip(by_label.cumsum(axis=1), axis=1)

    def fetch(self, seeds: list[int], nodes: Array | None) -> Sets:
        """The sets that `seeds` miss. Given `nodes`, only their places in that list, from 1."""
        job = self._job(partial(gather, self.nodes, nodes), seeds, "fetching")
        steps = zip(*self._game.engine.run(job), strict=True)
        return joined([sets for step in steps for sets in step])  # in the samples' own order

    def hits(self, seeds: list[int], count: int) -> int:
        """How many of the first `count` sets the seeds cover."""
        missed, _ = self.uncovered_among(seeds, range(count))
        return count - missed

    def uncovered_among(self, seeds: list[int], samples: range) -> tuple[int, int]:
        """Of these sets, those that the seeds miss, and their entries. None of them is kept."""
        task = SetsTask(self._source(seeds), None, [], partial(count_by_label, 0))
        parts = self._parts([samples.start, samples.stop])
        job = Job(task, self._ties, parts, f"checking {len(samples):,} fresh sets")
        sets, entries = self._game.engine.sum(job, np.zeros((2, 1), np.int64))[:, 0]
        return int(sets), int(entries)

    def _job(
        self, question: Callable[[Labelled], Result], seeds: list[int], why: str, stage: str = ""
    ) -> Job[list[range], Result]:
        parts = self._parts(self._sizes)
        source = self._source(self.core)
        owner = (self._ties.token, source.triggers, int(self._key), tuple(self.core), len(parts))
        task = SetsTask(source, owner, seeds, question)
        why = f"{why} {self.count:,} reverse-reachable sets"
        return Job(task, self._ties, parts, why, stage, keeps_state=True)

    def _source(self, core: list[int]) -> SetSource:
        assert self._game.model.triggers
        return SetSource(self._game.model.triggers, self._key, core)

    def _parts(self, sizes: list[int]) -> list[list[range]]:
        """Each part has a piece of every step of growth, so that growing moves no set."""
        parts = self._game.engine.even_parts

        def piece(low: int, high: int, part: int) -> range:
            length = high - low
            return range(low + length * part // parts, low + length * (part + 1) // parts)

        return [[piece(low, high, part) for low, high in pairwise(sizes)] for part in range(parts)]


def are_huge(game: Game) -> bool:
    """Whether the first sets are, as when a cascade takes much of a graph."""
    known = game.weighed.sets_are_huge
    if game.model.token not in known:
        known[game.model.token] = _probe(game)
    return known[game.model.token]


def _probe(game: Game) -> bool:
    sets = ReverseSets(replace(game, engine=InlineEngine()), Stream.RIS)
    # Members who decline take their time too, though they are no entries.
    most_entries = HUGE * _PROBE_SIZES[-1] * game.campaign.mean_acceptance
    entries = 0
    for start, stop in pairwise(_PROBE_SIZES):
        entries += sets.uncovered_among([], range(start, stop))[1]
        if entries > most_entries:
            return True
    return False

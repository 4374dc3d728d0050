"""Reverse-reachable sets. Seeds meet one with the chance of their spread over the total value.

They stay with the workers that drew them. Each question is one pass over them there.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Generic

import numpy as np

from sparkcg.engines.base import InlineEngine, Job, Result, Shared
from sparkcg.engines.worker import Worker
from sparkcg.kernels.coverage import Sets, count_members, highest_labels, relabel
from sparkcg.kernels.data import Array, Stream, Triggers, stream_key
from sparkcg.kernels.reverse import SEED, WALKS, Scratch, sample_sets
from sparkcg.samples.base import Nodes, as_index
from sparkcg.samples.coverage import joined
from sparkcg.samples.game import Game
from sparkcg.samples.ties import share_ties, ties_in

_CHUNK = 2**18

# Sets, and for each the label of its first seed: k for the first of k seeds, down to 0 for none.
Labelled = Iterator[tuple[Sets, Array]]


class ReverseSets:
    """A growing sample. Sets that meet an adopter or the `core` of seeds are given up at once."""

    def __init__(self, game: Game, ties: Shared, stream: Stream) -> None:
        self._game, self._ties, self._key = game, ties, stream_key(game.rng, stream)
        self.sizes = [0]  # that the sample has had
        self.core: list[int] = []
        self.nodes = game.graph.info.nodes
        self.total_value = game.campaign.total_value(self.nodes)

    @property
    def count(self) -> int:
        return self.sizes[-1]

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        job = self._job(partial(_count, self.nodes), seeds, "counting", stage)
        return self._game.engine.sum(job, np.zeros(self.nodes, np.uint32))[as_index(candidates)]

    def totals(self, seeds: list[int]) -> Array:
        met: Array = self.count - self.missed(seeds)[0]
        return met

    def mean(self, total: int) -> float:
        return self.total_value * (int(total) / self.count)

    def work(self, gains: Array) -> Array:
        return np.zeros(len(gains)) + 1 / self.nodes  # one pass gives them all

    def missed(self, seeds: list[int]) -> Array:
        """Two rows: the sets that the first 0, 1, 2, ... seeds miss, and their entries."""
        job = self._job(partial(_tally, len(seeds)), seeds, "covering")
        by_label = self._game.engine.sum(job, np.zeros((2, len(seeds) + 1), np.int64))
        return np.flip(by_label.cumsum(axis=1), axis=1)

    def fetch(self, seeds: list[int], nodes: Array | None) -> Sets:
        """The sets that `seeds` miss. Given `nodes`, only their places in that list, from 1."""
        job = self._job(partial(_gather, self.nodes, nodes), seeds, "fetching")
        steps = zip(*self._game.engine.run(job), strict=True)
        return joined([sets for step in steps for sets in step])  # in the samples' own order

    def hits(self, seeds: list[int], count: int) -> int:
        """How many of the first `count` sets the seeds meet. None of them is kept."""
        task = _SetsTask(self._drawer(seeds), None, [], partial(_tally, 0))
        job = Job(task, self._ties, self._parts([0, count]), f"checking {count:,} fresh sets")
        return count - int(self._game.engine.sum(job, np.zeros((2, 1), np.int64))[0, 0])

    def _job(
        self, question: Callable[[Labelled], Result], seeds: list[int], why: str, stage: str = ""
    ) -> Job[list[range], Result]:
        parts, drawer = self._parts(self.sizes), self._drawer(self.core)
        owner = (self._ties.token, drawer.triggers, int(self._key), tuple(self.core), len(parts))
        why = f"{why} {self.count:,} reverse-reachable sets"
        task = _SetsTask(drawer, owner, seeds, question)
        return Job(task, self._ties, parts, why, stage, keeps_state=True)

    def _drawer(self, core: list[int]) -> "_Drawer":
        assert self._game.model.triggers
        return _Drawer(self._game.model.triggers, self._key, core)

    def _parts(self, sizes: list[int]) -> list[list[range]]:
        """Each has its share of every step of growth, so that growing moves no set."""
        parts = self._game.engine.even_parts
        return [
            [
                range(low + (high - low) * part // parts, low + (high - low) * (part + 1) // parts)
                for low, high in pairwise(sizes)
            ]
            for part in range(parts)
        ]


def are_huge(game: Game) -> bool:
    """Whether the first sets average over 512 nodes, as when a cascade takes much of a graph."""
    sets = ReverseSets(replace(game, engine=InlineEngine()), share_ties(game), Stream.RIS)
    for power in range(9):
        sets.sizes.append(2**power)
        if sets.missed([])[1, 0] > 512 * 2**8:
            return True
    return False


@dataclass(frozen=True)
class _Drawer:
    triggers: Triggers
    key: np.uint64
    core: list[int]

    def draw(self, worker: Worker, samples: range) -> Iterator[Sets]:
        ties = ties_in(worker.arrays)
        marks = np.zeros(len(ties.offsets) - 1, np.int64)
        marks[self.core] = marks[ties.adopted] = SEED
        visits, sizes = np.empty(len(marks) + _CHUNK, np.int64), np.empty(_CHUNK, np.uint32)
        found = np.empty(len(visits) + 8 * _CHUNK, np.uint32)
        scratch = Scratch(marks, visits, np.empty(WALKS, np.int64), found, sizes, worker.stop)
        while samples and not worker.stop[0]:
            span = samples.start, min(samples.stop, samples.start + _CHUNK)
            count, filled = sample_sets(ties, self.triggers, self.key, span, scratch)
            yield Sets(sizes[:count][sizes[:count] > 0], found[:filled].copy())
            samples = samples[count:]


@dataclass(frozen=True)
class _SetsTask(Generic[Result]):
    drawer: _Drawer
    owner: Hashable  # names the sets in the workers' stores; None keeps nothing
    seeds: list[int]
    question: Callable[[Labelled], Result]

    def __call__(self, worker: Worker, steps: list[range]) -> Result:
        return self.question(self._labelled(worker, steps))

    def _labelled(self, worker: Worker, steps: list[range]) -> Labelled:
        labels = np.zeros(len(ties_in(worker.arrays).offsets) - 1, np.uint32)
        labels[self.seeds] = np.arange(len(self.seeds), 0, -1)
        for samples in steps:
            for sets in self._sets(worker, samples):
                highest = np.zeros(len(sets.sizes), np.uint32)
                if self.seeds not in ([], self.drawer.core):
                    highest_labels(sets, labels, highest)
                yield sets, highest

    def _sets(self, worker: Worker, samples: range) -> Iterator[Sets]:
        if self.owner is None:
            yield from self.drawer.draw(worker, samples)
            return
        with worker.store.lease(self.owner, samples) as slot:
            if slot.note is None:
                drawn = list(self.drawer.draw(worker, samples))
                arrays = [*(sets.sizes for sets in drawn), *(sets.members for sets in drawn)]
                size = sum(array.nbytes for array in arrays)
                if size and not len(slot.data):
                    worker.store.reserve(slot, 1, size)
                if not size or len(slot.data) != size or worker.stop[0]:
                    yield joined(drawn)
                    return
                np.concatenate(arrays, out=slot.data.view(np.uint32))
                slot.note = np.array([sum(len(sets.sizes) for sets in drawn)], np.int64)
            yield Sets(*np.split(slot.data.view(np.uint32), slot.note))


def _count(nodes: int, labelled: Labelled) -> Array:
    counts = np.zeros(nodes, np.uint32)
    for sets, covered in labelled:
        count_members(sets, covered, counts)
    return counts


def _tally(seeds: int, labelled: Labelled) -> Array:
    """By label, the sets and their entries."""
    tally = np.zeros((2, seeds + 1), np.int64)
    for sets, labels in labelled:
        met = np.flatnonzero(labels > 0)  # most sets meet no seed, and bincount is slow
        tally[0] += np.bincount(labels[met], minlength=seeds + 1)
        tally[1] += np.bincount(labels[met], sets.sizes[met], seeds + 1).astype(np.int64)
        tally[0, 0] += len(labels) - len(met)
        tally[1, 0] += len(sets.members) - int(sets.sizes[met].sum(dtype=np.int64))
    return tally


def _gather(nodes: int, wanted: Array | None, labelled: Labelled) -> list[Sets]:
    if wanted is None:
        return [
            Sets(sets.sizes[labels == 0], sets.members[(labels == 0).repeat(sets.sizes)])
            for sets, labels in labelled
        ]
    places, gathered = np.zeros(nodes, np.uint32), []
    places[wanted] = np.arange(1, len(wanted) + 1)
    for sets, covered in labelled:
        found = Sets(*(np.empty(len(array) + 1, np.uint32) for array in sets))
        count, filled = relabel(sets, covered, places, found)
        gathered.append(Sets(found.sizes[:count], found.members[:filled]))
    return gathered

"""The workers' side of reverse-reachable sets: drawing them, keeping them, answering questions.

A question sees each set with a *label*, which tells the first seed that covers it. Of k seeds the
first has the label k and the last 1. A set that no seed covers has 0.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Generic, Protocol

import numpy as np

from sparkcg.engines.base import Result
from sparkcg.engines.worker import Slot, Worker
from sparkcg.kernels.coverage import Sets, count_members, highest_labels, relabel
from sparkcg.kernels.data import Array
from sparkcg.samples.coverage import joined

Labelled = Iterator[tuple[Sets, Array]]


class SetSource(Hashable, Protocol):
    """How a game draws its sets."""

    @property
    def nodes(self) -> int: ...

    def draw(self, worker: Worker, samples: range, core: Array) -> Iterator[Sets]:
        """Without those that meet an earlier adopter, or a seed of the `core`."""


@dataclass(frozen=True)
class SetsTask(Generic[Result]):
    source: SetSource
    core: Array
    owner: Hashable  # names the sets in the workers' stores; None keeps nothing
    seeds: Array
    question: Callable[[Labelled], Result]

    def __call__(self, worker: Worker, steps: list[range]) -> Result:
        return self.question(self._labelled(worker, steps))

    def _labelled(self, worker: Worker, steps: list[range]) -> Labelled:
        seed_labels = np.zeros(self.source.nodes, np.uint32)
        seed_labels[self.seeds] = np.arange(len(self.seeds), 0, -1)
        may_cover_any = len(self.seeds) and not np.array_equal(self.seeds, self.core)
        for samples in steps:
            for sets in self._sets(worker, samples):
                labels = np.zeros(len(sets.sizes), np.uint32)
                if may_cover_any:
                    highest_labels(sets, seed_labels, labels)
                yield sets, labels

    def _sets(self, worker: Worker, samples: range) -> Iterator[Sets]:
        if self.owner is None:
            yield from self.source.draw(worker, samples, self.core)
            return
        with worker.store.lease(self.owner, samples) as slot:
            if slot.note is None:
                drawn = list(self.source.draw(worker, samples, self.core))
                if not _keep(drawn, slot, worker):
                    yield joined(drawn)
                    return
            yield _kept_in(slot)


def _keep(drawn: list[Sets], slot: Slot, worker: Worker) -> bool:
    """Whether there was room. The slot holds the sizes, the members, and as note the count."""
    arrays = [sets.sizes for sets in drawn] + [sets.members for sets in drawn]
    size = sum(array.nbytes for array in arrays)
    if size and not len(slot.data):
        worker.store.reserve(slot, 1, size)
    if not size or len(slot.data) != size or worker.stop[0]:
        return False
    np.concatenate(arrays, out=slot.data.view(np.uint32))
    slot.note = np.array([sum(len(sets.sizes) for sets in drawn)], np.int64)
    return True


def _kept_in(slot: Slot) -> Sets:
    assert slot.note is not None
    return Sets(*np.split(slot.data.view(np.uint32), slot.note))


def count_by_node(nodes: int, labelled: Labelled) -> Array:
    """The uncovered sets that each node is in."""
    counts = np.zeros(nodes, np.uint32)
    for sets, labels in labelled:
        count_members(sets, labels, counts)
    return counts


def count_by_label(seeds: int, labelled: Labelled) -> Array:
    """Two rows: the sets of each label, and their entries."""
    counts = np.zeros((2, seeds + 1), np.int64)
    set_counts, entry_counts = counts
    for sets, labels in labelled:
        covered = np.flatnonzero(labels > 0)  # most sets meet no seed, and bincount is slow
        sizes = sets.sizes[covered]
        set_counts += np.bincount(labels[covered], minlength=seeds + 1)
        entry_counts += np.bincount(labels[covered], sizes, seeds + 1).astype(np.int64)
        set_counts[0] += len(labels) - len(covered)
        entry_counts[0] += len(sets.members) - int(sizes.sum(dtype=np.int64))
    return counts


def gather(nodes: int, wanted: Array | None, labelled: Labelled) -> list[Sets]:
    """The uncovered sets. Given `wanted` nodes, only their places in that list."""
    if wanted is None:
        return [_uncovered(sets, labels) for sets, labels in labelled]
    places = np.zeros(nodes, np.uint32)
    places[wanted] = np.arange(1, len(wanted) + 1)
    gathered = []
    for sets, labels in labelled:
        room = Sets(*(np.empty(len(array) + 1, np.uint32) for array in sets))
        count, entries = relabel(sets, labels, places, room)
        sizes = room.sizes[:count]
        narrow_sizes = sizes.astype(np.min_scalar_type(sizes.max(initial=0)))
        gathered.append(Sets(narrow_sizes, room.members[:entries] - 1))
    return gathered


def _uncovered(sets: Sets, labels: Array) -> Sets:
    is_uncovered = labels == 0
    return Sets(sets.sizes[is_uncovered], sets.members[is_uncovered.repeat(sets.sizes)])

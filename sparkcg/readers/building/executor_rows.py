"""Numbered rows that stay on the executors."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.spark.parts import Parts
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.rows import Batch, Census, Result, Rows, Tallied
from sparkcg.readers.building.sorting import STRIDE, Keyed, merged
from sparkcg.readers.edges import BATCH

KEYS_A_TASK = 8  # Spark deals keys out by a hash, so with fewer, some tasks get far more
MOST_ROWS_A_TASK = 2**24


def shuffle_tasks(engine: ClusterEngine[Any], rows: int) -> int:
    return max(engine.cores, rows // MOST_ROWS_A_TASK)


class ExecutorRows(Rows):
    def __init__(self, batches: Parts[Batch], ids: Ids, count: int) -> None:
        self.ids = ids
        self.count = count
        self._batches = batches.kept()
        glances = self._batches.each(partial(_glance, BATCH, STRIDE)).fetched("numbering the rows")
        heads, samples, censuses = zip(*glances, strict=True)
        self.head = _joined(heads)
        self.census = Census.of_all(censuses)
        self._sample = _joined(samples)

    def used(self) -> tuple[Array, Array]:
        tallies = (self.tallied(partial(_by_end, end)) for end in ("sources", "targets"))
        is_source, is_target = masks = np.zeros((2, len(self.ids)), bool)
        for mask, tally in zip(masks, tallies, strict=True):
            for nodes, _, _ in tally:
                mask[nodes] = True
        return is_source, is_target

    def each(self, function: Callable[[Batch], Result]) -> Iterator[Result]:
        return iter(self._batches.each(function).fetched("checking the rows"))

    def in_order(
        self, keyed: Callable[[Batch], Keyed], summary: Callable[[Keyed], Result]
    ) -> Iterator[Result]:
        tasks = shuffle_tasks(self._batches.engine, self.count)
        marks = np.sort(keyed(self._sample).keys)
        bounds = np.unique(marks[:: 1 + len(marks) // (KEYS_A_TASK * tasks)])[1:]
        split = partial(_by_range, keyed, bounds)
        ranges = self._batches.exchanged(split, partial(_summary_of, summary), tasks)
        return ranges.fetched_by_key("sorting the arcs")

    def tallied(self, keyed: Callable[[Batch], Keyed]) -> Iterator[Tallied]:
        return self.in_order(keyed, _tally)


def _glance(head_rows: int, stride: int, batch: Batch) -> tuple[Batch, Batch, Census]:
    head = batch.part(slice(max(0, head_rows - batch.first)))
    return head, batch.part(slice(None, None, stride)), Census.of(batch)


def _joined(batches: tuple[Batch, ...]) -> Batch:
    _, sources, targets, weights = zip(*batches, strict=True)
    joined = None if weights[0] is None else np.concatenate(weights)
    return Batch(0, np.concatenate(sources), np.concatenate(targets), joined)


def _by_end(end: str, batch: Batch) -> Keyed:
    nodes = np.unique(getattr(batch, end))
    return Keyed(nodes, np.ones(len(nodes), bool))


def _by_range(
    keyed: Callable[[Batch], Keyed], bounds: Array, batch: Batch
) -> Iterator[tuple[int, Keyed]]:
    run = keyed(batch).sorted()
    cuts = [0, *run.keys.searchsorted(bounds).tolist(), len(run.keys)]
    for number, (start, stop) in enumerate(pairwise(cuts)):
        if start < stop:
            yield number, run.part(start, stop)


def _summary_of(summary: Callable[[Keyed], Result], pieces: list[Keyed]) -> Result:
    return summary(merged(pieces))


def _tally(run: Keyed) -> Tallied:
    assert run.weights is not None
    starts = np.flatnonzero(np.append(True, run.keys[1:] != run.keys[:-1]))
    counts = np.diff(starts, append=len(run.keys))
    return Tallied(run.keys[starts], counts, np.maximum.reduceat(run.weights, starts))

"""Python objects that stay on the executors, where they are mapped, exchanged and kept.

They travel pickled, as the rows of a DataFrame, so that this works on Spark Connect too. Spark
handles 10,000 rows at once, however long they are, so each pickle is cut into short rows.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.spark.messages import PROBLEM, Message
from sparkcg.engines.spark.private import to_arrow
from sparkcg.errors import EngineError
from sparkcg.support.arrow import bytes_of

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark.sql import DataFrame

Part = TypeVar("Part")
Piece = TypeVar("Piece")
Made = TypeVar("Made")

ROW_BYTES = 1024
ROWS_AT_ONCE = 2**17  # that pass through the driver's heap
_LENGTH_BYTES = 8

Batches = Iterable["pa.RecordBatch"]
PartsByKey = Iterator[tuple[int, Any]]


@dataclass(frozen=True)
class Parts(Generic[Part]):
    """Nothing runs until they are fetched. Functions must be picklable, and may hold arrays."""

    engine: ClusterEngine[Any]
    rows: DataFrame

    @staticmethod
    def made_from(
        engine: ClusterEngine[Any],
        frame: DataFrame,
        make: Callable[[int, Batches], Iterable[Made]],
    ) -> Parts[Made]:
        """`make` is given the number and the batches of each partition."""
        return Parts(engine, _through(engine, frame, partial(_made, make)))

    def each(self, function: Callable[[Part], Made]) -> Parts[Made]:
        return Parts(self.engine, _through(self.engine, self.rows, partial(_each, function)))

    def exchanged(
        self,
        split: Callable[[Part], Iterable[tuple[int, Piece]]],
        merge: Callable[[list[Piece]], Made],
        tasks: int,
    ) -> Parts[Made]:
        """`split` gives pieces under keys from 0 on, and `merge` is given all those of one key."""
        sent = _through(self.engine, self.rows, partial(_split, split))
        numbered = sent.selectExpr("*", "monotonically_increasing_id() AS place")
        received = numbered.repartition(tasks, "key").sortWithinPartitions("key", "place")
        return Parts(self.engine, _through(self.engine, received, partial(_merged, merge)))

    def kept(self) -> Parts[Part]:
        return Parts(self.engine, self.engine.kept(self.rows))

    def fetched(self, why: str) -> list[Part]:
        """In the order of the rows that they were made from. They must be small."""
        return [part for _, part in _unpickled(self._table(self.rows, why).to_batches())]

    def fetched_by_key(self, why: str) -> Iterator[Part]:
        """Those that were exchanged, a few at a time."""
        rows = self.engine.kept(self.rows)
        keys = np.sort(self._table(rows.select("key"), why)["key"].to_numpy())
        for low, high in pairwise([*np.unique(keys[::ROWS_AT_ONCE]).tolist(), 2**62]):
            some = self._table(rows.where(f"key >= {low} AND key < {high}"), why)
            yield from map(itemgetter(1), sorted(_unpickled(some.to_batches()), key=itemgetter(0)))

    def _table(self, rows: DataFrame, why: str) -> pa.Table:
        return self.engine.described(f"sparkcg: {why}", lambda: to_arrow(rows))


def _through(
    engine: ClusterEngine[Any], frame: DataFrame, step: Callable[[Batches], PartsByKey]
) -> DataFrame:
    entry = engine.entry_of(partial(_pickled, step))
    row_bytes = ROW_BYTES

    def work(batches: Batches) -> Iterator[pa.RecordBatch]:
        # It travels by value, so it must not name anything at this module's top level.
        import pyarrow as pa

        for key, payload in entry(batches):
            starts = pa.array([*range(0, len(payload), row_bytes), len(payload)], pa.int32())
            buffers = [None, starts.buffers()[1], pa.py_buffer(payload)]
            cells = pa.Array.from_buffers(pa.binary(), len(starts) - 1, buffers)
            yield pa.record_batch([pa.repeat(key, len(cells)), cells], ["key", "payload"])

    try:
        return frame.mapInArrow(work, "key long, payload binary")
    except ImportError as error:  # PySpark asks for pandas, though none is used
        raise EngineError(str(error)) from error


def _pickled(step: Callable[[Batches], PartsByKey], batches: Batches) -> Iterator[Message]:
    for key, part in step(batches):
        pickled = pickle.dumps((key, part), pickle.HIGHEST_PROTOCOL)
        yield key, len(pickled).to_bytes(_LENGTH_BYTES) + pickled


def _unpickled(batches: Batches) -> PartsByKey:
    """An executor's refusal is raised again by each step, until it reaches the driver."""
    waiting = bytearray()
    for batch in batches:
        if len(refusals := np.flatnonzero(batch["key"].to_numpy() == PROBLEM)):
            raise EngineError(batch["payload"][refusals[0]].as_py().decode(errors="replace"))
        waiting += bytes_of(batch["payload"])[1].data
        while len(waiting) >= (end := _LENGTH_BYTES + int.from_bytes(waiting[:_LENGTH_BYTES])):
            yield pickle.loads(memoryview(waiting)[_LENGTH_BYTES:end])
            del waiting[:end]


def _made(make: Callable[[int, Batches], Iterable[object]], batches: Batches) -> PartsByKey:
    from pyspark import TaskContext

    task = TaskContext.get()
    assert task
    return ((0, part) for part in make(task.partitionId(), batches))


def _each(function: Callable[[Any], object], batches: Batches) -> PartsByKey:
    return ((key, function(part)) for key, part in _unpickled(batches))


def _split(split: Callable[[Any], Iterable[tuple[int, object]]], batches: Batches) -> PartsByKey:
    return (keyed for _, part in _unpickled(batches) for keyed in split(part))


def _merged(merge: Callable[[list[Any]], object], batches: Batches) -> PartsByKey:
    for key, pieces in groupby(_unpickled(batches), itemgetter(0)):
        yield key, merge([piece for _, piece in pieces])

"""Tasks on Spark Connect, which has no RDD or broadcast: only the DataFrame API."""

from __future__ import annotations

import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from sparkcg.engines.base import Result
from sparkcg.engines.shared import Shared
from sparkcg.engines.spark.background import in_background
from sparkcg.engines.spark.cluster import ClusterEngine, Plan
from sparkcg.engines.spark.mapped import to_bytes
from sparkcg.engines.spark.messages import Message, added_up
from sparkcg.engines.spark.private import to_arrow
from sparkcg.engines.spark.remote import Pieces
from sparkcg.errors import InputError
from sparkcg.support.memory import readable

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark.sql import DataFrame

# A graph in the plan is sent again with every job, and a message holds at most 128 MiB.
MOST_IN_PLAN = 32 * 2**20
SECONDS_BETWEEN_COUNTS = 30


class ConnectEngine(ClusterEngine["DataFrame"]):
    # Python gets 10,000 rows at once, however long they are, so messages are short.
    name = "connect"
    stretch = 2**12
    _next_count = 0.0

    @property
    def ships_any_size(self) -> bool:
        return self._scratch_dir is not None

    def described(self, description: str, action: Callable[[], Result]) -> Result:
        # Connect has no job descriptions. Its UI shows tags, which may not hold commas.
        tag = f"{description.replace(',', '')} {uuid.uuid4().hex[:8]}"

        def tagged() -> Result:
            with suppress(Exception):  # some Databricks compute has no tags
                self._spark.addTag(tag)
            return action()

        self.spark_jobs += 1
        return in_background(tagged, cancel=lambda: self._spark.interruptTag(tag))

    def _cores_now(self) -> int:
        # Connect does not tell the default parallelism, but it splits a range by it.
        def count() -> int:
            partitions = self._spark.range(100_000).selectExpr("spark_partition_id() AS part")
            return int(partitions.selectExpr("max(part)").collect()[0][0]) + 1

        # That takes a job, so it is done at the start, after the warm-up, and then now and again.
        if time.monotonic() < self._next_count:
            return self.cores
        self._next_count = time.monotonic() + (SECONDS_BETWEEN_COUNTS if self.cores else 0)
        return self.described("sparkcg: counting cores", count)

    def _send(self, shared: Shared) -> Pieces:
        if shared.size > MOST_IN_PLAN:
            raise InputError(
                f"This graph takes {readable(shared.size)}, too much to send over Spark Connect. "
                "Give --scratch-dir, a folder that all workers see (on Databricks, in a Volume)."
            )
        pieces = list(to_bytes(shared.arrays))
        return lambda: pieces

    def _execute(self, plan: Plan) -> Iterator[Message]:
        def collect() -> pa.Table:
            entry = plan.entry
            sent = _mapped(self._numbers(plan), lambda rows: (m for n, _ in rows for m in entry(n)))
            if plan.waves:
                sent = _mapped(sent.repartition(plan.waves * self.cores, "key"), added_up)
            return to_arrow(sent)

        for batch in self.described(plan.description, collect).to_batches():
            yield from zip(*batch.to_pydict().values(), strict=True)

    def _new_numbers(self, count: int) -> DataFrame:
        # Equal plans share one cache, so the token makes this one our own.
        return self._spark.range(0, count, 1, count).selectExpr("id", f"'{self._token}' AS run")


def _mapped(frame: DataFrame, function: Callable[[Iterable[Any]], Iterable[Message]]) -> DataFrame:
    def work(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        # It travels by value, so it must not name anything at this module's top level.
        import pyarrow as pa

        rows = (row for batch in batches for row in zip(*batch.to_pydict().values(), strict=True))
        for key, payload in function(rows):
            yield pa.RecordBatch.from_pydict({"key": [key], "payload": [payload]})

    return frame.mapInArrow(work, "key long, payload binary")

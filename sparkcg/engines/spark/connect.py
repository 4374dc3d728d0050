"""Tasks on Spark Connect, which has no RDD or broadcast: only the DataFrame API."""

from __future__ import annotations

import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sparkcg.engines.base import Job, Part, Result, Shared
from sparkcg.engines.spark.background import in_background
from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.spark.frames import to_arrow
from sparkcg.engines.spark.mapped import to_bytes
from sparkcg.engines.spark.remote import Entry
from sparkcg.engines.spark.session import Session
from sparkcg.errors import InputError
from sparkcg.support.files import check_folder_writable, make_folder
from sparkcg.support.memory import readable

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark.sql import SparkSession

# A graph in the plan is sent again with every job, and a message holds at most 128 MiB.
MOST_IN_PLAN = 32 * 2**20
WORTH_A_FILE = 2**20
_PIECE = 8 * 2**20


class ConnectEngine(ClusterEngine[bytes | Path]):
    name = "connect"

    def __init__(
        self, spark: SparkSession, partitions: int | None, memory: int, scratch_dir: Path | None
    ) -> None:
        self._spark, self._scratch_dir = spark, scratch_dir
        if scratch_dir is not None:
            check_folder_writable(scratch_dir)
        parts = partitions or self.described("sparkcg: counting cores", self._count_cores)
        super().__init__(Session(spark, ours=False), parts, memory)

    def _count_cores(self) -> int:
        # Connect does not tell the default parallelism, but it splits a range by it.
        partitions = self._spark.range(100_000).selectExpr("spark_partition_id() AS part")
        return int(partitions.selectExpr("max(part)").collect()[0][0]) + 1

    def described(self, description: str, action: Callable[[], Result]) -> Result:
        # Connect has no job descriptions. Its UI shows tags, which may not hold commas.
        tag = f"{description.replace(',', '')} {uuid.uuid4().hex[:8]}"

        def tagged() -> Result:
            with suppress(Exception):  # some Databricks compute has no tags
                self._spark.addTag(tag)
            return action()

        self.spark_jobs += 1
        return in_background(tagged, cancel=lambda: self._spark.interruptTag(tag))

    def _ship(self, shared: Shared) -> bytes | Path:
        if self._scratch_dir is None and shared.size > MOST_IN_PLAN:
            raise InputError(
                f"This graph takes {readable(shared.size)}, too much to send over Spark Connect. "
                "Give --scratch-dir, a folder that all workers see (on Databricks, in a Volume)."
            )
        if self._scratch_dir is None or shared.size < WORTH_A_FILE:
            return b"".join(to_bytes(shared.arrays))
        make_folder(self._scratch_dir)
        path = self._scratch_dir.absolute() / f"sparkcg-{shared.token}.arrays"
        try:
            with path.open("wb") as file:
                file.writelines(to_bytes(shared.arrays))
        except BaseException as error:
            self._discard(path)
            if isinstance(error, OSError):
                raise InputError(f"Cannot write to --scratch-dir: {error}.") from error
            raise
        return path

    def _discard(self, carrier: bytes | Path) -> None:
        if isinstance(carrier, Path):
            carrier.unlink(missing_ok=True)

    def _map(
        self, entry: Entry, carrier: bytes | Path | None, job: Job[Part, Result]
    ) -> list[bytes]:
        parts = [pickle.dumps(part) for part in job.parts]
        # These two travel by value, so they must not name anything at this module's top level.
        source, size = str(carrier) if isinstance(carrier, Path) else carrier, _PIECE

        def pieces() -> Iterator[bytes]:
            if not isinstance(source, str):
                yield source or b""
                return
            from pathlib import Path

            from sparkcg.errors import EngineError

            if not Path(source).exists():
                raise EngineError(f"It cannot see {source}. All workers must see --scratch-dir.")
            with Path(source).open("rb") as file:
                yield from iter(lambda: file.read(size), b"")

        def work(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            import pyarrow as pa

            for index in [index for batch in batches for index in batch.column(0).to_pylist()]:
                reply = entry(parts[index], pieces)
                for start in range(0, len(reply), size):
                    row = {"part": index, "start": start, "piece": reply[start : start + size]}
                    yield pa.RecordBatch.from_pylist([row])

        def collect() -> pa.Table:
            indices = self._spark.range(0, len(parts), 1, len(parts))
            return to_arrow(indices.mapInArrow(work, "part long, start long, piece binary"))

        rows = self.described(f"sparkcg: {job.description}", collect).to_pylist()
        replies: list[list[bytes]] = [[] for _ in parts]
        for row in sorted(rows, key=lambda row: row["start"]):
            replies[row["part"]].append(row["piece"])
        return [b"".join(reply) for reply in replies]

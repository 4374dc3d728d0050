"""The uses of private PySpark names, each with a fallback where one is possible.

The only other one is in `storage/hadoop.py`.
"""

from __future__ import annotations

import math
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from inspect import signature
from typing import IO, TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    import pyarrow as pa
    from py4j.java_gateway import JavaGateway
    from pyspark import Broadcast, SparkConf, SparkContext

_PARTITION_BYTES = 2**25
_TEXT_BYTES = 64  # a guess; the default heap has room for several times as much


def active_context() -> SparkContext | None:
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    with suppress(AttributeError):
        return SparkContext._active_spark_context
    return active.sparkContext if (active := SparkSession.getActiveSession()) else None


def is_stopped(context: SparkContext) -> bool:
    return getattr(context, "_jsc", "unknown") is None


def jobs_with_tag(context: SparkContext, tag: str) -> list[int]:
    """For counts and progress only, so none are found if the JVM will not say."""
    with suppress(Exception):
        return list(context._jsc.sc().statusTracker().getJobIdsForTag(tag))
    return []


def forget_value(broadcast: Broadcast[bytes]) -> None:
    vars(broadcast).pop("_value", None)


def submitting_jvm() -> Any:
    """The JVM of spark-submit, which started this process."""
    from pyspark import SparkContext

    SparkContext._ensure_initialized()
    return SparkContext._jvm


def has_jvm() -> bool:
    from pyspark import SparkContext

    return getattr(SparkContext, "_gateway", "left to PySpark") is not None


def launch_jvm(conf: SparkConf, output: IO[bytes]) -> JavaGateway:
    """As PySpark would, but with its output in a file."""
    from pyspark import SparkContext
    from pyspark.java_gateway import launch_gateway

    gateway = cast(Any, launch_gateway)(conf, popen_kwargs={"stdout": output, "stderr": output})
    SparkContext._ensure_initialized(gateway=gateway)
    return gateway


def end_jvm(gateway: JavaGateway) -> None:
    """A later session must not inherit its silenced log or its class path."""
    from pyspark import SparkContext

    SparkContext._gateway = SparkContext._jvm = None
    gateway.shutdown()
    gateway.proc.stdin.close()
    with suppress(subprocess.TimeoutExpired):
        gateway.proc.wait(timeout=5)


def quieten_accumulators(context: SparkContext) -> None:
    """Their server prints a traceback when the JVM dies."""
    with suppress(AttributeError):
        cast(Any, context)._accumulatorServer.handle_error = lambda *_: None


def is_connect(spark: Any) -> bool:
    return any(kind.__module__.startswith("pyspark.sql.connect") for kind in type(spark).__mro__)


def to_arrow(frame: Any) -> Any:
    """A DataFrame as an Arrow table, which reaches the driver in batches."""
    if hasattr(type(frame), "toArrow"):  # on Connect, the frame itself has every attribute
        return frame.toArrow()
    if is_connect(frame.sparkSession):  # PySpark 3.5 has no public way
        return frame._to_table()[0]
    import pyarrow as pa
    from pyspark.sql.pandas.types import to_arrow_schema

    batches = frame._collect_as_arrow()
    return (
        pa.Table.from_batches(batches) if batches else to_arrow_schema(frame.schema).empty_table()
    )


def arrow_batches(frame: Any) -> Iterator[pa.RecordBatch]:
    """A DataFrame's rows in order, with only a small part of them on the driver at a time."""
    stream = _from_connect if is_connect(frame.sparkSession) else _from_the_jvm
    try:
        batches = stream(frame)
    except (AttributeError, TypeError):  # this PySpark lacks the private names used below
        batches = iter(to_arrow(frame).to_batches())
    return batches


def _from_connect(frame: Any) -> Iterator[pa.RecordBatch]:
    client = frame.sparkSession.client
    plan = frame._plan.to_proto(client)
    takes_observations = "observations" in signature(client.to_table_as_iterator).parameters
    replies = client.to_table_as_iterator(*([plan, {}] if takes_observations else [plan]))
    return (
        batch for reply in replies if hasattr(reply, "to_batches") for batch in reply.to_batches()
    )


def _from_the_jvm(frame: Any) -> Iterator[pa.RecordBatch]:
    from py4j.protocol import Py4JError, Py4JJavaError

    try:
        encoded = frame._jdf.toArrowBatchRdd().toJavaRDD()
    except Py4JJavaError:
        raise
    except Py4JError as error:
        raise AttributeError("toArrowBatchRdd") from error
    return _in_small_partitions(frame, encoded)


def _in_small_partitions(frame: Any, encoded: Any) -> Iterator[pa.RecordBatch]:
    """A partition reaches the driver whole, through its heap, so the batches are regrouped.

    No Python runs on the executors.
    """
    import pyarrow as pa
    from pyspark import RDD, StorageLevel
    from pyspark.serializers import NoOpSerializer

    context = frame.sparkSession.sparkContext
    schema = to_arrow(frame.limit(0)).schema
    rows = int(frame.sparkSession.conf.get("spark.sql.execution.arrow.maxRecordsPerBatch"))
    row_bytes = sum(8 if pa.types.is_primitive(column.type) else _TEXT_BYTES for column in schema)
    per_partition = max(1, _PARTITION_BYTES // (rows * row_bytes)) if rows > 0 else 1
    encoded.persist(context._getJavaStorageLevel(StorageLevel.DISK_ONLY))
    try:
        partitions = math.ceil(encoded.count() / per_partition)
        if partitions > 1:
            numbered = encoded.zipWithIndex().values().zip(encoded)
            regrouped = numbered.sortByKey(True, partitions).values()
            batches: Iterator[bytes] = RDD(regrouped, context, NoOpSerializer()).toLocalIterator(
                True
            )
        else:
            batches = iter(RDD(encoded, context, NoOpSerializer()).collect())
        for batch in batches:
            yield pa.ipc.read_record_batch(pa.py_buffer(batch), schema)
    finally:
        with suppress(Exception):  # the JVM may be what failed
            encoded.unpersist(False)

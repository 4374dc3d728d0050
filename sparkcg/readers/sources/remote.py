"""Tables and files that only Spark can reach."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import TYPE_CHECKING
from urllib.parse import unquote

from sparkcg.engines.spark.private import arrow_batches, to_arrow
from sparkcg.errors import InputError, spark_errors
from sparkcg.readers.sources.content import Content, copied
from sparkcg.readers.sources.folders import check_parts, has_hadoop_codec, joined, partition_of
from sparkcg.readers.sources.tables import Frame
from sparkcg.readers.spool import Spool
from sparkcg.storage.names import is_file_url, is_table, table_in, without_wildcards
from sparkcg.support.arrow import bytes_of

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

# A whole file passes through the JVM's heap as one cell. Larger ones go line by line.
_LARGEST_CELL = 64 * 2**20
_EXPANSION = 8  # about the most that a table's text grows by when it is unpacked


def read_with_spark(name: str, url: str, spark: SparkSession) -> Content | Frame:
    """`name` is the user's spelling of `url`."""
    with spark_errors(name):
        if is_table(name):
            table = spark.table(table_in(name))
            table.schema  # noqa: B018 - Spark Connect only looks a table up when asked about it
            return Frame(name, table)
        # Spark takes brackets for a pattern; in a file's name they seldom are one.
        path = re.sub(r"([\[\]])", r"\\\1", unquote(url) if is_file_url(url) else url)
        if _has_delta_log(spark, path):
            with spark_errors(f"{name}, a Delta table, for which the session needs delta-spark"):
                table = spark.read.format("delta").load(path)
                table.schema  # noqa: B018
            return Frame(name, table)
        listing = spark.read.format("binaryFile").load(path).select("path", "length")
        files, sizes = to_arrow(listing).sort_by("path").to_pydict().values()
        if files and all(file.endswith(".parquet") for file in files):
            return Frame(name, spark.read.parquet(path))
        check_parts(name, [file.rpartition("/")[2] for file in files])
        spool = Spool()
        contents = zip(files, _contents(spark, files, sizes), strict=True)
        parts = [copied(file if files[1:] else name, pieces, spool) for file, pieces in contents]
        below = [file.split("/")[:-1] for file in files]
        given = partition_of(unquote(name).split("/"))
        columns = [
            {k: v for k, v in partition_of(each).items() if k not in given} for each in below
        ]
        return joined(name, parts, columns)


def _has_delta_log(spark: SparkSession, path: str) -> bool:
    """A Delta table keeps deleted rows in its Parquet files, so it must not be read as Parquet."""
    try:
        spark.read.format("binaryFile").load(f"{path.rstrip('/')}/_delta_log/*.json").columns  # noqa: B018
    except Exception:
        return False
    return True


def _contents(
    spark: SparkSession, files: Sequence[str], sizes: Sequence[int]
) -> Iterator[Iterator[bytes]]:
    """Each file's pieces, in order. Small files share a job."""
    is_packed = any(map(has_hadoop_codec, files))
    largest = _LARGEST_CELL // _EXPANSION if is_packed else _LARGEST_CELL
    lots = (total // largest for total in accumulate(sizes))
    listed = zip(lots, files, sizes, strict=True)
    for (_, is_large), lot in groupby(listed, lambda file: (file[0], file[2] > largest)):
        paths = [without_wildcards(file) for _, file, _ in lot]
        if is_large:
            yield from (_lines(spark, path) for path in paths)
        else:
            cells = _unpacked_cells(spark, paths) if is_packed else _cells(spark, paths)
            for cell in to_arrow(cells).sort_by("path")["content"]:
                yield iter([cell.as_py()])


def _cells(spark: SparkSession, paths: list[str]) -> DataFrame:
    return spark.read.format("binaryFile").load(paths).select("path", "content")


def _unpacked_cells(spark: SparkSession, paths: list[str]) -> DataFrame:
    texts = spark.read.text(paths, wholetext=True)
    return texts.selectExpr("_metadata.file_path AS path", "cast(value AS binary) AS content")


def _lines(spark: SparkSession, path: str) -> Iterator[bytes]:
    lines = spark.read.text(path).selectExpr("concat(cast(value AS binary), X'0A')")
    if any(b"\0" in row[0] for row in lines.head(1)):
        raise InputError(
            f"{path} is not text, and Spark Connect or a folder can pass on only "
            f"{_LARGEST_CELL >> 20} MiB of such a file. Give it as a path on this machine (on "
            "Databricks, one in a Volume), or give its own URL to a classic session."
        )
    return (bytes_of(batch.column(0))[1].tobytes() for batch in arrow_batches(lines))

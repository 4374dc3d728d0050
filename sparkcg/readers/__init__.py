"""Files, DataFrames and other graphs to a Graph."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from sparkcg.errors import InputError, unknown
from sparkcg.graph import Graph
from sparkcg.options import ReadOptions
from sparkcg.readers.build import build_graph
from sparkcg.readers.examples import read_example
from sparkcg.readers.tables import read_spark_frame
from sparkcg.readers.text import read_text

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

log = logging.getLogger(__name__)


def session_of(source: Any) -> SparkSession | None:
    """The Spark session that `source` belongs to, if it belongs to one."""
    return source.sparkSession if type(source).__module__.startswith("pyspark.sql") else None


def read(source: Any, spark: SparkSession | None, /, **options: Unpack[ReadOptions]) -> Graph:
    duplicates, weight = options.get("duplicates", "sum"), options.get("weight")
    if duplicates not in ("sum", "once"):
        raise unknown("--duplicates", duplicates, ["sum", "once"])
    if session_of(source):
        edges = read_spark_frame(source, weight)
    elif isinstance(source, str) and source.startswith("example:"):
        edges = read_example(source, weight)
    elif isinstance(source, str | os.PathLike):
        edges = read_text(Path(source), weight)
    else:
        raise InputError(f"Cannot read a graph from a {type(source).__name__}.")
    directed = options.get("directed")
    graph = build_graph(
        edges,
        directed=bool(edges.directed if directed is None else directed),
        reverse=options.get("reverse", False),
        sum_duplicates=duplicates == "sum",
    )
    log.info("Read %s.", graph.info)
    return graph

"""Which GraphFrames jars a session needs, and whether it has them."""

from __future__ import annotations

import os
import re
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

from sparkcg.engines.spark.private import is_connect
from sparkcg.errors import InputError
from sparkcg.storage.names import as_path

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

JARS_VARIABLE = "SPARKCG_GRAPHFRAMES_JARS"
_SUGGESTED_VERSION = "0.12.3"


def coordinates(spark_version: str) -> str:
    """The Maven coordinates that match Spark, its Scala and the installed Python wrapper."""
    try:
        version = metadata.version("graphframes-py")
    except metadata.PackageNotFoundError:
        version = _SUGGESTED_VERSION
    if not spark_version.startswith("3."):
        return f"io.graphframes:graphframes-spark4_2.13:{version}"
    home = Path(os.environ.get("SPARK_HOME", ""))
    scala = "2.13" if any(home.glob("jars/scala-library-2.13*")) else "2.12"
    return f"io.graphframes:graphframes-spark3_{scala}:{version}"


def launch_settings(spark_version: str) -> dict[str, str]:
    """What a new JVM needs to find GraphFrames: local jars if any are named, else a download."""
    jars: list[Path] = []
    for entry in filter(None, re.split(f"[,{os.pathsep}]", os.environ.get(JARS_VARIABLE, ""))):
        path = as_path(entry).resolve()
        found = sorted(path.glob("*.jar")) if path.is_dir() else [path]
        if not (found and found[0].is_file()):
            raise InputError(f"{JARS_VARIABLE} names {entry}, which is no jar or folder of jars.")
        jars += found
    if jars:
        return {"spark.jars": ",".join(map(str, jars))}
    return {"spark.jars.packages": coordinates(spark_version)}


def what_graphframes_lacks(spark: SparkSession) -> str | None:
    """None if GraphFrames works on this session, else what to do about it."""
    if (step := _missing_step(spark)) is None:
        return None
    packages = f"--packages {coordinates(spark.version)}"
    if not is_connect(spark):
        return f"{step} Spark with {packages}"
    return (
        "The seeds are the same, and serverless compute has no other way. "
        f"On a server of your own: {step} Spark with {packages} and GraphFrames' Connect plugin"
    )


def _missing_step(spark: SparkSession) -> str | None:
    try:
        from graphframes import GraphFrame
        from graphframes.lib import Pregel
    except Exception:  # old versions fail in several ways
        return "Install graphframes-py, and start"
    if not hasattr(Pregel, "setUseLocalCheckpoints"):  # Databricks' ML runtimes ship 0.8.3
        return "Its version is too old. Install graphframes-py, and start"
    try:
        graph = GraphFrame(spark.range(1), spark.range(1).selectExpr("id AS src", "id AS dst"))
        if is_connect(spark):  # only the server knows, once it is sent a plan
            graph.triplets.schema  # noqa: B018
    except Exception:
        return "Start"
    return None

"""Where files live: on this machine, or wherever Hadoop's file systems reach.

The rest of the package turns a user's name for a file into a `Place`, and asks that.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from sparkcg.errors import InputError
from sparkcg.storage.hadoop import Hadoop, HadoopPlace
from sparkcg.storage.local import LocalPlace
from sparkcg.storage.names import is_file_url, is_table, is_url, is_web_address
from sparkcg.storage.place import Place

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = [
    "LocalPlace",
    "Place",
    "SparkSource",
    "check_session",
    "find",
    "locate",
    "on_connect",
    "source_of",
]

# Gives the session, starting it if need be; None if the run is not on Spark.
SparkSource = Callable[[], "SparkSession"] | None


def check_session(spark: object) -> None:
    if spark is not None and not hasattr(spark, "createDataFrame"):
        raise InputError(f"spark must be a SparkSession; got {type(spark).__name__}.")


def source_of(spark: SparkSession | None) -> SparkSource:
    check_session(spark)
    return None if spark is None else lambda: spark


def on_connect(spark: SparkSource) -> bool:
    """Whether URLs belong to a Spark Connect server, which lends no file system to its client."""
    return spark is not None and Hadoop.of_session(spark()) is None


def locate(location: str | os.PathLike[str], spark: SparkSource) -> Place:
    """The place to write to. A name without a scheme is on this machine."""
    name = os.fspath(location)
    if is_table(name) or is_web_address(name):
        raise InputError(f"Cannot write a file to {name}. Give a path, or a URL such as hdfs:///x.")
    if not is_url(name):
        return LocalPlace.named(name)
    if on_connect(spark):
        raise InputError(
            f"Spark Connect cannot write a file of its own at {name}. Give a path on this machine; "
            "on Databricks, one in a Volume. A result may also go to table:NAME, or to a URL for "
            "a Parquet folder."
        )
    if place := _place_of(name, spark):
        return place
    raise InputError(f"Writing {name} needs Spark. Give --master, or in Python spark=.")


def find(name: str, spark: SparkSource) -> Place | None:
    """The file or folder to read. None if it is missing, or if only a Spark job can reach it.

    A path that is not on this machine is looked for on the session's default file system.
    """
    if not is_url(name) and (local := LocalPlace.named(name)).exists():
        return local
    if is_table(name) or is_web_address(name) or on_connect(spark):
        return None
    try:
        place = _place_of(name, spark)
        return place if place and place.exists() else None
    except InputError:
        if is_file_url(name):
            raise
        return None  # under Unity Catalog, only Spark's own reader gets the credentials


def _place_of(name: str, spark: SparkSource) -> Place | None:
    if is_file_url(name):
        return LocalPlace.named(name)
    hadoop = Hadoop.of_session(spark()) if spark else None
    return HadoopPlace.named(name, hadoop) if hadoop else None

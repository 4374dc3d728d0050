"""From the name of a source to its bytes or its table."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlparse

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content, copied, in_file, pieces_of
from sparkcg.readers.sources.folders import joined, read_folder
from sparkcg.readers.sources.remote import read_with_spark
from sparkcg.readers.sources.tables import Frame, as_frame, made_by, spark_errors
from sparkcg.readers.spool import Spool
from sparkcg.support.files import as_path, is_spark_location

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["Frame", "SparkSource", "as_frame", "fetch", "made_by", "spark_errors"]

# Gives the session, starting it if need be; None if the run is not on Spark.
SparkSource = Callable[[], "SparkSession"] | None


def fetch(location: str | os.PathLike[str], spark: SparkSource) -> Content | Frame:
    name = os.fspath(location)
    if name == "-":
        piped = copied("Standard input", pieces_of(sys.stdin.buffer), Spool())
        return joined(piped.name, [piped], [{}])
    path = as_path(name)
    if name.startswith("file:") and spark is None:
        path = Path(unquote(urlparse(name).path))
    try:
        if path.is_dir() and not (path / "_delta_log").exists():
            return read_folder(name, path)
        if path.exists() and not path.is_dir():
            return joined(name, [in_file(name, path)], [{}])
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from error
    if name.startswith(("http:", "https:")):
        raise InputError(f"{name} is on the web. Download it first, or pipe it in and give -.")
    if spark is not None:
        return read_with_spark(name, spark())
    if path.exists() or (is_spark_location(name) and not name.startswith("file:")):
        raise InputError(f"Reading {name} needs Spark. Give --master or --remote, or spark=.")
    raise InputError(f"{name} does not exist. Check the path.")

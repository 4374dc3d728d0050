"""From the name of a source to its bytes or its table."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import unquote, urlparse

from sparkcg.engines.spark.frames import to_arrow
from sparkcg.errors import InputError, SparkCGError
from sparkcg.readers.sources.content import Content, failing_as, unpacked
from sparkcg.support.files import as_path, is_spark_location
from sparkcg.support.memory import require

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# Gives the session, starting it if need be; None if the run is not on Spark.
SparkSource = Callable[[], "SparkSession"] | None

# A whole file passes through the JVM's heap as one cell. Larger ones go line by line.
_LARGEST_CELL = 64 * 2**20


class Frame(NamedTuple):
    name: str
    table: Any  # a Spark or pandas DataFrame, or an Arrow table
    vertices: Frame | None = None  # a GraphFrame's


def made_by(value: object, package: str) -> bool:
    """Whether a value's class comes from a package, without importing that package."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def as_frame(value: Any) -> Frame | None:
    if made_by(value, "graphframes"):
        vertices = Frame("The GraphFrame's vertices", value.vertices)
        return Frame("The GraphFrame", value.edges, vertices)
    if made_by(value, "pyspark") and hasattr(type(value), "to_spark"):  # pandas on Spark
        value = value.to_spark()
    known = any(made_by(value, package) for package in ("pyspark", "pandas", "pyarrow"))
    return Frame("The DataFrame", value) if known and hasattr(value, "columns") else None


def fetch(location: str | os.PathLike[str], spark: SparkSource) -> Content | Frame:
    name = os.fspath(location)
    if name == "-":
        return unpacked(Content("Standard input", sys.stdin.buffer.read()))
    path = as_path(name)
    if name.startswith("file:") and spark is None:
        path = Path(unquote(urlparse(name).path))
    try:
        if path.is_dir() and not (path / "_delta_log").exists():
            return _read_folder(name, path)
        if path.exists() and not path.is_dir():
            require(3 * path.stat().st_size, f"Reading {name}", "Use a driver with more memory.")
            return unpacked(Content(name, path.read_bytes()))
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from error
    if name.startswith(("http:", "https:")):
        raise InputError(f"{name} is on the web. Download it first, or pipe it in and give -.")
    if spark is not None:
        return _read_with_spark(name, spark())
    if path.exists() or (is_spark_location(name) and not name.startswith("file:")):
        raise InputError(f"Reading {name} needs Spark. Give --master or --remote, or spark=.")
    raise InputError(f"{name} does not exist. Check the path.")


def _read_folder(name: str, folder: Path) -> Content | Frame:
    files = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(part[0] in "._" for part in path.relative_to(folder).parts)
    )
    _check_parts(name, [path.name for path in files])
    return _join(name, [Content(str(path), path.read_bytes()) for path in files])


def _check_parts(name: str, files: Sequence[str]) -> None:
    """A folder of nodes.csv, edges.csv and a README must not become one edge list."""
    if not files:
        raise InputError(f"{name} is empty: it has no files.")
    stems = {re.split(r"[\W_\d]", file)[0] for file in files}
    if len(stems) > 1 and not all(file.endswith(".parquet") for file in files):
        listed = ", ".join(files[:4])
        raise InputError(f"{name} is not a folder of part files ({listed}). Name one file.")


def _join(name: str, packed: Sequence[Content]) -> Content | Frame:
    parts = [unpacked(part) for part in packed]
    if len(parts) == 1:
        return Content(name, parts[0].data)
    if any(part.is_parquet for part in parts):
        return parquet_frame(name, parts)
    texts = [
        part.data if part.data.endswith(b"\n") else part.data + b"\n" for part in parts if part.data
    ]
    return Content(f"{name} (its parts joined)", b"".join(texts))


def parquet_frame(name: str, parts: Sequence[Content]) -> Frame:
    import pyarrow as pa
    import pyarrow.parquet

    with failing_as(f"{name} is not {'valid Parquet' if len(parts) == 1 else 'one Parquet table'}"):
        tables = [pyarrow.parquet.read_table(pa.BufferReader(part.data)) for part in parts]
        return Frame(name, pa.concat_tables(tables))


@contextmanager
def spark_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (SparkCGError, MemoryError):
        raise
    except Exception as error:
        lines = str(error).strip().splitlines() or [repr(error)]
        cause = next((line for line in lines[1:2] if line.startswith(": ")), lines[0])
        raise InputError(f"Spark cannot use {name}: {cause.lstrip(': ')[:300]}") from error


def _read_with_spark(name: str, spark: SparkSession) -> Content | Frame:
    with spark_errors(name):
        if name.startswith("table:"):
            table = spark.table(name.removeprefix("table:"))
            table.schema  # noqa: B018 - Spark Connect only looks a table up when asked about it
            return Frame(name, table)
        # Spark takes brackets for a pattern; in a file's name they seldom are one.
        path = re.sub(r"([\[\]])", r"\\\1", unquote(name) if name.startswith("file:") else name)
        files = spark.read.format("binaryFile").load(path)
        listing = to_arrow(files.select("path", "length")).sort_by("path").to_pydict()
        if listing["path"] and all(file.endswith(".parquet") for file in listing["path"]):
            is_delta = _has_delta_log(spark, path)
            return Frame(name, spark.read.format("delta" if is_delta else "parquet").load(path))
        _check_parts(name, [file.rpartition("/")[2] for file in listing["path"]])
        if max(listing["length"]) <= _LARGEST_CELL:
            cells = to_arrow(files.select("path", "content")).sort_by("path")["content"]
            return _join(name, [Content(name, cell.as_py()) for cell in cells])
        return _join(
            name, [Content(name, _lines(spark, unquote(file))) for file in listing["path"]]
        )


def _has_delta_log(spark: SparkSession, path: str) -> bool:
    """A Delta table keeps deleted rows in its Parquet files, so it must not be read as Parquet."""
    try:
        spark.read.format("binaryFile").load(f"{path.rstrip('/')}/_delta_log/*.json").columns  # noqa: B018
    except Exception:
        return False
    return True


def _lines(spark: SparkSession, path: str) -> bytes:
    lines = spark.read.text(path).selectExpr("concat(cast(value AS binary), X'0A')")
    pieces = []
    for chunk in filter(len, to_arrow(lines).column(0).cast("large_binary").chunks):
        _, offsets, data = chunk.buffers()
        bounds = memoryview(offsets).cast("B").cast("q")
        pieces.append(data[bounds[chunk.offset] : bounds[chunk.offset + len(chunk)]])
    return b"".join(pieces)

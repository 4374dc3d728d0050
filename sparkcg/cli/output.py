"""Standard output, or the file or table that `-o` names."""

import io
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from sparkcg.errors import InputError, unknown
from sparkcg.support import files

if TYPE_CHECKING:
    from sparkcg.results import PerNode

log = logging.getLogger(__name__)

FORMATS = ("table", "json", "csv", "parquet")


def check_outlives_driver(path: Path) -> None:
    from sparkcg.engines.spark.session import in_cluster_deploy_mode

    if in_cluster_deploy_mode():
        fix = "Write to table:NAME, to a URL such as hdfs:///seeds, or to a mounted volume."
        if not path.is_absolute():
            raise InputError(f"In cluster deploy mode, {path} would be lost with the driver. {fix}")
        log.warning("In cluster deploy mode, %s is in the driver's container. %s", path, fix)


class Output:
    """Checked when made, so that a bad destination fails before the work."""

    def __init__(self, format: str | None, destination: str | None, default: str = "table") -> None:
        if files.is_spark_location(destination):
            raise InputError(f"{destination} is not a file on this machine. Give a local path.")
        self._path = None if destination in (None, "-") else files.as_path(str(destination))
        ending = self._path.suffix[1:].lower() if self._path else ""
        self._format = format or (ending if ending in FORMATS else default)
        if self._format not in FORMATS:
            raise unknown("format", format, FORMATS)
        if format is None and ending in ("xlsx", "xls", "tsv", "html", "gz", "zip"):
            raise InputError(
                f"Cannot write .{ending}. End the name in .csv, .json, .parquet or .txt."
            )
        self.rows_only = self._format in ("csv", "parquet")
        if self._path:
            files.check_writable(self._path)
            check_outlives_driver(self._path)
        elif self._format == "parquet":
            raise InputError("Parquet needs a file. Give -o PATH.")

    def write(self, result: Any) -> None:
        if self._format == "table":
            self._send(f"{result}\n".encode())
        elif self._format == "json":
            self._send(files.as_json(result.to_dict()).encode())
        else:
            rows = rows_of(result)
            names = () if rows else ("rank", "node", "gain")  # a goal may take no seeds
            is_csv = self._format == "csv"
            self._send(
                files.as_csv(rows, names).encode() if is_csv else files.as_parquet(rows, names)
            )

    def write_per_node(self, result: "PerNode") -> None:
        from sparkcg.cli.per_node import PerNodeWriter

        with self._open() as file:
            PerNodeWriter(result).write(file, self._format)

    def _send(self, content: bytes) -> None:
        with self._open() as file:
            file.write(content)

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        if self._path:
            with files.replacing(self._path) as file:
                yield file
        elif hasattr(sys.stdout, "buffer"):  # UTF-8, whatever the locale
            yield sys.stdout.buffer
            sys.stdout.flush()
        else:
            yield (held := io.BytesIO())
            sys.stdout.write(held.getvalue().decode())


class SparkOutput:
    """A table, or Parquet at a path that only Spark can write to."""

    rows_only = True

    def __init__(
        self, spark: Any, destination: str, format: str | None, *, overwrite: bool
    ) -> None:
        from sparkcg.readers.sources import spark_errors

        self._spark, self._destination, self._overwrite = spark, destination, overwrite
        self._table = destination[len("table:") :] if files.names_a_table(destination) else None
        if format not in (None, "parquet") or destination.endswith((".csv", ".json")):
            raise InputError(f"{destination} is written by Spark, as a table or as Parquet only.")
        with spark_errors(destination):
            if self._exists() and not overwrite:
                raise InputError(f"{destination} exists. Give --overwrite to replace it.")

    def _exists(self) -> bool:
        """A path that Spark cannot even look at, as for want of hadoop-aws, fails now as well."""
        if self._table is not None:
            return bool(self._spark.catalog.tableExists(self._table))
        pattern = re.sub(r"([\[\]{}*?\\])", r"\\\1", self._destination)
        try:
            return bool(self._spark.read.format("binaryFile").load(pattern).columns)
        except Exception as error:
            if "PATH_NOT_FOUND" in str(error):
                return False
            raise

    def write(self, result: Any) -> None:
        from sparkcg.readers.sources import spark_errors

        with spark_errors(self._destination):
            if hasattr(result, "to_spark"):
                frame = result.to_spark(self._spark)
            else:
                frame = self._spark.createDataFrame(rows_of(result))
            self._save(frame.coalesce(1))

    def write_per_node(self, result: "PerNode") -> None:
        from sparkcg.cli.per_node import PerNodeWriter
        from sparkcg.readers.sources import spark_errors

        frames = PerNodeWriter(result).frames(self._spark)
        with spark_errors(self._destination):
            self._save(next(frames))
        with spark_errors(f"{self._destination}, which is now incomplete"):
            for frame in frames:
                self._save(frame, append=True)

    def _save(self, frame: Any, *, append: bool = False) -> None:
        writer = frame.write.mode(
            "append" if append else "overwrite" if self._overwrite else "error"
        )
        if self._table is None:
            writer.parquet(self._destination)
        else:
            writer.option("overwriteSchema", not append).saveAsTable(self._table)


def log_what_rows_leave_out(result: Any) -> None:
    for name in ("spread", "baseline", "certificate"):
        if fact := getattr(result, name, None):
            log.info("%s: %s", name.capitalize(), fact)
    for row in getattr(result, "models", None) or ():
        log.info("Under %s: %s of %s, or %s", *row.cells())


def rows_of(result: Any) -> list[dict[str, Any]]:
    document = result.to_dict()
    flat = {key: value for key, value in document.items() if not isinstance(value, dict)}
    if "seeds" in document:
        return list(document["seeds"])
    baseline = {"baseline": document["baseline"]["mean"]} if "baseline" in document else {}
    return [document.get("spread", flat) | baseline]

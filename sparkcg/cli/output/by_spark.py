"""Results that Spark writes: tables, and on Spark Connect a Parquet folder."""

import re
import uuid
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from sparkcg.cli.output.files import Output, rows_of
from sparkcg.errors import logger_for, spark_errors
from sparkcg.storage.names import is_file_url, table_in, without_wildcards
from sparkcg.storage.replaceable import (
    BOOKKEEPING,
    PART,
    check_may_overwrite,
    check_result_columns,
    not_ours,
)

if TYPE_CHECKING:
    from sparkcg.results import PerNode

log = logger_for(__name__)

# These formats replace a table's rows in one commit, which also keeps its grants and history.
_TRANSACTIONAL = ("delta", "iceberg")


class _SparkOutput(Output):
    def __init__(self, spark: Any, name: str, *, overwrite: bool) -> None:
        self._spark = spark
        self._name = name
        self._overwrite = overwrite

    @abstractmethod
    def _save(self, frame: Any) -> None: ...

    @abstractmethod
    def _save_in_parts(self, frames: Iterator[Any]) -> None: ...

    def write(self, result: Any) -> None:
        with spark_errors(self._name):
            if hasattr(result, "to_spark"):
                frame = result.to_spark(self._spark)
            else:
                frame = self._spark.createDataFrame(rows_of(result))
            self._save(frame.coalesce(1))

    def write_per_node(self, result: "PerNode") -> None:
        from sparkcg.cli.per_node import PerNodeWriter

        with spark_errors(self._name):
            self._save_in_parts(PerNodeWriter(result).frames(self._spark))


class TableOutput(_SparkOutput):
    def __init__(self, spark: Any, name: str, *, overwrite: bool) -> None:
        super().__init__(spark, name, overwrite=overwrite)
        self._table = table_in(name)
        self._aside = self._sibling("sparkcg_old")
        with spark_errors(name):
            self._check_schema_exists()
            self._recover()
            self._check_replaceable()

    def _check_schema_exists(self) -> None:
        qualified = re.fullmatch(r"(.+)\.(`[^`]*`|[^.`]+)", self._table)
        if qualified and not self._exists(self._table):
            self._spark.sql(f"SHOW TABLES IN {qualified[1]} LIKE 'sparkcg'").collect()

    def _recover(self) -> None:
        if not self._exists(self._table) and self._exists(self._aside):
            log.warning(
                "A run ended while it replaced %s. The earlier one is put back.", self._name
            )
            self._rename(self._aside, self._table)

    def _check_replaceable(self) -> None:
        if not self._exists(self._table):
            return
        described = self._spark.catalog.getTable(self._table)
        if described.isTemporary or "VIEW" in described.tableType:
            raise not_ours(self._name, "it is a view")
        if not (table := self._spark.table(self._table)).isEmpty():
            check_result_columns(self._name, table.columns)
        check_may_overwrite(self._name, overwrite=self._overwrite)

    def _save(self, frame: Any) -> None:
        self._check_replaceable()  # another table may have taken the name during the work
        if not self._exists(self._table):
            frame.write.saveAsTable(self._table)
        elif (format := self._format()) in _TRANSACTIONAL:
            writer = frame.write.format(format).mode("overwrite").option("overwriteSchema", True)
            writer.saveAsTable(self._table)
        else:
            with self._draft() as draft:
                frame.write.saveAsTable(draft)
                self._swap_with(draft)

    def _save_in_parts(self, frames: Iterator[Any]) -> None:
        with self._draft() as draft:
            for frame in frames:
                frame.write.mode("append").saveAsTable(draft)
            self._save(self._spark.table(draft))

    def _swap_with(self, draft: str) -> None:
        self._drop(self._aside)
        self._rename(self._table, self._aside)
        try:
            self._rename(draft, self._table)
        except BaseException:
            if not self._exists(self._table):
                self._rename(self._aside, self._table)
            raise
        self._drop(self._aside)

    @contextmanager
    def _draft(self) -> Iterator[str]:
        draft = self._sibling(f"sparkcg_{uuid.uuid4().hex[:12]}")
        try:
            yield draft
        finally:
            with suppress(Exception):  # a leftover is not worth a failed run
                self._drop(draft)

    def _sibling(self, suffix: str) -> str:
        if self._table.endswith("`"):
            return f"{self._table[:-1]}_{suffix}`"
        return f"{self._table}_{suffix}"

    def _format(self) -> str:
        facts = self._spark.sql(f"DESCRIBE TABLE EXTENDED {self._table}").collect()
        return next((fact[1].lower() for fact in facts if fact[0] == "Provider"), "")

    def _exists(self, table: str) -> bool:
        return bool(self._spark.catalog.tableExists(table))

    def _rename(self, table: str, new_name: str) -> None:
        self._spark.sql(f"ALTER TABLE {table} RENAME TO {new_name}")

    def _drop(self, table: str) -> None:
        self._spark.sql(f"DROP TABLE IF EXISTS {table}")


class ConnectFolderOutput(_SparkOutput):
    """A client of Spark Connect can neither list nor rename files. It can only read and write."""

    def __init__(self, spark: Any, name: str, *, overwrite: bool) -> None:
        super().__init__(spark, name, overwrite=overwrite)
        self._url = (unquote(name) if is_file_url(name) else name).rstrip("/")
        self._pattern = without_wildcards(self._url)
        with spark_errors(name):
            if self._check_replaceable():
                log.warning(
                    "Spark Connect cannot rename, so %s is removed just before the new result is "
                    "written. A table is replaced safely, and so is a file on this machine.",
                    name,
                )

    def _check_replaceable(self) -> bool:
        """Whether anything is there to replace."""
        files = self._listed(self._pattern)
        if files is None:
            return False
        is_folder_with_entries = self._listed(f"{self._pattern}/*") is not None
        if is_folder_with_entries:
            self._check_holds_a_result([unquote(file) for file in files])
        check_may_overwrite(self._name, overwrite=self._overwrite)
        return bool(files)

    def _check_holds_a_result(self, files: list[str]) -> None:
        if self._listed(f"{self._pattern}/*/*") is not None:
            raise not_ours(self._name, "it holds folders")
        if self._listed(f"{self._pattern}/{_other_hidden_names()}") is not None:
            raise not_ours(self._name, "it holds hidden files")
        for file in files:
            if not PART.fullmatch(basename := file.rpartition("/")[2]):
                raise not_ours(self._name, f"it holds {basename}")
            check_result_columns(
                self._name, self._spark.read.parquet(without_wildcards(file)).columns
            )

    def _listed(self, pattern: str) -> list[str] | None:
        """None if nothing matches. Hidden files count as a match, but are not in the list."""
        try:
            return list(self._spark.read.format("binaryFile").load(pattern).inputFiles())
        except Exception as error:
            if "PATH_NOT_FOUND" in str(error):
                return None
            raise

    def _save(self, frame: Any) -> None:
        self._check_replaceable()  # something else may have come there during the work
        frame.write.mode("overwrite" if self._overwrite else "error").parquet(self._url)

    def _save_in_parts(self, frames: Iterator[Any]) -> None:
        self._save(next(frames))
        with spark_errors(f"{self._name}, which is now incomplete"):
            for frame in frames:
                frame.write.mode("append").parquet(self._url)


def _other_hidden_names() -> str:
    """A pattern for the names that begin as Spark's bookkeeping does, and then part from it."""
    starts = {name[:length] for name in BOOKKEEPING for length in range(1, len(name))}
    patterns = sorted(starts - {"."})
    for start in sorted(starts):
        known_next = {name[len(start)] for name in BOOKKEEPING if name.startswith(start)}
        patterns.append(f"{start}[^{''.join(sorted(known_next))}]*")
    return "{" + ",".join(patterns) + "}"

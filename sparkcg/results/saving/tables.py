"""A result as a table of the catalog, which keeps its format and its place when it is replaced.

No table is renamed, since AWS Glue cannot do that. The old rows are copied aside instead, and come
back if the new ones cannot be written.
"""

import re
import uuid
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

from sparkcg.errors import InputError, logger_for, spark_errors
from sparkcg.results.saving.by_spark import SparkOutput
from sparkcg.storage.names import table_in, without_wildcards
from sparkcg.storage.replaceable import check_may_overwrite, check_result_columns, not_ours

log = logger_for(__name__)

# These formats replace a table's rows in one commit, which also keeps its grants and history.
_TRANSACTIONAL = ("delta", "iceberg")
# What follows the columns in the definition of a table of plain files.
_LAYOUT = re.compile(r"(?i)\)\n(USING (?:parquet|orc|avro|json|csv)\n.*)", re.DOTALL)
_SPLIT = re.compile(r"^(PARTITIONED|CLUSTERED) BY", re.MULTILINE)
_LOCATION = re.compile(r"^LOCATION .*", re.MULTILINE)


class TableOutput(SparkOutput):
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
        if not self._exists(self._aside):
            return
        if self._exists(self._table) and not self._spark.table(self._table).isEmpty():
            return
        log.warning("A run ended while it replaced %s. The earlier one is put back.", self._name)
        self._fill(self._spark.table(self._aside), self._layout())
        self._drop(self._aside)

    def _check_replaceable(self) -> None:
        if not self._exists(self._table):
            return
        described = self._spark.catalog.getTable(self._table)
        if described.isTemporary or "VIEW" in described.tableType:
            raise not_ours(self._name, "it is a view")
        if not (table := self._spark.table(self._table)).isEmpty():
            check_result_columns(self._name, table.columns)
        check_may_overwrite(self._name, overwrite=self._overwrite)
        if self._format() not in _TRANSACTIONAL:
            self._check_layout_can_stay()

    def _check_layout_can_stay(self) -> None:
        if not self._layout():
            raise InputError(
                f"{self._name} is partitioned, bucketed or of a format that sparkcg cannot keep. "
                "It is left as it is. Give another name, or remove it yourself."
            )
        # New rows replace all that the table's folder holds, also what is no part of the table.
        folder = without_wildcards(self._decoded(self._fact("Location")))
        if self._fact("Type") == "EXTERNAL" and self._listed(f"{folder}/*/*") is not None:
            raise not_ours(self._name, "its location holds folders")

    def _save(self, frame: Any) -> None:
        self._check_replaceable()  # another table may have taken the name during the work
        if not self._exists(self._table):
            frame.write.saveAsTable(self._table)
        elif (format := self._format()) in _TRANSACTIONAL:
            writer = frame.write.format(format).mode("overwrite").option("overwriteSchema", True)
            writer.saveAsTable(self._table)
        else:
            self._replace(frame)

    def _save_in_parts(self, frames: Iterator[Any]) -> None:
        draft = self._sibling(f"sparkcg_{uuid.uuid4().hex[:12]}")
        try:
            for frame in frames:
                frame.write.mode("append").saveAsTable(draft)
            self._save(self._spark.table(draft))
        finally:
            with suppress(Exception):  # a leftover is not worth a failed run
                self._drop(draft)

    def _replace(self, frame: Any) -> None:
        layout = self._layout()
        self._drop(self._aside)
        self._spark.table(self._table).write.saveAsTable(self._aside)
        try:
            self._fill(frame, layout)
        except BaseException:
            self._fill(self._spark.table(self._aside), layout)
            self._drop(self._aside)
            raise
        self._drop(self._aside)

    def _fill(self, frame: Any, layout: str) -> None:
        """The table is made anew only if its columns must change."""
        if not self._exists(self._table) or self._spark.table(self._table).dtypes != frame.dtypes:
            columns = ", ".join(f"`{name}` {kind}" for name, kind in frame.dtypes)
            self._drop(self._table)
            self._spark.sql(f"CREATE TABLE {self._table} ({columns}) {layout or 'USING parquet'}")
        frame.write.insertInto(self._table, overwrite=True)

    def _layout(self) -> str:
        """Its format, place and properties, in SQL. Empty if they cannot be kept."""
        with suppress(Exception):  # Spark cannot spell out every table of Hive's
            definition = self._spark.sql(f"SHOW CREATE TABLE {self._table}").collect()[0][0]
            if (found := _LAYOUT.search(definition)) and not _SPLIT.search(found[1]):
                return _LOCATION.sub(lambda line: self._decoded(line[0]), found[1])
        return ""

    def _decoded(self, location: str) -> str:
        """Spark 3 shows a location as a URL, with %20 for a space, but takes it as a path."""
        return unquote(location) if self._spark.version.startswith("3.") else location

    def _format(self) -> str:
        return self._fact("Provider").lower()

    def _fact(self, name: str) -> str:
        facts = self._spark.sql(f"DESCRIBE TABLE EXTENDED {self._table}").collect()
        return next((fact[1] for fact in facts if fact[0] == name), "")

    def _sibling(self, suffix: str) -> str:
        if self._table.endswith("`"):
            return f"{self._table[:-1]}_{suffix}`"
        return f"{self._table}_{suffix}"

    def _exists(self, table: str) -> bool:
        return bool(self._spark.catalog.tableExists(table))

    def _drop(self, table: str) -> None:
        self._spark.sql(f"DROP TABLE IF EXISTS {table}")

"""Tables with typed columns, whoever holds them, as batches of Arrow arrays."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from sparkcg.engines.spark.private import arrow_batches
from sparkcg.errors import spark_errors
from sparkcg.readers.building.objects import is_null
from sparkcg.readers.edges import BATCH

if TYPE_CHECKING:
    import pandas
    from pyspark.sql import DataFrame

    from sparkcg.engines.base import Engine


class Frame(NamedTuple):
    name: str
    table: Any  # a Spark or pandas DataFrame, an Arrow table, or our Parquet
    vertices: Frame | None = None  # a GraphFrame's
    engine: Callable[[], Engine] | None = None  # the run's, if it may work on a Spark DataFrame

    @property
    def names(self) -> list[str]:
        table = self.table
        if made_by(table, "pyarrow"):
            return list(table.schema.names)
        return [*map(str, table.columns), *_index_names(table)]

    @property
    def index_columns(self) -> list[int]:
        """Those that are, or were, a pandas index. They come last, as in pandas' Parquet."""
        names = self.names
        if made_by(self.table, "pandas"):
            return list(range(len(self.table.columns), len(names)))
        schema = None if made_by(self.table, "pyspark") else self.table.schema
        stored = (schema.pandas_metadata or {}).get("index_columns", []) if schema else []
        return [names.index(name) for name in stored if name in names]

    def head(self, rows: int) -> Frame:
        table = self.table
        if made_by(table, "pyarrow"):
            return Frame(self.name, table.slice(0, rows))
        return Frame(
            self.name, table.limit(rows) if made_by(table, "pyspark") else table.head(rows)
        )

    def batches(self, wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
        """Only these columns reach the driver."""
        for batch in self._batches(wanted):
            yield list(map(_plain, batch))

    def spark_type(self, column: int) -> str:
        """Without its size."""
        return str(self.table.dtypes[column][1].partition("(")[0])

    def on_spark(self, wanted: Sequence[int]) -> DataFrame:
        """These columns of a Spark DataFrame, whatever their names are."""
        renamed: DataFrame = self.table.toDF(*(f"c{n}" for n in range(len(self.table.columns))))
        columns = [_in_session_time(*renamed.dtypes[index]) for index in wanted]
        return renamed.selectExpr(*(f"{each} AS d{n}" for n, each in enumerate(columns)))

    def _batches(self, wanted: Sequence[int]) -> Iterator[list[pa.Array]]:
        table = self.table
        if made_by(table, "sparkcg"):
            yield from table.batches(wanted)
        elif made_by(table, "pyspark"):
            with spark_errors(self.name):
                yield from _enlarged(arrow_batches(self.on_spark(wanted)))
        else:
            if made_by(table, "pandas"):
                columns = [of_objects(_pandas_column(table, index)) for index in wanted]
            else:
                columns = [table.column(index) for index in wanted]
            chosen = pa.table(columns, list(map(str, wanted)))
            yield from (batch.columns for batch in chosen.to_batches(BATCH))


def _in_session_time(column: str, kind: str) -> str:
    """Times as Spark shows them. Arrow would be told UTC, or a zone that only Java knows."""
    return f"CAST({column} AS TIMESTAMP_NTZ)" if kind == "timestamp" else column


def made_by(value: object, package: str) -> bool:
    """Whether a value's class comes from a package, without importing that package."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def as_frame(value: Any) -> Frame | None:
    if made_by(value, "graphframes"):
        vertices = Frame("The GraphFrame's vertices", value.vertices)
        return Frame("The GraphFrame", value.edges, vertices)
    if made_by(value, "pyspark") and hasattr(type(value), "to_spark"):  # pandas on Spark
        value = value.to_spark()
    if made_by(value, "polars") and hasattr(type(value), "lazy"):
        value = value.lazy().collect().to_arrow()
    levels = getattr(getattr(value, "index", None), "nlevels", 0)
    if made_by(value, "pandas") and levels > 1 and value.ndim == 1:  # as grouping by two gives
        value = value.to_frame(value.name or "value")
    known = any(made_by(value, package) for package in ("pyspark", "pandas", "pyarrow"))
    return Frame("The DataFrame", value) if known and hasattr(value, "columns") else None


def _index_names(table: Any) -> list[str]:
    """Those of a pandas index's levels. One that only numbers the rows has none."""
    if not made_by(table, "pandas"):
        return []
    index = table.index
    if index.nlevels > 1:
        return [str(name or f"index {level}") for level, name in enumerate(index.names, 1)]
    only_numbers_rows = index.name is None and index.dtype.kind in "iu"
    if only_numbers_rows or index.name in list(table.columns):
        return []
    return [str(index.name or "index")]


def _pandas_column(table: pandas.DataFrame, column: int) -> pandas.Series:
    level = column - len(table.columns)
    return table.iloc[:, column] if level < 0 else table.index.get_level_values(level).to_series()


def _plain(column: pa.Array) -> pa.Array:
    """Without the encodings that few of Arrow's functions take."""
    column = column.dictionary_decode() if hasattr(column, "dictionary") else column
    return column.cast("large_string") if str(column.type) == "string_view" else column


def _enlarged(batches: Iterator[pa.RecordBatch]) -> Iterator[list[pa.Array]]:
    """Spark's batches have only 10,000 rows."""
    while group := list(islice(batches, 16)):
        table = pa.Table.from_batches(group).combine_chunks()
        yield from (batch.columns for batch in table.to_batches())


def of_objects(values: Any) -> pa.Array | pa.ChunkedArray:
    """A list or a pandas Series as a column."""
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # mixed types, or integers beyond 64 bits
        return pa.array([None if is_null(value) else str(value) for value in values])

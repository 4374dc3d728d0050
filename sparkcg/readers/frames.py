"""Edges from typed tables: DataFrames, GraphFrames and Parquet, all by way of Arrow."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.engines.spark.frames import to_arrow
from sparkcg.errors import InputError, counted
from sparkcg.readers.building.numbering import number_arrow, number_integers
from sparkcg.readers.columns import choose_columns, named
from sparkcg.readers.edges import Direction, EdgeList, Ends, direction_of_rows
from sparkcg.readers.numbers import Place, checked_weights
from sparkcg.readers.options import COLUMNS, ReadOptions, used_by
from sparkcg.readers.sources import Frame, made_by, spark_errors

if TYPE_CHECKING:
    import pandas


def column_names(frame: Frame) -> list[str]:
    table = frame.table
    return list(map(str, table.column_names if isinstance(table, pa.Table) else table.columns))


def fetch_columns(frame: Frame, wanted: Sequence[int]) -> list[pa.ChunkedArray]:
    """Only these columns reach the driver, as chunked Arrow arrays."""
    table = frame.table
    if made_by(table, "pyspark"):
        with spark_errors(frame.name):
            renamed = table.toDF(*(f"c{index}" for index in range(len(table.columns))))
            columns = to_arrow(
                renamed.selectExpr(*(f"c{i} AS d{n}" for n, i in enumerate(wanted)))
            ).columns
    elif made_by(table, "pandas"):
        columns = [_from_pandas(table.iloc[:, index]) for index in wanted]
    else:
        columns = [table.column(index) for index in wanted]
    return [
        column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
        for column in columns
    ]


def _from_pandas(series: "pandas.Series") -> pa.ChunkedArray:
    try:
        column = pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # mixed types, or integers beyond 64 bits
        column = pa.array(series.map(str, na_action="ignore"), from_pandas=True)
    return column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])


def read_frame(frame: Frame, options: ReadOptions) -> EdgeList:
    options = used_by("a table with typed columns", COLUMNS, options)
    names, vertices = column_names(frame), frame.vertices
    chosen = choose_columns(frame.name, names, options)
    kind = named(names, "type")
    wanted = [index for index in (*chosen, kind) if index is not None]
    columns = dict(zip(wanted, fetch_columns(frame, wanted), strict=True))
    ids = [columns[chosen.source], columns[chosen.target]]
    check_no_null_ids(frame.name, ids)
    if vertices:
        ids += fetch_columns(vertices, [column_names(vertices).index("id")])
        check_no_null_ids(vertices.name, ids[2:])

    def place(row: int) -> str:
        return f"{frame.name}, row {row + 1} ({ids[0][row]} to {ids[1][row]})"

    edges = EdgeList(_number(frame.name, ids))
    edges.guesses.append(f"columns {names[chosen.source]} and {names[chosen.target]}")
    if vertices:
        edges.direction = Direction(True, "a GraphFrame is")
    elif kind is not None:
        edges.direction = direction_in_column(columns[kind], place)
    if chosen.weight is not None:
        edges.weights = checked_weights(columns[chosen.weight], place)
        edges.weights_from = f"column {names[chosen.weight]}"
    return edges


def _is_text(column: pa.ChunkedArray) -> bool:
    return str(column.type) in ("string", "large_string", "string_view")


def check_no_null_ids(name: str, columns: Sequence[pa.ChunkedArray]) -> None:
    def is_missing(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if _is_text(column):
            return pc.equal(column.cast(pa.large_string()), "").fill_null(True)
        return pc.is_null(column, nan_is_null=True)

    nulls = list(map(is_missing, columns))
    if n := pc.sum(pc.or_(nulls[0], nulls[-1])).as_py():
        raise InputError(f"{name} has a null id in {counted(n, 'row')}. Drop or fill them first.")


def _number(name: str, columns: Sequence[pa.ChunkedArray]) -> Ends:
    exact = []
    for column in columns:
        try:
            if pa.types.is_floating(column.type):
                # Beyond the mantissa, an id has lost digits before it got here.
                mantissa = 53 if column.type.bit_width > 32 else 24
                if (pc.max(pc.abs(column)).as_py() or 0) >= 2**mantissa:
                    raise pa.ArrowInvalid("too large to be exact")
                column = column.cast(pa.int64())
            small = pa.types.is_integer(column.type) and (pc.max(column).as_py() or 0) < 2**63
            exact.append(column.cast(pa.int64() if small else pa.large_string()))
        except pa.ArrowException as error:
            raise InputError(
                f"{name} has ids of type {column.type} that are not exact. "
                "Store them as integers or as text."
            ) from error
    if all(column.type == pa.int64() for column in exact):
        return number_integers(*(np.asarray(column.to_numpy(), np.int64) for column in exact))
    texts = [column.cast(pa.large_string()) for column in exact]
    return number_arrow(texts, untyped=not any(map(_is_text, columns)))


def direction_in_column(column: pa.ChunkedArray, place: Place) -> Direction | None:
    """Gephi's `Type`. A column of that name that says something else declares nothing."""
    if not _is_text(column):
        return None
    kinds = pc.utf8_lower(column.cast(pa.large_string())).fill_null("")
    directed = np.asarray(pc.equal(kinds, "directed"))
    undirected = np.asarray(pc.or_(pc.equal(kinds, "undirected"), pc.equal(kinds, "mutual")))
    if not (directed.any() or undirected.any()):
        return None
    if not (directed.any() and undirected.any()):  # a blank follows the rest, if they agree
        blank = np.asarray(pc.equal(kinds, ""))
        directed, undirected = (rows | (blank & rows.any()) for rows in (directed, undirected))
    if not (known := directed | undirected).all():
        raise InputError(f"{place(int(np.argmin(known)))}: Type must be Directed or Undirected.")
    return direction_of_rows(undirected, "its Type column says so")

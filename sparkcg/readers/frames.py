"""Edges from typed tables: DataFrames, GraphFrames and Parquet, all by way of Arrow."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, counted
from sparkcg.kernels.data import Array
from sparkcg.readers.building.gathering import Gathered, is_missing
from sparkcg.readers.building.numbering import VERTICES
from sparkcg.readers.columns import choose_columns, named_ends
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.readers.matrices import read_matrix
from sparkcg.readers.objects import read_pairs
from sparkcg.readers.options import COLUMNS, ReadOptions, used_by
from sparkcg.readers.shapes import read_unless_edge_list
from sparkcg.readers.shapes.grid import grid_of_frame, with_row_names
from sparkcg.readers.sources import Frame, made_by
from sparkcg.support.arrow import as_numpy, is_text, stacked


def read_frame(frame: Frame, options: ReadOptions) -> EdgeList:
    options = used_by("a table with typed columns", [*COLUMNS, "layout"], options)
    # Telling names spare a look at the rows, which on Spark is a job.
    names, on_spark = frame.names, made_by(frame.table, "pyspark")
    told = named_ends(names) or (on_spark and len(names) - ("weight" in names) < 3)
    if told and "layout" not in options:
        return _read_edge_list(frame, options)
    grid = grid_of_frame(with_row_names(frame))
    return read_unless_edge_list(grid, options) or _read_edge_list(frame, options)


def _read_edge_list(frame: Frame, options: ReadOptions) -> EdgeList:
    names, vertices, grid = frame.names, frame.vertices, grid_of_frame(frame)

    def sample() -> list[list[str]]:
        return [row.fields for row in grid.top[1:]]

    chosen = choose_columns(frame.name, names, options, sample, guess=False)
    untyped = True

    def as_ids(column: pa.Array) -> "Array | pa.Array":
        nonlocal untyped
        if is_text(column):
            untyped = False
            return column
        return _exact(frame.name, column)

    found = Gathered(frame.batches, chosen, as_ids)
    _refuse_null_ids(frame.name, found.missing_ids.count)
    if vertices:
        for ids in whole_columns(vertices, [vertices.names.index("id")])[0].chunks:
            found.numbering.add(VERTICES, as_ids(ids))
    ends = found.numbering.finish(untyped=untyped)

    def place(row: int) -> str:
        source, target = (ends.ids.of(end)[0] for end in ends.of(slice(row, row + 1)))
        return f"{frame.name}, row {row + 1} ({source} to {target})"

    edges = EdgeList(ends, guesses=[f"columns {names[chosen.source]} and {names[chosen.target]}"])
    edges.direction = (
        Direction(True, "a GraphFrame is") if vertices else found.types.direction(place, options)
    )
    edges.unused = chosen.unused(names, sample)
    if chosen.weight is not None:
        edges.weights = found.weights.checked(place, options)
        edges.weights_from = f"column {names[chosen.weight]}"
    return edges


def whole_columns(frame: Frame, wanted: Sequence[int]) -> list[pa.ChunkedArray]:
    """For tables with a row a node. The first column holds the ids."""
    batches = list(frame.batches(wanted))
    _refuse_null_ids(frame.name, sum(int(is_missing(batch[0]).sum()) for batch in batches))
    return stacked(batches, len(wanted))


def _refuse_null_ids(name: str, rows: int) -> None:
    if rows:
        count = counted(rows, "row")
        raise InputError(f"{name} has a null id in {count}. Drop or fill them first.")


def _exact(name: str, column: pa.Array) -> "Array | pa.Array":
    """Ids of any other type as int64 where they fit, else as text."""
    try:
        if pa.types.is_floating(column.type):
            # Beyond the mantissa, an id has lost digits before it got here.
            mantissa = 53 if column.type.bit_width > 32 else 24
            if (pc.max(pc.abs(column)).as_py() or 0) >= 2**mantissa:
                raise pa.ArrowInvalid("too large to be exact")
            column = column.cast(pa.int64())
        too_large = column.type == pa.uint64() and (pc.max(column).as_py() or 0) >= 2**63
        if pa.types.is_integer(column.type) and not too_large:
            return as_numpy(column.cast(pa.int64()))
        return column.cast(pa.large_string())
    except pa.ArrowException as error:
        raise InputError(
            f"{name} has ids of type {column.type} that are not exact. "
            "Store them as integers or as text."
        ) from error


def read_array(array: Array, options: ReadOptions) -> EdgeList:
    """A matrix if it is square, unless it is so small that it could be pairs or triples."""
    layout, size = options.get("layout"), len(array)
    if layout is None and array.shape == (size, size) and array.dtype.kind in "biuf":
        hollow = size == 3 and not np.nan_to_num(array.diagonal()).any()
        is_matrix = size > 3 or hollow or (size == 3 and np.isin(array, (0, 1)).all())
        layout = "matrix" if is_matrix else None
    if layout == "adjacency" and array.ndim == 2:
        table = pa.table(list(array.T), [""] * array.shape[1])
        return read_frame(Frame("The array", table), options)
    if layout == "matrix" or (array.ndim == 2 and array.shape[1] > 3):
        return read_matrix(np.asarray(array), used_by("a matrix", ["layout"], options))
    return read_pairs(array.tolist(), used_by("a list of edges", ["weight", "layout"], options))

"""Edges from typed tables: DataFrames, GraphFrames, Parquet and arrays, all by way of Arrow."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.building.gathering import Gathered
from sparkcg.readers.building.on_executors import gathered_on_executors
from sparkcg.readers.columns import choose_columns, named_ends
from sparkcg.readers.edge_table import with_doubts
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.readers.matrices import read_matrix
from sparkcg.readers.missing import is_blank
from sparkcg.readers.objects import read_pairs
from sparkcg.readers.options import OF_TABLES, ReadOptions, used_by
from sparkcg.readers.shapes import read_unless_edge_list
from sparkcg.readers.shapes.grid import grid_of_frame, with_row_names
from sparkcg.readers.sources import Frame, made_by
from sparkcg.readers.tabular import tabular_of_frame


def read_frame(frame: Frame, options: ReadOptions) -> EdgeList:
    options = used_by("a table with typed columns", OF_TABLES, options)
    grid = grid_of_frame(frame)
    if "layout" in options or not _is_plainly_an_edge_list(frame):
        named = with_row_names(frame)
        if edges := read_unless_edge_list(grid_of_frame(named) if named else grid, options):
            return edges

    table = tabular_of_frame(frame, grid)
    chosen = choose_columns(
        table.name, table.names, options, lambda: table.top, guess=False, index=frame.index_columns
    )
    edges = gathered_on_executors(table, chosen, options)
    edges = edges or Gathered(table, chosen, options, _vertices_of(frame)).edge_list()
    edges = with_doubts(edges, table, chosen, options)
    if frame.vertices:
        edges.direction = Direction(True, "a GraphFrame is")
    return edges


def _is_plainly_an_edge_list(frame: Frame) -> bool:
    """That spares a look at the rows, which on Spark is a job."""
    names = frame.names
    is_narrow = len(names) - ("weight" in names) < 3
    on_spark = made_by(frame.table, "pyspark")
    return bool(named_ends(names)) or len(frame.index_columns) > 1 or (on_spark and is_narrow)


def _vertices_of(frame: Frame) -> Iterator[pa.Array]:
    if frame.vertices:
        for (ids,) in frame.vertices.batches([frame.vertices.names.index("id")]):
            if is_blank(ids).any():
                raise InputError(f"{frame.vertices.name} have a null id. Drop or fill it first.")
            yield ids


def read_array(array: Array, options: ReadOptions) -> EdgeList:
    layout = options.get("layout")
    is_table = array.ndim == 2
    if layout != "matrix" and is_edge_index(array):
        return read_frame(Frame("The array", pa.table(list(array), ["src", "dst"])), options)
    is_for_table = layout in ("adjacency", "two-mode") or "within" in options
    is_matrix = layout == "matrix" or (layout is None and _is_matrix(array))
    if is_table and is_for_table and not is_matrix:
        is_incidence = layout == "two-mode" and array.shape[1] > 3
        names = [str(number) if is_incidence else "" for number in range(1, array.shape[1] + 1)]
        return read_frame(Frame("The array", pa.table(list(array.T), names)), options)
    if is_matrix or (is_table and array.shape[1] > 3):  # a wrong shape gets its error there
        return read_matrix(np.asarray(array), used_by("a matrix", ["layout", "missing"], options))
    uses = ["weight", "layout", "missing"]
    return read_pairs(array.tolist(), used_by("a list of edges", uses, options))


def is_edge_index(array: Array) -> bool:
    """A row of sources above a row of targets, as PyTorch Geometric has them."""
    is_wide = array.ndim == 2 and len(array) == 2 and array.shape[1] > 3
    return is_wide and array.dtype.kind in "iu" and array.max() > 1


def _is_matrix(array: Array) -> bool:
    """A square of numbers is one, unless it is so small that it could be pairs or triples."""
    size = len(array)
    if array.shape != (size, size) or array.dtype.kind not in "biuf":
        return False
    if size == 3:
        is_hollow = not np.nan_to_num(array.diagonal()).any()
        return is_hollow or bool(np.isin(array, (0, 1)).all())
    return size > 3

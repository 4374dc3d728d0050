"""A table's shape is decided here, before anyone looks for its columns."""

import re

from sparkcg.errors import InputError
from sparkcg.readers.cells import column_of, share_found
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions, names_ends, used_by
from sparkcg.readers.shapes.adjacency import read_adjacency
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.shapes.lists import is_adjacency
from sparkcg.readers.shapes.margins import is_matrix
from sparkcg.readers.shapes.matrix import read_matrix_table

_OF_ANY_TABLE = ("layout", "missing", "delimiter", "header", "encoding")


def read_unless_edge_list(grid: Grid, options: ReadOptions) -> EdgeList | None:
    layout = options.get("layout")
    if layout is None and not names_ends(options):
        layout = _shape_of(grid)
    elif layout == "two-mode" and not names_ends(options) and is_matrix(grid):
        layout = "matrix"
    if layout == "matrix":
        return read_matrix_table(grid, used_by("a matrix", _OF_ANY_TABLE, options))
    if layout == "adjacency":
        return read_adjacency(grid, used_by("adjacency lists", [*_OF_ANY_TABLE, "within"], options))
    return None


def _shape_of(grid: Grid) -> str:
    if is_matrix(grid):
        return "matrix"
    if problem := _other_shape(grid):
        raise InputError(
            f"{grid.name} looks like {problem}. If it has one edge a row, give --layout edges."
        )
    return "edges"


def _other_shape(grid: Grid) -> str | None:
    """Shapes that the user has to confirm or to change."""
    rows = [row.fields for row in grid.top]
    firsts, seconds, thirds = (column_of(rows, index) for index in range(3))
    if len(rows) > 1 and all(thirds) and not grid.header:
        arrows = all(re.fullmatch("[-<>=]+", cell) for cell in seconds)
        relation = len(set(seconds)) == 1 and not seconds[0].isdigit()
        if arrows and max(map(len, rows)) > min(map(len, rows)):
            return "adjacency lists: give --layout adjacency"
        if arrows or (relation and share_found(firsts, thirds)):
            return "edges with their ends in columns 1 and 3: give --source 1 --target 3"
    if len(rows) > 1 and all(re.fullmatch(r"[(\[].*[^)\]]", cell) for cell in firsts):
        return "pairs in brackets: write them without"
    if is_adjacency(grid):
        return "adjacency lists or nominations, with a row a node: give --layout adjacency"
    return None

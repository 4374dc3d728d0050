"""A table with a cell for each pair. The row influences the column."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.cells import NUMBER, UNKNOWN, filled, is_whole_number, share_found
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.readers.matrices import edges_of_entries, warn_of_unknown
from sparkcg.readers.options import ReadOptions, is_two_mode, missing_codes
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.shapes.margins import NO_TIE, TIE, Margins, are_the_same, margins_of
from sparkcg.readers.weight_column import checked_weights

log = logger_for(__name__)


class _Cells(NamedTuple):
    """Those that may be ties."""

    lines: list[int]  # by row
    side: list[str]  # by row: its first field, which may be its name
    rows: list[int]
    columns: list[int]
    texts: list[str]


def read_matrix_table(grid: Grid, options: ReadOptions) -> EdgeList:
    margins = margins_of(grid)
    if not margins.rows or not margins.width:
        raise InputError(f"{grid.name} is no matrix: it has no cells.")
    cells = _cells_of(grid, margins, NO_TIE | missing_codes(options))
    rows, columns, values = _ties_among(cells, grid, margins, options)

    _check_names(grid, cells.side if margins.names_rows else [])
    _check_names(grid, margins.columns or [])
    if is_two_mode(options):
        side, top = _names_of_two_modes(margins, cells.side)
    else:
        is_one_mode = _is_one_mode(rows, columns)
        side, top = _names(grid, margins, cells.side, is_one_mode, "layout" in options)
    ids = number_objects([], dict.fromkeys([*side, *top]), untyped=True).ids
    sources = ids.find_all(side)[rows]
    targets = ids.find_all(top)[columns]
    edges = edges_of_entries(ids, sources, targets, values, options)
    edges.guesses.append(f"a matrix of {len(side):,} by {len(top):,}")

    if set(side).isdisjoint(top):
        if not is_two_mode(options):
            log.warning(
                "%s is two-mode: its rows and its columns name different things. Both are nodes, "
                "and a node table's `candidate` can keep one side from being picked.",
                grid.name,
            )
        return replace(edges, direction=Direction(False, "the matrix is two-mode"))
    _warn_of_odd_names(grid, side, top)
    one_triangle = (rows <= columns).all() != (rows >= columns).all()
    if one_triangle and "directed" not in options:
        log.warning("%s fills one triangle. If its ties are mutual, give --undirected.", grid.name)
    return edges


def _cells_of(grid: Grid, margins: Margins, no_tie: set[str]) -> _Cells:
    cells = _Cells([], [], [], [], [])
    for line, fields in grid.read():
        if line < margins.rows[0].line:
            continue
        row = fields[margins.names_rows :]
        if len(filled(row[margins.width :])) or len(row) < margins.width:
            raise InputError(
                f"{grid.place(line)}: expected a matrix's {margins.width} cells, found {len(row)}. "
                "Mend the row, or give another --layout."
            )
        found = [column for column, cell in enumerate(row) if cell not in no_tie]
        cells.rows.extend([len(cells.lines)] * len(found))
        cells.columns.extend(found)
        cells.texts.extend(row[column] for column in found)
        cells.lines.append(line)
        cells.side.append(fields[0])
    return cells


def _ties_among(
    cells: _Cells, grid: Grid, margins: Margins, options: ReadOptions
) -> tuple[Array, Array, Array]:
    """Their rows, columns and weights."""
    rows = np.array(cells.rows, np.int64)
    columns = np.array(cells.columns, np.int64)
    is_value = np.array([text in TIE or bool(NUMBER.fullmatch(text)) for text in cells.texts], bool)
    is_unknown = np.array([text in UNKNOWN for text in cells.texts], bool)
    is_diagonal = (rows == columns) & (len(cells.lines) == margins.width)
    warn_of_unknown(grid.name, int((is_unknown & ~is_diagonal).sum()))
    # On a diagonal, people write anything. Elsewhere, what is no value gets an error.
    kept = np.flatnonzero(is_value | ~(is_unknown | is_diagonal))

    def place(at: int) -> str:
        return f"{grid.place(cells.lines[rows[kept[at]]])}, cell {columns[kept[at]] + 1}"

    texts = ["1" if cells.texts[at] in TIE else cells.texts[at] for at in kept.tolist()]
    values = checked_weights(texts, place, options, grid.comma_is_decimal)
    ties = kept[values != 0]
    return rows[ties], columns[ties], values[values != 0]


def _check_names(grid: Grid, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1 or not name:
            problem = f"has the name {name!r} twice" if name else "lacks a name"
            raise InputError(f"{grid.name} {problem} on one side of its matrix. Mend that.")


def _warn_of_odd_names(grid: Grid, side: list[str], top: list[str]) -> None:
    totals = [name for name in (side[-1], top[-1]) if name.lower() in ("total", "sum", "all")]
    one_sided = sorted(set(side) - set(top)) or sorted(set(top) - set(side))
    if totals or one_sided:
        doubt = "may hold sums" if totals else "stands on one side only"
        log.warning("%s: %r %s. It is read as a node.", grid.name, (totals or one_sided)[0], doubt)


def _names_of_two_modes(margins: Margins, side: list[str]) -> tuple[list[str], list[str]]:
    rows = side if margins.names_rows else range(1, len(side) + 1)
    columns = margins.columns or range(1, margins.width + 1)
    return [f"row/{name}" for name in rows], [f"column/{name}" for name in columns]


def _is_one_mode(rows: Array, columns: Array) -> bool:
    """As far as a square's cells tell: nobody is tied to themselves, or all ties are returned."""
    there = np.sort(rows << 32 | columns)
    back = np.sort(columns << 32 | rows)
    return not (rows == columns).any() or np.array_equal(there, back)


def _names(
    grid: Grid, margins: Margins, side: list[str], one_mode: bool, trusted: bool
) -> tuple[list[str], list[str]]:
    """The nodes that the rows and the columns stand for."""
    height = len(side)
    width = margins.width
    top = margins.columns
    side = side if margins.names_rows else []
    if height == width:
        if side and top and not are_the_same(side, top):
            if share_found(side, top) > 0.5 and not all(map(is_whole_number, [*side, *top])):
                return side, top
            if set(side) == set(top) or (not one_mode and set(side).isdisjoint(top)):
                return side, top
            log.warning(
                "%s names its rows and columns differently. They are taken as the same people "
                "in the same order, unless you give --layout two-mode.",
                grid.name,
            )
        names = side or top or [str(number) for number in range(1, width + 1)]
        return names, names
    numbered = all(map(is_whole_number, [*side, *(top or [])]))
    if side and top and (trusted or not numbered or set(side).isdisjoint(top)):
        return side, top
    if not trusted:
        raise InputError(
            f"{grid.name} looks like a matrix of {height:,} by {width:,}: two-mode, or several "
            "matrices in one file. To read it as it is, give --layout matrix."
        )
    return (
        side or [f"row {number}" for number in range(1, height + 1)],
        top or [f"column {number}" for number in range(1, width + 1)],
    )

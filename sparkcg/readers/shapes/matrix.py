"""A table with a cell for each pair. The row influences the column."""

from collections import Counter
from dataclasses import replace

import numpy as np

from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.cells import NUMBER, UNKNOWN, filled, is_whole_number, share_found
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.readers.matrices import edges_of_entries, warn_of_unknown
from sparkcg.readers.numbers import checked_weights
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.shapes.margins import NO_TIE, TIE, Margins, are_the_same, margins_of

log = logger_for(__name__)


def read_matrix_table(grid: Grid, options: ReadOptions) -> EdgeList:
    margins = margins_of(grid)
    if not margins.rows or not margins.width:
        raise InputError(f"{grid.name} is no matrix: it has no cells.")
    lines, side, rows, columns, cells = _entries(grid, margins)
    square = len(lines) == margins.width
    # On a diagonal, people write anything.
    is_tie = np.array([cell in TIE or bool(NUMBER.fullmatch(cell)) for cell in cells], bool)
    is_unknown = np.array([cell.lower() in UNKNOWN for cell in cells], bool)
    diagonal = (rows == columns) & square
    warn_of_unknown(grid.name, int((is_unknown & ~diagonal).sum()))
    kept = np.flatnonzero(is_tie | ~(is_unknown | diagonal))
    rows, columns = rows[kept], columns[kept]
    values = checked_weights(
        ["1" if cells[at] in TIE else cells[at] for at in kept.tolist()],
        lambda at: f"{grid.place(lines[rows[at]])}, cell {columns[at] + 1}",
        options,
        grid.comma_is_decimal,
    )
    rows, columns, values = (each[values != 0] for each in (rows, columns, values))
    side, top = _names(grid, margins, side, _is_one_mode(rows, columns), "layout" in options)
    named = number_objects([], dict.fromkeys([*side, *top]), untyped=True)
    sources, targets = named.ids.find_all(side)[rows], named.ids.find_all(top)[columns]
    edges = edges_of_entries(named.ids, sources, targets, values, options)
    edges.guesses.append(f"a matrix of {len(side):,} by {len(top):,}")
    if set(side).isdisjoint(top):
        log.warning(
            "%s is two-mode: its rows and its columns name different things. Both are nodes, and "
            "a node table's `candidate` can keep one side from being picked.",
            grid.name,
        )
        return replace(edges, direction=Direction(False, "the matrix is two-mode"))
    totals = [name for name in (side[-1], top[-1]) if name.lower() in ("total", "sum")]
    for name in (totals or sorted(set(side) - set(top)) or sorted(set(top) - set(side)))[:1]:
        doubt = "may hold sums" if totals else "stands on one side only"
        log.warning("%s: %r %s. It is read as a node.", grid.name, name, doubt)
    one_triangle = (rows <= columns).all() != (rows >= columns).all()
    if one_triangle and "directed" not in options:
        log.warning("%s fills one triangle. If its ties are mutual, give --undirected.", grid.name)
    return edges


def _entries(grid: Grid, margins: Margins) -> tuple[list[int], list[str], Array, Array, list[str]]:
    """Each row's line and name, and the row, column and text of each cell that is not zero."""
    lines: list[int] = []
    side, rows, columns, cells = [], [], [], []
    for line, fields in grid.read():
        if line < margins.rows[0].line:
            continue
        row = fields[margins.names_rows :]
        if len(filled(row[margins.width :])) or len(row) < margins.width:
            raise InputError(
                f"{grid.place(line)}: expected a matrix's {margins.width} cells, found {len(row)}. "
                "Mend the row, or give another --layout."
            )
        found = [column for column, cell in enumerate(row) if cell not in NO_TIE]
        rows += [len(lines)] * len(found)
        columns += found
        cells += [row[column] for column in found]
        lines.append(line)
        side.append(fields[0])
    return lines, side, np.array(rows, np.int64), np.array(columns, np.int64), cells


def _is_one_mode(rows: Array, columns: Array) -> bool:
    """As far as a square's cells tell: nobody is tied to themselves, or all ties are returned."""
    there, back = np.sort(rows << 32 | columns), np.sort(columns << 32 | rows)
    return not (rows == columns).any() or np.array_equal(there, back)


def _names(
    grid: Grid, margins: Margins, side: list[str], one_mode: bool, trusted: bool
) -> tuple[list[str], list[str]]:
    """The nodes that the rows and the columns stand for."""
    height, width, top = len(side), margins.width, margins.columns
    side = side if margins.names_rows else []
    for names in (side, top or []):
        for name, count in Counter(names).items():
            if count > 1 or not name:
                problem = f"has the name {name!r} twice" if name else "lacks a name"
                raise InputError(f"{grid.name} {problem} on one side of its matrix. Mend that.")
    if height == width:
        if side and top and not are_the_same(side, top):
            if share_found(side, top) > 0.5 and not all(map(is_whole_number, [*side, *top])):
                return side, top
            if set(side) == set(top) or (not one_mode and set(side).isdisjoint(top)):
                return side, top
            log.warning(
                "%s names its rows and columns differently. They are taken as the same people "
                "in the same order, not as a two-mode table.",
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

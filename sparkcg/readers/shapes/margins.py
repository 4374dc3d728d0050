"""Where a matrix's names end and its cells begin, and whether the table is a matrix at all."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sparkcg.readers.cells import (
    NUMBER,
    UNKNOWN,
    Cells,
    as_number,
    column_of,
    filled,
    is_whole_number,
    share_found,
)
from sparkcg.readers.columns import named, named_ends, plain, sound_like_a_header, twin_ends
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.text.rows import Row

NO_TIE = {"", "0", "0.0", "0,0", "0.00", "-", "false", "False", "FALSE"}
TIE = {"1", "1.0", "true", "True", "TRUE"}


class Margins(NamedTuple):
    columns: list[str] | None  # their names
    names_rows: bool  # whether a row begins with its name
    width: int  # of the cells
    rows: list[Row]  # the first few
    has_corner: bool  # whether the column of names has a name itself


def margins_of(grid: Grid) -> Margins:
    rows = _below_title(grid.top)
    first = rows[0].fields
    rest = [row.fields for row in rows[1:]]
    width = max(len(filled(row.fields)) for row in rows)
    side = column_of(rest, 0)
    one_short = bool(rest) and all(len(row) == len(first) + 1 for row in rest)
    corner, names = ("", first) if one_short else (first[0], first[1:width])

    def count_is(count: int) -> bool:
        return len(rows) == count if grid.is_all_in_top else len(rows) <= count

    are_both_names = _are_names(side) and _are_names(names)
    # As pandas writes a table of counts: a word in the corner, and numbers for names.
    is_crosstab = (
        not _is_value(corner) and are_both_names and all(map(is_whole_number, [*names, *side]))
    )
    is_like_top = not corner or is_crosstab or (are_both_names and share_found(side, names) == 1)
    has_header = grid.header
    if has_header is None:
        has_words = not all(map(_is_value, names))
        is_one_row_over_square = _are_names(first[:width]) and count_is(width + 1)
        has_header = has_words or (are_both_names and is_like_top) or is_one_row_over_square

    if not has_header:
        side = [first[0], *side]
    is_side_of_words = 2 * sum(map(_is_value, side)) < len(side)
    is_side_beside_square = count_is(width - 1 + has_header)
    names_rows = is_side_of_words or (
        _are_names(side) and (is_side_beside_square or (has_header and is_like_top))
    )
    width -= names_rows
    columns = _padded(names if names_rows else first, width) if has_header else None
    return Margins(columns, names_rows, width, rows[has_header:], bool(corner))


def _padded(cells: Cells, width: int) -> list[str]:
    return [*cells, *[""] * width][:width]


def _below_title(rows: list[Row]) -> list[Row]:
    ((width, _),) = Counter(len(row.fields) for row in rows[-100:]).most_common(1)
    for index, row in enumerate(rows[: min(10, len(rows) - 1)]):
        over_names = not all(map(_is_value, rows[index + 1].fields[1:]))
        is_padded_title = len(filled(row.fields)) == 1 and over_names
        is_counts = len(row.fields) < min(3, width) and all(map(is_whole_number, row.fields))
        if abs(len(row.fields) - width) <= 1 and not (is_padded_title or is_counts):
            return rows[index:]
    return rows


def _is_value(cell: str) -> bool:
    return cell in NO_TIE or cell in TIE or bool(NUMBER.fullmatch(cell)) or cell in UNKNOWN


def _are_names(cells: Cells) -> bool:
    """Distinct, and no fractions."""
    fractions = (NUMBER.fullmatch(cell) and not is_whole_number(cell) for cell in cells)
    return all(cells) and len(set(cells)) == len(cells) > 1 and not any(fractions)


def are_the_same(rows: Cells, columns: Cells) -> bool:
    """R writes the row `Ann Lee` as the column `Ann.Lee`, and the row `7` as `X7` or `V7`."""
    keys = [[re.sub(r"^[xv](?=\d)", "", plain(name)) for name in each] for each in (rows, columns)]
    return keys[0] == keys[1]


def is_matrix(grid: Grid) -> bool:
    margins = margins_of(grid)
    columns, names_rows, width, rows, _ = margins
    if width < 2 or len(rows) < 2:
        return False
    side = [row.fields[0] for row in rows] if names_rows else []
    if columns and side and _has_the_same_names(side, columns):
        return True
    if columns and (named_ends(columns) or named(columns, "weight") is not None):
        return False
    cells = [_padded(row.fields[names_rows:], width) for row in rows]
    if not _are_nearly_all_values(cells) or (side and not _are_names(side)):
        return False

    are_bits = all(cell in TIE or _is_empty(cell) for cell in set().union(*cells))
    may_be_square = len(rows) == width or (len(rows) < width and not grid.is_all_in_top)
    if may_be_square:
        is_wide = width >= 6 and grid.is_all_in_top and not sound_like_a_header(columns or [])
        return width > 2 and (are_bits or is_wide or _is_square_like(cells))
    if columns and side:
        return _is_named_rectangle(margins, side, cells, are_bits)
    return are_bits and min(width - 1, len(rows)) > 2


def _has_the_same_names(side: Cells, columns: Cells) -> bool:
    """Numbers agree by chance, so they must name a square that is wider than an edge list."""
    is_numbered = all(map(is_whole_number, side))
    if not _are_names(side) or (is_numbered and not len(side) == len(columns) > 4):
        return False
    return share_found(side, columns) > 0.8 or are_the_same(side, columns[: len(side)])


def _are_nearly_all_values(cells: Sequence[Cells]) -> bool:
    """The diagonal aside. A slip or two in a matrix then gets its own error."""
    kinds = Counter(cell for i, row in enumerate(cells) for j, cell in enumerate(row) if i != j)
    slips = sum(count for cell, count in kinds.items() if not _is_value(cell))
    return 12 * slips <= kinds.total() and 2 * slips < len(cells)


def _is_named_rectangle(
    margins: Margins, side: Cells, cells: Sequence[Cells], are_bits: bool
) -> bool:
    """An edge list has two columns of ids. Here, at most the side may be one."""
    height = len(cells)
    is_sparse = all(3 * sum(map(_is_empty, column_of(cells, at))) > height for at in (0, 1))
    has_names_of_a_table = margins.has_corner or (
        margins.width < 6 and twin_ends(margins.columns or [])
    )
    if has_names_of_a_table:
        return margins.width > 2 and height > 2 and (are_bits or is_sparse)
    if are_bits:
        return height > 2
    return margins.width > 2 and (is_sparse or not all(map(is_whole_number, side)))


def _is_empty(cell: str) -> bool:
    number = NUMBER.fullmatch(cell)
    return as_number(cell) == 0 if number else cell not in TIE


def _is_square_like(cells: Sequence[Cells]) -> bool:
    size = len(cells)
    is_absent = [size > 3 and len(set(row)) == 1 for row in cells]  # a whole row of one code
    hollow = all(_is_empty(cells[i][i]) or is_absent[i] for i in range(size))
    symmetric = all(cells[i][j] == cells[j][i] for i in range(size) for j in range(i))
    return hollow or (symmetric and size > 3)

"""A row for each node, with its neighbours: adjacency lists, and a survey's nominations."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.building.numbering import (
    SOURCES,
    TARGETS,
    VERTICES,
    Numbering,
    integers_or_text,
)
from sparkcg.readers.cells import UNKNOWN, column_of, is_whole_number
from sparkcg.readers.columns import find_column, is_about_groups
from sparkcg.readers.doubts.codes import warn_of_coded_ends
from sparkcg.readers.doubts.ids import refuse_damaged_ids, warn_of_restarting_ids
from sparkcg.readers.edges import EdgeList, not_used
from sparkcg.readers.options import ReadOptions, missing_codes
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.shapes.lists import inner_mark, items_in, lists_in
from sparkcg.readers.text.rows import Row

log = logger_for(__name__)

_NO_NAMES = ("", "->", "=>", ":")
_ROWS_AT_ONCE = 2**14


def read_adjacency(grid: Grid, options: ReadOptions) -> EdgeList:
    table = _Table(grid, options)
    numbering = Numbering()
    lists = table.lists()
    while batch := list(islice(lists, _ROWS_AT_ONCE)):
        columns = {
            SOURCES: [node for node, others in batch for _ in others],
            TARGETS: [other for _, others in batch for other in others],
            VERTICES: [node for node, _ in batch],
        }
        for column, ids in columns.items():
            numbering.add(column, integers_or_text(pa.array(ids, pa.string())))
    ends = numbering.finish(untyped=True)
    refuse_damaged_ids(grid.name, ends.ids)

    edges = EdgeList(ends, duplicates="once")  # a tie that both ends list is one tie
    header, _, asked, nominees = table.layout
    if not nominees:
        edges.guesses.append("adjacency lists")
        return edges
    edges.guesses.append(f"{header[asked]} names {', '.join(header[at] for at in nominees)}")
    edges.guesses += not_used("columns", table.unused)
    warn_of_coded_ends(edges.rows(), may_be_zero=False)
    if group := table.unused_group():
        warn_of_restarting_ids(group)
    if not {"directed", "reverse"} & set(options):
        log.warning(
            "Nominations are read as mutual ties. If people follow those whom they name, "
            "give --directed --reverse."
        )
    return edges


class _Table:
    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self._grid = grid
        self._group = None
        if "within" in options:
            self._group = find_column(grid.name, grid.top[0].fields, "--within", options["within"])
        self.layout = lists_in(grid, self._group)
        used = (self.layout.asked, self._group, *self.layout.nominees)
        self.unused = [
            name for at, name in enumerate(self.layout.header) if name and at not in used
        ]
        ids = column_of(self.layout.rows, self.layout.asked)
        has_one_cell = max(map(len, self.layout.rows), default=0) == 2
        in_no_id = [mark for mark in ",;|" if has_one_cell and mark not in "".join(ids)]
        self._marks = inner_mark(self.layout.rows) or "".join(in_no_id)
        self._is_numbered = all(is_whole_number(node.removesuffix(":")) for node in ids)
        self._codes = missing_codes(options)
        self._words = {*_NO_NAMES, *(UNKNOWN if self.layout.header or self._is_numbered else ())}
        self._survey_codes = re.compile("-[0-9]+" if "0" in ids else "0|-[0-9]+")
        self._rows_by_node: Counter[str] = Counter()  # in a survey

    def lists(self) -> Iterator[tuple[str, list[str]]]:
        """Each row's node, and its neighbours."""
        for row in islice(self._grid.read(), bool(self.layout.header), None):
            node = _cell(row, self.layout.asked).removesuffix(":")
            if node in self._codes:
                continue
            others = self._neighbours(row)
            self._check(row, node, others)
            if self._group is not None:
                group = _cell(row, self._group)
                node = f"{group}/{node}"
                others = [f"{group}/{other}" for other in others]
            if self.layout.nominees:
                self._rows_by_node[node] += 1
            yield node, others

    def unused_group(self) -> str | None:
        """If people answer more than once, the column that most likely tells them apart."""
        repeated = sum(rows > 1 for rows in self._rows_by_node.values())
        if self._group is not None or 5 * repeated <= len(self._rows_by_node):
            return None
        return max(self.unused, key=is_about_groups, default=None)

    def _neighbours(self, row: Row) -> list[str]:
        about_node = (self.layout.asked, self._group)
        columns = self.layout.nominees or [
            at for at in range(len(row.fields)) if at not in about_node
        ]
        cells = [_cell(row, column) for column in columns]
        if self._marks:
            cells = [item for cell in cells for item in items_in(cell, self._marks)]
        named = [cell.removesuffix(",") for cell in cells if cell not in self._words]
        if self._is_numbered and self.layout.header:  # pandas writes a column with blanks as floats
            named = [cell.removesuffix(".0") for cell in named]
        return [cell for cell in named if not self._is_nobody(cell)]

    def _is_nobody(self, cell: str) -> bool:
        is_survey_code = self.layout.nominees and self._survey_codes.fullmatch(cell)
        return cell in self._codes or bool(is_survey_code)

    def _check(self, row: Row, node: str, others: list[str]) -> None:
        place = self._grid.place(row.line)
        if not node or not all(others):
            raise InputError(f"{place}: a node id is missing. Mend or remove the row.")
        if self._group is not None and not _cell(row, self._group):
            raise InputError(f"{place}: the group for --within is missing. Mend the row.")
        words = [cell for cell in others if not is_whole_number(cell)]
        if words and self._is_numbered and is_whole_number(node):
            raise InputError(
                f"{place}: {words[0]!r} is no number, as the ids are. Adjacency lists hold only "
                "ids; with weights, write one edge a row. If it stands for nobody, give --missing."
            )


def _cell(row: Row, column: int) -> str:
    return row.fields[column] if column < len(row.fields) else ""

"""A row for each node, with its neighbours: adjacency lists, and a survey's nominations."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import pyarrow as pa

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.building.gathering import integers_or_text
from sparkcg.readers.building.numbering import SOURCES, TARGETS, VERTICES, Numbering
from sparkcg.readers.cells import (
    NUMBER,
    UNKNOWN,
    Cells,
    column_of,
    filled,
    is_whole_number,
    pattern_of,
    share_found,
)
from sparkcg.readers.columns import named_ends, plain
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.shapes.grid import Grid

log = logger_for(__name__)

_NOMINEE = re.compile(r"(?:friend|nom|alter|choice|advi[cs]|neighbou?r|contact|peer|pick|tie)")
_RESPONDENT = re.compile(r"(?:ego|respondent|student|node|person|user|name|id)+")
_MARKS = ("", "->", "=>", ":")


def is_adjacency(grid: Grid) -> bool:
    header, rows = _split(grid)
    if not rows or (header and named_ends(header)):
        return False
    if _inner_mark(rows) or (len(rows) > 1 and all(row[0].endswith(":") for row in rows)):
        return True
    if header:
        return _nominations(header, rows)[1] != []
    firsts, seconds = column_of(rows, 0), column_of(rows, 1)
    later = [cell for row in rows for cell in row[2:] if cell]
    if not later or any(map(NUMBER.fullmatch, later)):  # rows of many lengths are no weights
        ragged = len({len(filled(row)) for row in rows}) > 2
        return ragged and len(set(firsts)) == len(rows) and all(map(is_whole_number, later))
    if share_found(later, firsts + seconds) > 0.5:
        return share_found(seconds, firsts + later) > 0
    # No ids recur, yet the third column is as much a column of names as the first two.
    kinds = {_kind(cell) for cell in [*firsts, *seconds, *later] if cell}
    varied = len(set(later)) >= max(2, min(len(set(firsts)), len(set(seconds))))
    return len(kinds) == 1 and varied and set(firsts).isdisjoint(seconds)


def _kind(cell: str) -> str:
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", pattern_of(cell)))


def _split(grid: Grid) -> tuple[Cells, list[Cells]]:
    """The header, which may be empty, and the first rows."""
    first, *rest = (row.fields for row in grid.top)
    header = grid.header
    if header is None:
        below = {pattern_of(cell) for row in rest for cell in row if cell}
        unlike = below.isdisjoint(map(pattern_of, first)) and not any(map(NUMBER.fullmatch, first))
        telling = _series(first) or _RESPONDENT.fullmatch(plain(first[0])) or named_ends(first)
        header = unlike and bool(telling or "0" in below)
    return (first, [*rest]) if header else ([], [first, *rest])


def _series(header: Cells) -> dict[str, list[int]]:
    """Columns such as friend1, friend2 and friend3, by their stem."""
    found = defaultdict(list)
    for index, key in enumerate(map(plain, header)):
        if key != pattern_of(key) or "0" in key:
            found[pattern_of(key)].append(index)
    return {stem: columns for stem, columns in found.items() if len(columns) > 1}


def _nominations(header: Cells, rows: Sequence[Cells]) -> tuple[int, list[int]]:
    """The column of those who were asked, and the columns of those whom they named."""
    asked = next((i for i, name in enumerate(header) if _RESPONDENT.fullmatch(plain(name))), 0)
    ids, named = column_of(rows, asked), []
    for stem, columns in _series(header).items():
        cells = [cell for index in columns for cell in column_of(rows, index)]
        # Answers on a scale repeat more than names do, and an edge list has its ends first.
        varied = len(set(cells)) > min(10, len(ids) / 2) and columns[0] == asked + 1
        likely = _NOMINEE.search(stem) or (len(columns) > 2 and varied)
        if asked not in columns and likely and share_found(cells, ids) > 0:
            named += columns
    return asked, named


def _inner_mark(rows: Sequence[Cells]) -> str | None:
    """What parts the neighbours, if a row's second cell holds them all."""
    if max(map(len, rows)) != 2:
        return None
    ids, lists = column_of(rows, 0), column_of(rows, 1)
    for mark in ",;| ":
        packed = [cell for cell in lists if mark in cell]
        items = [item for cell in packed for item in _unpacked(cell, mark)]
        numbers = all(map(is_whole_number, [*ids, *items])) and len(set(ids)) == len(ids)
        if packed and not any(mark in node for node in ids):
            recur = share_found(items, ids) > 0.5
            if recur or (numbers and 2 * len(packed) > len(rows)):
                return mark
    return None


def _unpacked(cell: str, mark: str) -> list[str]:
    return [item.strip(" '\"") for item in cell.strip("[]{}()").split(mark)]


def read_adjacency(grid: Grid, options: ReadOptions) -> EdgeList:
    header, top = _split(grid)
    asked, named = _nominations(header, top) if header else (0, [])
    numbering, lists = Numbering(), _lists(grid, bool(header), asked, named, top)
    while batch := list(islice(lists, 2**14)):
        columns = {
            SOURCES: [node for node, others in batch for _ in others],
            TARGETS: [other for _, others in batch for other in others],
            VERTICES: [node for node, _ in batch],
        }
        for column, ids in columns.items():
            if ids:
                numbering.add(column, integers_or_text(pa.array(ids, pa.string())))
    # A tie that both ends list is one tie.
    edges = EdgeList(numbering.finish(untyped=True), duplicates="once")
    used = ", ".join(header[index] for index in named)
    edges.guesses.append(f"{header[asked]} names {used}" if named else "adjacency lists")
    if named and not {"directed", "reverse"} & set(options):
        log.warning(
            "Nominations are read as mutual ties. If people follow those whom they name, "
            "give --directed --reverse."
        )
    return edges


def _lists(
    grid: Grid, has_header: bool, asked: int, named: list[int], top: Sequence[Cells]
) -> Iterator[tuple[str, list[str]]]:
    mark, ids = _inner_mark(top) if top else None, column_of(top, asked)
    numbered = all(is_whole_number(node.removesuffix(":")) for node in ids)
    # A survey has codes for "nobody".
    nobody = re.compile("-[0-9]+" if "0" in ids else "0|-[0-9]+") if named else None
    blanks = {*_MARKS, *(UNKNOWN if has_header or numbered else ())}
    for line, fields in islice(grid.read(), has_header, None):
        node = "".join(fields[asked : asked + 1]).removesuffix(":")
        cells = [fields[index] for index in named if index < len(fields)]
        cells = cells if named else fields[:asked] + fields[asked + 1 :]
        if mark:
            cells = [item for cell in cells for item in _unpacked(cell, mark)]
        others = [cell.removesuffix(",") for cell in cells if cell.lower() not in blanks]
        others = [cell for cell in others if not (nobody and nobody.fullmatch(cell))]
        if not node or not all(others):
            raise InputError(f"{grid.place(line)}: a node id is missing. Mend or remove the row.")
        if numbered and is_whole_number(node):
            for cell in filter(lambda cell: not is_whole_number(cell), others):
                raise InputError(
                    f"{grid.place(line)}: {cell!r} is no number, as the ids are. Adjacency lists "
                    "hold only ids; with weights, write one edge a row."
                )
        yield node, others

"""Whether a table has a row for each node, and which of its cells name the neighbours."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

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
from sparkcg.readers.shapes.grid import Grid
from sparkcg.readers.text.header import looks_like_header

_NOMINEE = re.compile(
    "friend|nom|alter|choice|advi[cs]|neighbou?r|contact|peer|pick|tie|^net|talk|discuss|partner"
)
_RESPONDENT = re.compile("(?:ego|respondent|student|pupil|node|person|user|name|id)+")


class Lists(NamedTuple):
    header: Cells  # empty if there is none
    rows: list[Cells]  # the first few
    asked: int  # the column of the node itself
    nominees: list[int]  # a survey's columns of those whom it named; otherwise empty


def lists_in(grid: Grid, group: int | None = None) -> Lists:
    """`group` is the column of --within."""
    first, *rest = (row.fields for row in grid.top)
    has_header = grid.header
    if has_header is None:
        has_header = bool(named_ends(first) or looks_like_header(first, rest, _hints_at_names))
    first_free = int(group == 0)
    if not has_header:
        return Lists([], [first, *rest], first_free, [])
    respondents = (at for at, name in enumerate(first) if _RESPONDENT.fullmatch(plain(name)))
    asked = next((column for column in respondents if column != group), first_free)
    return Lists(first, [*rest], asked, _nominees(first, rest, asked))


def _hints_at_names(first: Cells) -> bool:
    return bool(_series(first) or _RESPONDENT.fullmatch(plain(first[0])))


def _series(header: Cells) -> dict[str, list[int]]:
    """Columns such as friend1, friend2 and friend3, by their stem."""
    found = defaultdict(list)
    for column, key in enumerate(map(plain, header)):
        if re.search(r"\d", key):
            found[pattern_of(key)].append(column)
    return {stem: columns for stem, columns in found.items() if len(columns) > 1}


def _nominees(header: Cells, rows: Sequence[Cells], asked: int) -> list[int]:
    ids = column_of(rows, asked)
    nominees = []
    for stem, columns in _series(header).items():
        cells = [cell.removesuffix(".0") for at in columns for cell in column_of(rows, at)]
        # Answers on a scale repeat more than names do, and an edge list has its ends first.
        is_varied = len(set(cells)) > min(10, len(ids) / 2)
        are_like_names = columns[0] == asked + 1 or _name_each_once(rows, asked, columns)
        is_likely = _NOMINEE.search(stem) or (len(columns) > 2 and is_varied and are_like_names)
        if asked not in columns and is_likely and share_found(cells, ids) > 0:
            nominees += columns
    return nominees


def _name_each_once(rows: Sequence[Cells], asked: int, columns: list[int]) -> bool:
    """Whether each row is about another person, who names neither themselves nor anyone twice."""
    ids = column_of(rows, asked)
    for row in rows:
        named = [row[at] for at in (asked, *columns) if at < len(row)]
        people = [cell for cell in named if cell not in {"", "0", *UNKNOWN}]
        if len(set(people)) < len(people):
            return False
    return len(set(ids)) == len(ids)


def is_adjacency(grid: Grid) -> bool:
    header, rows, _, nominees = lists_in(grid)
    if not rows or named_ends(header):
        return False
    if inner_mark(rows) or (len(rows) > 1 and all(row[0].endswith(":") for row in rows)):
        return True
    if header:
        return bool(nominees)
    firsts = column_of(rows, 0)
    seconds = column_of(rows, 1)
    later = [cell for row in rows for cell in row[2:] if cell]
    if not later or any(map(NUMBER.fullmatch, later)):  # rows of many lengths are no weights
        is_ragged = len({len(filled(row)) for row in rows}) > 2
        return is_ragged and len(set(firsts)) == len(rows) and all(map(is_whole_number, later))
    if share_found(later, firsts + seconds) > 0.5:
        return share_found(seconds, firsts + later) > 0
    # No ids recur, yet the third column is as much a column of names as the first two.
    kinds = {_kind(cell) for cell in [*firsts, *seconds, *later] if cell}
    is_varied = len(set(later)) >= max(2, min(len(set(firsts)), len(set(seconds))))
    return len(kinds) == 1 and is_varied and set(firsts).isdisjoint(seconds)


def _kind(cell: str) -> str:
    """The same for Ann7 and Bo12."""
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", pattern_of(cell)))


def inner_mark(rows: Sequence[Cells]) -> str | None:
    """What parts the neighbours, if a row's second cell holds them all."""
    if max(map(len, rows), default=0) != 2:
        return None
    ids = column_of(rows, 0)
    for mark in ",;| ":
        packed = [cell for cell in column_of(rows, 1) if mark in cell]
        if not packed or any(mark in node for node in ids):
            continue
        items = [item for cell in packed for item in items_in(cell, mark)]
        are_numbers = all(map(is_whole_number, [*ids, *items])) and len(set(ids)) == len(ids)
        if share_found(items, ids) > 0.5 or (are_numbers and 2 * len(packed) > len(rows)):
            return mark
    return None


def items_in(cell: str, marks: str) -> list[str]:
    items = re.split(f"[{marks}]", cell.strip("[]{}()"))
    is_list = len(items) > 1 or cell.startswith(("[", "{", "("))
    return [item.strip(" '\"") for item in items] if is_list else [cell]

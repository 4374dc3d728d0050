"""What stands above an edge list's rows: a title, a header or a line of counts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.cells import Cells, filled, is_whole_number
from sparkcg.readers.columns import KnownNames, named_ends, sound_like_a_header
from sparkcg.readers.options import COLUMNS, ReadOptions, names_ends
from sparkcg.readers.text.blocks import blocks_of
from sparkcg.readers.text.header import (
    MOST_TITLE_LINES,
    body_below,
    is_text_over_numbers,
    looks_like_header,
    row_of_known_names,
)
from sparkcg.readers.text.rows import SPACE, Row, split
from sparkcg.readers.text.table import Body, Sample

log = logger_for(__name__)


@dataclass(frozen=True)
class Top:
    body: Body
    names: list[str]  # empty strings if there is no header
    counts: Row | None  # a first line of counts that is not shaped like the rows
    guesses: list[str]


def find_top(sample: Sample, options: ReadOptions) -> Top:
    header = options.get("header")
    title = 0 if header is False else _title_length(sample, options)
    if not header and any(_is_lone_number(row.fields) for row in sample.rows[:title]):
        title = 0  # that is more likely a broken row
    first, *rest = sample.rows[title:]
    guesses = [f"title above line {first.line} skipped"] if title else []

    counts = None
    is_ragged = names_ends(options) and len({len(row.fields) for row in rest}) > 1
    if header is not False and _could_count(first.fields) and (header or not is_ragged):
        if rest and (header or len(filled(first.fields)) != len(filled(rest[0].fields))):
            counts = first
    elif header or (header is None and _is_header(sample, first, rest, options)):
        body, names = body_below(sample, title, least=2)
        return Top(body, names, None, guesses)

    width = sample.usual_width(title + 1 if counts else 0)
    least = min(width, max(len(filled(row.fields)) for row in [first, *rest]))
    first_line = first.line + 1 if header or counts else first.line
    body = Body(sample.content, sample.delimiter, first_line, least, width)
    in_comment = _names_in_comment(sample, width) if header is None else None
    return Top(body, in_comment or [""] * width, counts, guesses)


def _is_lone_number(fields: Cells) -> bool:
    return is_whole_number(fields[0]) and len(filled(fields)) == 1


def _could_count(fields: Cells) -> bool:
    """`n m`, or a matrix's `n n m`."""
    given = [field for field in fields if field]
    shaped = len(given) == 2 or (len(given) == 3 and given[0] == given[1])
    unsigned = all(is_whole_number(field) and field[0] != "-" for field in given)
    return shaped and unsigned and bool(fields[0])


def _names_of_edges(options: ReadOptions) -> KnownNames:
    """Names such as source and target, and those that the flags give."""
    values = (str(value).lower() for role, value in options.items() if role in COLUMNS)
    given = {value for value in values if value != "none" and not value.isdigit()}
    return lambda fields: named_ends(fields) or given.intersection(map(str.lower, fields))


def _title_length(sample: Sample, options: ReadOptions) -> int:
    """How many rows of prose stand above a header, or above rows of numbers."""
    rows = [row.fields for row in sample.rows]
    width = sample.usual_width()
    if rows[1:] and not any(rows[0][:2]) and sound_like_a_header(rows[1]):
        return 1  # NodeXL names groups of columns

    header = row_of_known_names(sample, _names_of_edges(options))
    if header is not None:
        nodes = {field for row in rows[header + 1 :] for field in row[:2]}
        like_rows = [row for row in rows[:header] if len(filled(row)) == width]
        are_edges = any(nodes.intersection(row) or _could_count(row[:2]) for row in like_rows)
        return 0 if are_edges else header

    # With no telling header, only lines that are not shaped like the rows can be a title.
    for position, row in enumerate(rows[:MOST_TITLE_LINES]):
        has_ends = len(row) > 1 and _begins_with_numbers(row)
        if has_ends or (len(row) == width and len(filled(row)) > 1):
            table = rows[position:]
            is_header = sound_like_a_header(row) or is_text_over_numbers(row, table[1:])
            is_of_numbers = sum(map(_begins_with_numbers, table)) >= 0.9 * len(table)
            return position if is_header or is_of_numbers or options.get("header") else 0
    return 0


def _begins_with_numbers(row: Cells) -> bool:
    return all(map(is_whole_number, row[:2]))


def _is_header(sample: Sample, first: Row, rest: Sequence[Row], options: ReadOptions) -> bool:
    fields = first.fields
    below = [row.fields for row in rest]
    if _names_of_edges(options)(fields):
        return True
    if not fields[0] and len(fields) > 2 and all(row[0] for row in below):
        return True  # pandas and R give their row numbers no name
    if not below or len(fields) < 2 or fields[-1].startswith("{"):
        return False
    verdict = looks_like_header(fields, below, sound_like_a_header)
    if verdict is False or _stands_again(sample, first):
        return False
    if verdict is None:
        _report_doubt(sample, first, below)
    return bool(verdict)


def _report_doubt(sample: Sample, first: Row, below: Sequence[Cells]) -> None:
    """A row whose names appear nowhere else may be an edge, if other rows are like that."""
    uses = Counter(field for row in below for field in row[:2])
    loners = sum(all(uses[field] == 1 for field in row[:2]) for row in below)
    problem = f"{sample.content.name}, line {first.line} ({', '.join(first.fields[:3])[:80]})"
    if 5 * loners < len(below):
        raise InputError(
            f"{problem} could be a header or an edge, as its names appear nowhere else. "
            "Give --header or --no-header."
        )
    log.warning("%s is read as an edge. If it is a header, give --header.", problem)


def _stands_again(sample: Sample, first: Row) -> bool:
    """Whether a name in the first row is also a node further down."""
    border = re.escape(b'\r\n\t "' + sample.delimiter.encode())
    names = [re.escape(name.encode()) for name in first.fields[:2] if name]
    # A pattern is quicker if it begins with the name, and only then looks behind.
    patterns = {b"%s(?![^%s])(?<![^%s]%s)" % (name, border, border, name) for name in names}
    own_line = sample.delimiter.join(first.fields).encode()
    may_repeat = sound_like_a_header(first.fields)  # the parts of a folder may each have it
    own = Counter({pattern: len(re.findall(pattern, own_line)) for pattern in patterns})
    uses: Counter[bytes] = Counter()
    repeats = 0
    for block in blocks_of(sample.content):
        uses.update({pattern: len(re.findall(pattern, block.data)) for pattern in patterns})
        if may_repeat:
            repeats += block.data.count(own_line)
        elif uses - own:
            return True
    return any(uses[pattern] > own[pattern] * max(1, repeats) for pattern in patterns)


def _names_in_comment(sample: Sample, width: int) -> list[str] | None:
    if not sample.comments:
        return None
    for delimiter in (sample.delimiter, ",", SPACE):
        names = split(sample.comments[-1].lstrip("#% "), delimiter)
        if names and len(names) == width and named_ends(names):
            return names
    return None

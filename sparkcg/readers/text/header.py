"""Where an edge list's title and header end and its rows begin."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.cells import NUMBER, filled, is_whole_number, pattern_of
from sparkcg.readers.columns import named_ends, sound_like_a_header
from sparkcg.readers.options import COLUMNS, ReadOptions, names_ends
from sparkcg.readers.text.blocks import blocks_of
from sparkcg.readers.text.rows import SPACE, Row, split
from sparkcg.readers.text.table import Body, Sample

log = logger_for(__name__)

_MOST_TITLE_LINES = 10


@dataclass(frozen=True)
class Top:
    body: Body
    names: list[str]  # empty strings if there is no header
    counts: Row | None  # a first line of counts that is not shaped like the rows
    guesses: list[str]


def find_top(sample: Sample, options: ReadOptions) -> Top:
    rows, header = sample.rows, options.get("header")
    width = _usual_width(rows)
    title = 0 if header is False else _title_length(sample, width, options)
    if not header and any(
        is_whole_number(row.fields[0]) and len(filled(row.fields)) == 1 for row in rows[:title]
    ):
        title = 0  # a lone number is more likely a broken row
    guesses = [f"title above line {rows[title].line} skipped"] if title else []
    first, *rest = rows[title:]
    names, counts = None, None

    ragged = names_ends(options) and len({len(row.fields) for row in rest}) > 1
    if header is not False and _could_count(first.fields) and (header or not ragged):
        if rest and (header or len(filled(first.fields)) != len(filled(rest[0].fields))):
            counts, width = first, _usual_width(rest)
    elif header or (header is None and _is_header(sample, first, rest, options)):
        names = first.fields
    start = first.line + 1 if header or names or counts else first.line

    least = min(width, max(len(filled(row.fields)) for row in rows[title:]))
    if names is None:
        names_in_comment = _names_in_comment(sample, width) if header is None else None
        body = Body(sample.content, sample.delimiter, start, least, width)
        return Top(body, names_in_comment or [""] * width, counts, guesses)
    numbered = [(len(row.fields), row.fields[0]) for row in rest]
    quoted = sample.content.head.startswith(b'"')
    if rest and quoted and numbered == [(len(names) + 1, str(n + 1)) for n in range(len(rest))]:
        names = ["", *names]  # R numbers its rows, and gives that column no name
    least = len(names) if sample.delimiter == SPACE else min(2, len(names))
    body = Body(sample.content, sample.delimiter, start, least, len(names), first.fields)
    return Top(body, names, None, guesses)


def _usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of fields. In a tie the first row's, unless that one is special."""
    widths = Counter(len(row.fields) for row in rows)
    return max(widths, key=lambda width: (width > 1, widths[width]))


def _could_count(fields: Sequence[str]) -> bool:
    """`n m`, or a matrix's `n n m`."""
    given = [field for field in fields if field]
    shaped = len(given) == 2 or (len(given) == 3 and given[0] == given[1])
    unsigned = all(is_whole_number(field) and field[0] != "-" for field in given)
    return shaped and unsigned and bool(fields[0])


def _names_given(fields: Sequence[str], options: ReadOptions) -> bool:
    given = {str(value).lower() for role, value in options.items() if role in COLUMNS}
    return any(field.lower() in given - {"none"} and not field.isdigit() for field in fields)


def _title_length(sample: Sample, width: int, options: ReadOptions) -> int:
    """How many rows of prose stand above a header, or above rows of numbers."""
    rows = sample.rows
    if rows[1:] and not any(rows[0].fields[:2]) and sound_like_a_header(rows[1].fields):
        return 1  # NodeXL names groups of columns
    for index, row in enumerate(rows[:_MOST_TITLE_LINES]):
        # A title may say "from A to B" too, but then it is wider than the rows.
        fits = len(row.fields) <= width + 1 or (sample.delimiter != SPACE and index == 0)
        if fits and (named_ends(row.fields) or _names_given(row.fields, options)):
            nodes = {field for below in rows[index + 1 :] for field in below.fields[:2]}
            like_rows = (
                above.fields for above in rows[:index] if len(filled(above.fields)) == width
            )
            are_edges = (
                nodes.intersection(fields) or _could_count(fields[:2]) for fields in like_rows
            )
            return 0 if any(are_edges) else index
    # With no telling header, only lines that are not shaped like the rows can be a title.
    for index, row in enumerate(rows[:_MOST_TITLE_LINES]):
        has_ends = len(row.fields) > 1 and all(map(is_whole_number, row.fields[:2]))
        if has_ends or (len(row.fields) == width and len(filled(row.fields)) > 1):
            below = rows[index + 1 :]
            numbers = sum(all(map(is_whole_number, line.fields[:2])) for line in [row, *below])
            is_header = sound_like_a_header(row.fields) or _text_over_numbers(row, below)
            clear = is_header or options.get("header") or numbers >= 0.9 * (len(below) + 1)
            return index if clear else 0
    return 0


def _text_over_numbers(first: Row, rest: Sequence[Row]) -> bool:
    """Whether the first row has no number, though some column below it holds nothing else."""
    if not rest or any(NUMBER.fullmatch(field) for field in first.fields):
        return False
    return any(
        name.lower() not in ("", "nan", "na", "null", "none", "inf")
        and sum(bool(NUMBER.fullmatch(cell)) for row in rest for cell in row.fields[i : i + 1])
        >= 0.9 * len(rest)
        for i, name in enumerate(first.fields)
    )


def _is_header(sample: Sample, first: Row, rest: Sequence[Row], options: ReadOptions) -> bool:
    fields = first.fields
    if named_ends(fields) or _names_given(fields, options):
        return True
    if not fields[0] and len(fields) > 2 and all(row.fields[0] for row in rest):
        return True  # pandas and R give their row numbers no name
    if not rest or len(fields) < 2 or any(NUMBER.fullmatch(field) for field in fields):
        return False
    if fields[-1].startswith("{") or _stands_again(sample, first):
        return False
    if _text_over_numbers(first, rest):
        return True
    # Only names remain. A row shaped like user7,user9 is no header for rows shaped the same.
    shapes = {pattern_of(field) for row in rest for field in row.fields}
    if any(pattern_of(field) in shapes for field in fields if field):
        return False
    if sound_like_a_header(fields):
        return True
    uses = Counter(field for row in rest for field in row.fields[:2])
    loners = sum(all(uses[field] == 1 for field in row.fields[:2]) for row in rest)
    problem = f"{sample.content.name}, line {first.line} ({', '.join(fields[:3])[:80]})"
    if 5 * loners < len(rest):
        raise InputError(
            f"{problem} could be a header or an edge, as its names appear nowhere else. "
            "Give --header or --no-header."
        )
    log.warning("%s is read as an edge. If it is a header, give --header.", problem)
    return False


def _stands_again(sample: Sample, first: Row) -> bool:
    """Whether a name in the first row is also a node further down."""
    edge = re.escape(b'\r\n\t "' + sample.delimiter.encode())
    names = [re.escape(name.encode()) for name in first.fields[:2] if name]
    uses = Counter({b"%s(?![^%s])(?<![^%s]%s)" % (name, edge, edge, name): 0 for name in names})
    # The parts of a folder may each repeat the header.
    may_repeat, repeats = sound_like_a_header(first.fields), 0
    for block in blocks_of(sample.content):
        uses.update({pattern: len(re.findall(pattern, block.data)) for pattern in uses})
        if may_repeat:
            repeats += block.data.count(sample.delimiter.join(first.fields).encode())
        elif max(uses.values(), default=0) > 1:
            return True
    return max(uses.values(), default=0) > max(1, repeats)


def _names_in_comment(sample: Sample, width: int) -> list[str] | None:
    for comment in sample.comments[-1:]:
        for delimiter in (sample.delimiter, ",", SPACE):
            names = split(comment.lstrip("#% "), delimiter)
            if names and len(names) == width and named_ends(names):
                return names
    return None

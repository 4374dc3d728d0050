"""Which row of a table holds the names of its columns. Every reader of text asks here."""

from collections.abc import Sequence

from sparkcg.readers.cells import NUMBER, UNKNOWN, Cells, column_of, pattern_of
from sparkcg.readers.columns import KnownNames
from sparkcg.readers.text.rows import SPACE
from sparkcg.readers.text.table import Body, Sample

MOST_TITLE_LINES = 10


def row_of_known_names(sample: Sample, known_names: KnownNames) -> int | None:
    """The position of the first row near the top that has names which the reader looks for."""
    width = sample.usual_width()
    for position, row in enumerate(sample.rows[:MOST_TITLE_LINES]):
        # A title may say "from A to B" too, but then it is wider than the rows.
        fits = len(row.fields) <= width + 1 or (sample.delimiter != SPACE and position == 0)
        if fits and known_names(row.fields):
            return position
    return None


def looks_like_header(first: Cells, below: Sequence[Cells], hints: KnownNames) -> bool | None:
    """By its look beside the rows below, and then by `hints`. None if neither tells."""
    if any(map(NUMBER.fullmatch, first)):
        return False
    if is_text_over_numbers(first, below):
        return True
    # A row shaped like user7,user9 is no header for rows that are shaped the same.
    shapes = {pattern_of(cell) for row in below for cell in row}
    if any(pattern_of(cell) in shapes for cell in first if cell):
        return False
    return True if hints(first) else None


def is_text_over_numbers(first: Cells, below: Sequence[Cells]) -> bool:
    """Whether the first row has no number, though some column below it holds little else."""
    if not below or any(map(NUMBER.fullmatch, first)):
        return False
    for column, name in enumerate(first):
        is_word = name not in {"", "inf", "Inf", *UNKNOWN}
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in column_of(below, column))
        if is_word and numbers >= 0.9 * len(below):
            return True
    return False


def body_below(sample: Sample, position: int, least: int) -> tuple[Body, list[str]]:
    """The rows below a header, and the columns' names. A row may end after `least` fields."""
    header, *below = sample.rows[position:]
    names = header.fields
    starts = [(len(row.fields), row.fields[0]) for row in below]
    as_r_writes = [(len(names) + 1, str(number)) for number in range(1, len(below) + 1)]
    if below and sample.content.head.startswith(b'"') and starts == as_r_writes:
        names = ["", *names]  # R numbers its rows, and gives that column no name
    # Between spaces an empty cell cannot be seen, so there a row must be full.
    least = len(names) if sample.delimiter == SPACE else min(least, len(names))
    body = Body(sample.content, sample.delimiter, header.line + 1, least, len(names), header.fields)
    return body, names

"""A table in delimited text: its first rows to look at, and its columns in bulk."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import pyarrow as pa

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.columns import KnownNames, named_ends
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.blocks import Block, blocks_of, lines_of
from sparkcg.readers.text.delimiter import given_delimiter, guess_delimiter
from sparkcg.readers.text.regular import columns_if_regular
from sparkcg.readers.text.rows import PADDING, SPACE, Row, is_comment, rows_in, rows_of, split
from sparkcg.support.parallel import ahead

log = logger_for(__name__)

SAMPLE_LINES = 200
_MOST_COMMENTS = 1000
_MOST_LINES_A_ROW = 1000
_OPEN_CELL = re.compile(r'(?:^|[,;|\t]) *"(?:\\"|[^"]|"")*+$')
_LIKE_A_ROW = re.compile(rb"[\r\n]([#%][^\s#%][^\r\n]*)")


@dataclass(frozen=True)
class Sample:
    """The top of a file. A line whose quotes do not pair up is one field."""

    content: Content
    delimiter: str
    comments: list[str]  # those above the second row
    rows: list[Row]

    @property
    def comma_is_decimal(self) -> bool:
        """Whether 1,200 is less than 2. Spreadsheets write semicolons where it is."""
        return self.delimiter == ";"

    def usual_width(self, first_row: int = 0) -> int:
        """The commonest number of fields above 1. In a tie, that of the earlier row."""
        widths = Counter(len(row.fields) for row in self.rows[first_row:])
        return max(widths, key=lambda width: (width > 1, widths[width]), default=0)


def sample_of(
    content: Content, delimiter: str | None, known_names: KnownNames = named_ends
) -> Sample:
    comments: list[str] = []
    lines: list[tuple[int, str]] = []
    for number, text in _with_quoted_breaks(lines_of(content)):
        if is_comment(text):
            if len(lines) < 2 and len(comments) < _MOST_COMMENTS:
                comments.append(text.strip(PADDING))
        elif number == 1 and re.fullmatch("sep=.", text):  # Excel's own hint
            delimiter = delimiter or text[-1]
        elif text.strip(PADDING + ",;|"):
            lines.append((number, text))
            if len(lines) == SAMPLE_LINES:
                break
    if delimiter is None:
        texts = [text[: 2**16] for _, text in lines]
        delimiter = guess_delimiter(content.name, texts, known_names)
    delimiter = given_delimiter(delimiter)
    rows = [Row(number, split(text, delimiter) or [text]) for number, text in lines]
    return Sample(content, delimiter, comments, [row for row in rows if any(row.fields)])


def _with_quoted_breaks(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A cell in quotes may go on over several lines, and then they are one."""
    for number, text in lines:
        if is_comment(text) or text.count('"') % 2 == 0 or not _OPEN_CELL.search(text):
            yield number, text
            continue
        held = [(number, text)]
        quotes = 1
        for line in islice(lines, _MOST_LINES_A_ROW):
            held.append(line)
            quotes += line[1].count('"')
            if quotes % 2 == 0:
                break
        if quotes % 2:
            yield from held
        else:
            yield number, "\n".join(text for _, text in held)


@dataclass
class Body:
    """The rows from `first_line` on. Each has `least` to `width` fields, empty last ones aside."""

    content: Content
    delimiter: str
    first_line: int
    least: int
    width: int
    header: list[str] | None = None  # skipped where it repeats, as in joined part files
    ragged: bool = False  # then a row may have more fields than that
    fix: str = "Mend the row, or give --delimiter."
    # These two are filled in by `batches`.
    comments_like_rows: list[int] = field(default_factory=list)  # a count for some blocks
    _starts: list[tuple[int, int]] = field(default_factory=list)  # each batch's first row and line

    def batches(self, wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
        """Arrow arrays of text. A field that is empty, or that a short row lacks, is null."""

        def parse(block: Block) -> tuple[Block, list[pa.Array] | None]:
            columns = columns_if_regular(
                block.data, self.delimiter, self.width, wanted, self.header
            )
            if columns is None:
                self.comments_like_rows.append(self.count_comments_like_rows(block.data))
            return block, columns

        parsed = ahead(parse, blocks_of(self.content, self.first_line))
        rows = 0
        for block, columns in parsed:
            self._starts.append((rows, block.line))
            columns = columns or self.row_by_row(block, wanted, (block for block, _ in parsed))
            rows += len(columns[0])
            yield columns

    def row_by_row(
        self, block: Block, wanted: Sequence[int], following: Iterator[Block]
    ) -> list[pa.Array]:
        found = self._checked(rows_in(self.content.name, block, self.delimiter, following))
        rows = [row.fields for row in found]
        return [
            pa.array([row[i] or None if i < len(row) else None for row in rows], pa.string())
            for i in wanted
        ]

    def count_comments_like_rows(self, data: bytes) -> int:
        """Hashtags, and a spreadsheet's #N/A, make rows that start with #."""
        lines = _LIKE_A_ROW.findall(b"\n" + data)
        return sum(len(split(line.decode(), self.delimiter) or ()) == self.width for line in lines)

    def warn_of_comments_like_rows(self, count: int) -> None:
        if count and self.delimiter != SPACE:
            log.warning(
                "%s: %d line(s) that start with # or %% are skipped as comments. "
                "If they are rows, put their ids in double quotes.",
                self.content.name,
                count,
            )

    def _checked(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            if len(row.fields) < self.least or (any(row.fields[self.width :]) and not self.ragged):
                raise InputError(
                    f"{self.content.name}, line {row.line}: expected {self.width} fields, found "
                    f"{len(row.fields)}. {self.fix}"
                )
            if row.fields != self.header:
                yield row

    def place(self, index: int) -> str:
        """Where a row that `batches` gave stands."""
        batch = bisect_right(self._starts, index, key=lambda start: start[0]) - 1
        first, line = self._starts[batch]
        rows = self._checked(rows_of(self.content, self.delimiter, line))
        return f"{self.content.name}, line {next(islice(rows, index - first, None)).line}"

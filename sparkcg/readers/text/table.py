"""A table in delimited text: its first rows to look at, and its columns in bulk."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.delimiter import given_delimiter, guess_delimiter
from sparkcg.readers.text.rows import PADDING, SPACE, Row, is_comment, lines_of, rows_of, split

SAMPLE_LINES = 200
_ROWS_PER_CHUNK = 100_000
_LINE_END = re.compile(rb"\r\n?|\n")


@dataclass(frozen=True)
class Sample:
    """The top of a file, one row a line. A line whose quotes do not pair up is one field."""

    content: Content
    delimiter: str
    comments: list[str]  # those above the second row
    rows: list[Row]


def sample_of(content: Content, delimiter: str | None) -> Sample:
    comments: list[str] = []
    lines: list[tuple[int, str]] = []
    for number, text in lines_of(content):
        if is_comment(text):
            if len(lines) < 2 and len(comments) < 1000:
                comments.append(text.strip(PADDING))
        elif number == 1 and re.fullmatch("sep=.", text):  # Excel's own hint
            delimiter = delimiter or text[-1]
        elif text.strip(PADDING + ",;|"):
            lines.append((number, text))
            if len(lines) == SAMPLE_LINES:
                break
    if delimiter is None:
        delimiter = guess_delimiter(content.name, [text[:2000] for _, text in lines])
    delimiter = given_delimiter(delimiter)
    rows = [Row(number, split(text, delimiter) or [text]) for number, text in lines]
    return Sample(content, delimiter, comments, [row for row in rows if any(row.fields)])


@dataclass(frozen=True)
class Body:
    """The rows from `first_line` on. Each has `least` to `width` fields, empty last ones aside."""

    content: Content
    delimiter: str
    first_line: int
    least: int
    width: int
    header: list[str] | None = None  # skipped where it repeats, as in joined part files

    @cached_property
    def start(self) -> int:
        """Where `first_line` begins, in bytes."""
        data = self.content.data
        starts = chain([0], (line_end.end() for line_end in _LINE_END.finditer(data)))
        return next(islice(starts, self.first_line - 1, None), len(data))

    def rows(self) -> Iterator[Row]:
        for row in rows_of(self.content, self.delimiter, self.first_line):
            if len(row.fields) < self.least or any(row.fields[self.width :]):
                raise InputError(
                    f"{self.content.name}, line {row.line}: expected {self.width} fields, found "
                    f"{len(row.fields)}. Mend the row, or give --delimiter."
                )
            if row.fields != self.header:
                yield row

    def place(self, index: int) -> str:
        return f"{self.content.name}, line {next(islice(self.rows(), index, None)).line}"

    def columns(self, wanted: Sequence[int]) -> list[pa.ChunkedArray]:
        """Arrow arrays of text. A field that a short row lacks is empty."""
        return self.columns_if_regular(wanted) or self.columns_row_by_row(wanted)

    def columns_row_by_row(self, wanted: Sequence[int]) -> list[pa.ChunkedArray]:
        chunks: list[list[pa.Array]] = [[] for _ in wanted]
        rows = self.rows()
        while batch := [row.fields for row in islice(rows, _ROWS_PER_CHUNK)]:
            for chunk, index in zip(chunks, wanted, strict=True):
                cells = [fields[index] if index < len(fields) else "" for fields in batch]
                chunk.append(pa.array(cells, pa.string()))
        return [pa.chunked_array(chunk, pa.string()) for chunk in chunks]

    def columns_if_regular(self, wanted: Sequence[int]) -> list[pa.ChunkedArray] | None:
        """The same as row by row, at Arrow's speed, if nothing in the text needs more care."""
        data, start = self.content.data, self.start

        def holds(*marks: bytes) -> bool:
            return any(
                data.find(mark[-1:], start) >= 0 and data.find(mark, start) >= 0 for mark in marks
            )

        spaced = self.delimiter == SPACE
        delimiter = "\t" if spaced and not holds(b" ") else self.delimiter
        if holds(b'"', b"#", b"%", b"{", "\xa0".encode(), "\ufeff".encode()) or (
            spaced and delimiter == " " and holds(b"\t")
        ):
            return None
        names = [str(index) for index in range(self.width)]
        # With spaces for a delimiter, an empty field anywhere shifts the others.
        needed = names if spaced else [names[index] for index in sorted(set(wanted))]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(data).slice(start)),
                pyarrow.csv.ReadOptions(column_names=names, block_size=2**22),
                pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()),
                    include_columns=needed,
                    check_utf8=False,
                    null_values=[""],
                    strings_can_be_null=True,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if any(column.null_count for column in table.columns):
            return None
        columns = [table[str(index)] for index in wanted]
        if holds(*{b" ", b"\t"} - {delimiter.encode()}):
            columns = [pc.utf8_trim(column, PADDING) for column in columns]
            if any(pc.any(pc.equal(column, "")).as_py() for column in columns):
                return None
        name = (self.header or [])[wanted[0] : wanted[0] + 1]
        if name and pc.any(pc.equal(columns[0], name[0])).as_py():
            return None
        return columns

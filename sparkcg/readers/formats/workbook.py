"""An xlsx sheet as CSV text, so that it gets the same care. A line is then a row of the sheet."""

import csv
import io
import re
from bisect import bisect
from itertools import pairwise
from typing import Any

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content, copied, member_of, parsing
from sparkcg.readers.spool import Spool
from sparkcg.readers.text.rows import is_comment

_Rows = dict[int, dict[int, str]]  # by line, and then by column
_MERGED_DOWN = rb"""mergeCell ref=["']([A-Z]+)(\d+):\1(\d+)"""


def sheet_as_text(content: Content, preferred: str) -> Content:
    """The only sheet with anything in it, or else the one named `preferred`."""
    import openpyxl

    with parsing(content, "xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
        texts = {sheet.title: _as_csv(_rows_of(content, sheet)) for sheet in book.worksheets}
    sheets = {title: text for title, text in texts.items() if text.strip()}
    titles = [title for title in sheets if title.lower() == preferred] or list(sheets)
    if len(titles) > 1:
        raise InputError(
            f"{content.name} has several sheets ({', '.join(titles)}). Name one {preferred}."
        )
    return copied(content.name, (sheets[title].encode() for title in titles), Spool())


def _rows_of(book: Content, sheet: Any) -> _Rows:
    """Only the cells that hold something: a stray format may lie a million rows down."""
    xml = member_of(book, sheet._worksheet_path).held  # noqa: SLF001
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    rows = {
        line: cells
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1)
        if values and (cells := {at: text for at, text in enumerate(map(_text, values)) if text})
    }
    _fill_down(rows, xml)
    return rows


def _fill_down(rows: _Rows, xml: bytes) -> None:
    """A value that is merged down a column, as pandas writes a group's, stands for each row."""
    from openpyxl.utils import column_index_from_string

    lines = list(rows)
    for letters, first, last in re.findall(_MERGED_DOWN, xml):
        column = column_index_from_string(letters.decode()) - 1
        if value := rows.get(int(first), {}).get(column):
            for line in lines[bisect(lines, int(first)) : bisect(lines, int(last))]:
                rows[line][column] = value


def _as_csv(rows: _Rows) -> str:
    used = sorted(set().union(*rows.values()))
    text = io.StringIO()
    for above, line in pairwise([0, *rows]):
        cells = [rows[line].get(column, "") for column in used]
        # A row of several cells is no comment, whatever it starts with.
        hashtag = any(cells[1:]) and is_comment(cells[0])
        text.write("\n" * (line - above - 1))
        csv.writer(text, quoting=csv.QUOTE_ALL if hashtag else csv.QUOTE_MINIMAL).writerow(cells)
    return text.getvalue()


def _text(value: object) -> str:
    """A float that has lost digits stays a float, so that it is refused as an id."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value)

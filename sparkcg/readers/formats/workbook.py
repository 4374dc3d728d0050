"""An xlsx sheet as CSV text, so that it gets the same care. A line is then a row of the sheet."""

import csv
import io
from typing import TYPE_CHECKING

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content, copied, member_of, parsing
from sparkcg.readers.spool import Spool
from sparkcg.readers.text.rows import is_comment

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet


def sheet_as_text(content: Content, preferred: str) -> Content:
    """The only sheet with anything in it, or else the one named `preferred`."""
    import openpyxl

    with parsing(content, "xlsx"):
        # Reading row by row is far quicker, but does not tell which cells are merged.
        streams = not _has_merged_cells(content)
        book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=streams, data_only=True)
        for sheet in book.worksheets:
            if streams:
                sheet.reset_dimensions()  # the size that a sheet declares is often wrong
            else:
                _fill_down(sheet)
        texts = {sheet.title: _as_csv(sheet) for sheet in book.worksheets}
    sheets = {title: text for title, text in texts.items() if text.strip()}
    titles = [title for title in sheets if title.lower() == preferred] or list(sheets)
    if len(titles) > 1:
        raise InputError(
            f"{content.name} has several sheets ({', '.join(titles)}). Name one {preferred}."
        )
    return copied(content.name, (sheets[title].encode() for title in titles), Spool())


def _has_merged_cells(content: Content) -> bool:
    sheets = [member_of(content, name) for name in content.members if "worksheets/" in name]
    return any(b"mergeCell " in sheet.data for sheet in sheets)


def _fill_down(sheet: "Worksheet") -> None:
    """A value that is merged down a column, as pandas writes a group's, stands for each row."""
    for merged in list(sheet.merged_cells.ranges):
        if merged.min_col == merged.max_col:
            value = sheet.cell(merged.min_row, merged.min_col).value
            sheet.unmerge_cells(merged.coord)
            for row in range(merged.min_row, merged.max_row + 1):
                sheet.cell(row, merged.min_col, value)


def _as_csv(sheet: "Worksheet") -> str:
    rows = [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    used = sorted({index for row in rows for index, cell in enumerate(row) if cell})
    text = io.StringIO()
    for row in rows:
        cells = [row[i] if i < len(row) else "" for i in used] if any(row) else []
        # A row of several cells is no comment, whatever it starts with.
        hashtag = any(cells[1:]) and is_comment(cells[0])
        csv.writer(text, quoting=csv.QUOTE_ALL if hashtag else csv.QUOTE_MINIMAL).writerow(cells)
    return text.getvalue()


def _text(value: object) -> str:
    """A float that has lost digits stays a float, so that it is refused as an id."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value)

"""An xlsx sheet as CSV text, so that it gets the same care. A line is then a row of the sheet."""

from __future__ import annotations

import csv
import io
import warnings
from typing import Any

from sparkcg.errors import InputError
from sparkcg.readers.content import Content
from sparkcg.readers.rows import is_comment


def sheet_as_text(content: Content, preferred: str) -> Content:
    """The only sheet with anything in it, or else the one named `preferred`."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            sheets = {
                sheet.title: text for sheet in book.worksheets if (text := _as_csv(sheet)).strip()
            }
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets many kinds through
        raise InputError(f"{content.name} cannot be read as xlsx: {error}") from error
    titles = [title for title in sheets if title.lower() == preferred] or list(sheets)
    if len(titles) > 1:
        raise InputError(
            f"{content.name} has several sheets ({', '.join(titles)}). Name one {preferred}."
        )
    return Content(content.name, "".join(sheets[title] for title in titles).encode())


def _as_csv(sheet: Any) -> str:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    rows = [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    used = sorted({index for row in rows for index, cell in enumerate(row) if cell})
    text = io.StringIO()
    plain, quoted = (
        csv.writer(text, lineterminator="\n", quoting=q) for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for row in rows:
        cells = [row[i] if i < len(row) else "" for i in used] if any(row) else []
        # A row of several cells is no comment, whatever it starts with.
        (quoted if any(cells[1:]) and is_comment(cells[0]) else plain).writerow(cells)
    return text.getvalue()


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)

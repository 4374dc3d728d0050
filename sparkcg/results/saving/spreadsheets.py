"""Results for a spreadsheet, in which an id must stay the text that it is."""

import re
from collections.abc import Iterable, Sequence
from io import BytesIO
from itertools import chain, islice
from typing import Any

from sparkcg.errors import logger_for

log = logger_for(__name__)

_ROWS_A_SHEET = 2**20 - 1  # below its header
_MONTH = "jan|feb|mar|march|apr|april|may|june?|july?|aug|sept?|oct|nov|dec"
AT_RISK = "(?i)" + "|".join(
    [
        r"^[=+@\t\r]|^-.*\D",  # formulas
        r"^-?(0\d+|\d{12,}|\d*\.\d*0|[\d.]+e[-+]?\d+)$",  # numbers that lose or change digits
        rf"^(\d+[-/:]\d\d?([-/:]\d+)?|({_MONTH})[- ]?\d\d?|true|false)$",  # dates, and the like
    ]
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def warn_if_spreadsheet_would_change(texts: Iterable[str]) -> None:
    """A CSV keeps them bare all the same, as programs read it too."""
    if at_risk := next(filter(re.compile(AT_RISK).search, texts), None):
        log.warning(
            "A spreadsheet would run or change %.60r in this CSV. For one, write to a name that "
            "ends in .xlsx.",
            at_risk,
        )


def as_xlsx(names: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """The column `node` is text. Rows that do not fit go on to further sheets."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    are_ids = [name == "node" for name in names]
    title = "Seeds" if "rank" in names else "Result"  # later sheets get a number
    rest = iter(rows)
    while (first := list(islice(rest, 1))) or not book.worksheets:
        sheet = book.create_sheet(title)
        sheet.append(list(names))
        for row in chain(first, islice(rest, _ROWS_A_SHEET - 1)):
            sheet.append([_cell(sheet, *each) for each in zip(row, are_ids, strict=True)])
    book.save(content := BytesIO())
    return content.getvalue()


def _cell(sheet: Any, value: object, is_id: bool) -> object:
    from openpyxl.cell import WriteOnlyCell

    if not (is_id or isinstance(value, str)):
        return value
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda code: f"_x{ord(code[0]):04X}_", str(value)))
    cell.data_type = "s"  # or =1+1 would be a formula
    cell.number_format = "@"  # and it would become one once it is edited
    return cell

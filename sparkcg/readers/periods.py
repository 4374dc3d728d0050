"""Times, as whole numbers or as dates, cut into periods."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.numbers import Floats, Place, cell
from sparkcg.support.arrow import as_numpy

# NumPy's unit, and how many of it.
_UNITS = {"h": ("h", 1), "d": ("D", 1), "w": ("D", 7), "mo": ("M", 1), "y": ("M", 12)}
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_HOUR = r"(?i)[T ](?P<hour>\d\d?):\d\d[:.\d]*\s*(?P<half>[ap]m)?"


@dataclass(frozen=True)
class Period:
    unit: str | None  # NumPy's, or None if times are numbers
    length: int

    def ticks(self, cells: pa.Array, place: Place) -> Array:
        """Each time as a count of units, and NaN where there is none."""
        if self.unit:
            moments = _moments(cells, place).astype(f"datetime64[{self.unit}]")
            return np.where(np.isnat(moments), np.nan, moments.astype(np.int64))
        dated = pa.types.is_temporal(cells.type)
        numbers = np.full(len(cells), np.nan) if dated else Floats().of(cells)
        whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)
        for row in np.flatnonzero(as_numpy(cells.is_valid()) & ~whole)[:1].tolist():
            raise InputError(
                f"{place(row)}: the time {str(cell(cells, row))!r} is no whole number. "
                "For dates, give a --period such as 7d."
            )
        return numbers

    def label(self, tick: int) -> str:
        return str(np.array(tick).astype(f"datetime64[{self.unit}]") if self.unit else tick)


def period_of(given: object) -> Period:
    found = re.fullmatch(
        r"([1-9][0-9]{0,11})? ?([a-z]*)", "1" if given is None else str(given).lower()
    )
    if not found or not (found[2] in _UNITS or (found[1] and not found[2])):
        raise InputError(
            "--period is a length such as 6h, 7d, 2w, 1mo or 1y or, for times that are numbers, "
            f"a whole number; got {given!r}."
        )
    unit, length = _UNITS.get(found[2], (None, 1))
    return Period(unit, length * int(found[1] or 1))


def _moments(cells: pa.Array, place: Place) -> Array:
    """To the hour. Text is taken as it stands, whatever its time zone."""
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        local = pc.local_timestamp(cells) if getattr(cells.type, "tz", None) else cells
        typed: Array = local.to_numpy(zero_copy_only=False)
        return typed
    texts = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    days = pc.replace_substring_regex(texts, r"(\d)[T ]\d\d?:\d\d.*", r"\1").dictionary_encode()
    spellings, codes = days.dictionary.to_pylist(), as_numpy(days.indices.fill_null(-1))
    day_first, dates = _is_day_first(spellings), []
    for code, text in enumerate(spellings):
        try:
            dates.append(_date(text, day_first))
        except ValueError as error:
            raise InputError(
                f"{place(int(np.argmax(codes == code)))}: {text!r} {error}. Write dates as "
                "2024-03-31. For times that are numbers, --period is a number too."
            ) from None
    clock = pc.extract_regex(texts, _HOUR)
    hours = as_numpy(pc.struct_field(clock, [0]).fill_null("0").cast("int64"))
    half = pc.utf8_lower(pc.struct_field(clock, [1]).fill_null(""))
    is_am, is_pm = (as_numpy(pc.equal(half, word)) for word in ("am", "pm"))
    hours = np.where(is_am | is_pm, hours % 12 + 12 * is_pm, hours)
    moments: Array = np.array([*dates, None], "datetime64[D]")[codes] + hours.astype("m8[h]")
    return moments


def _is_day_first(spellings: list[str]) -> bool | None:
    """Of dates with the year last, if any of them tells."""
    parts = [found for text in spellings if (found := _YEAR_LAST.fullmatch(text))]
    if any(int(found[1]) > 12 or found[2] == "." for found in parts):
        return True
    return False if any(int(found[3]) > 12 for found in parts) else None


def _date(text: str, day_first: bool | None) -> date:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = found[1], found[2] or found[4], found[3] or found[5] or "1"
    elif found := _YEAR_LAST.fullmatch(text):
        if day_first is None:
            raise ValueError("could have its day or its month first")
        year, (day, month) = found[4], (found[1], found[3])[:: 1 if day_first else -1]
    else:
        raise ValueError("is not a date")
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        raise ValueError("is not a date") from None

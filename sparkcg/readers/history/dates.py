"""Dates, typed or in text, with or without a clock and a time zone.

Arrow takes each distinct text apart into its day and its clock. Days are few, so Python reads them.
"""

import re
from contextlib import suppress
from datetime import date, datetime
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.people.table import Table
from sparkcg.support.arrow import as_numpy, is_text

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?)\.?)?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_WITH_MONTH_NAMES = [
    order.replace("M", month)
    for order, month in product(["%d M %Y", "M %d %Y", "%Y M %d", "%d M %y", "M %Y"], ["%b", "%B"])
]
_CLOCK = (
    r"(?i)(?:T|,?\s+(?:at\s)?)(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.]\d\d(?:[.,]\d+)?)?"
    r"[\s\pZ]*(?:(?P<half>[ap])\.?\s?m\.?)?\s*"
    r"(?P<zone>(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|[A-Z]{1,5})?"
    r"(?: \(\w+\)|\[\S+\])?(?:\s|$)"
)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?")
_HOURS_AHEAD = {"": 0, "Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2}
_HOURS_AHEAD |= {"EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6}
_HOURS_AHEAD |= {"PST": -8, "PDT": -7}
_ADVICE = "Write dates as 2024-03-31. For times that are numbers, --period is a number too."


def moments_in(table: Table) -> tuple[Array, list[str]]:
    """The times to the minute, and the guesses that were made.

    Times of one zone stay in it, summer time or not. Times of several are all taken to UTC.
    """
    cells = table.cells["time"]
    if is_text(cells):
        with suppress(pa.ArrowInvalid):  # ISO 8601 without a zone, many times faster
            cells[:100].cast(pa.timestamp("us"))
            cells = cells.cast(pa.timestamp("us"))
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        return _in_own_zone(cells).to_numpy(zero_copy_only=False), []

    encoded = pc.utf8_trim_whitespace(cells.cast(pa.string())).dictionary_encode()
    text_of_row = as_numpy(encoded.indices.fill_null(-1))
    texts = _Texts(table, encoded.dictionary, text_of_row)
    moments = texts.days() + texts.minutes()
    guesses = []
    if (offsets := texts.offsets()) is not None and not _is_summer_time(moments, offsets):
        moments -= offsets
        guesses.append("times of several zones in UTC")
    return np.append(moments, np.datetime64("NaT"))[text_of_row], guesses


def _is_summer_time(moments: Array, offsets: Array) -> bool:
    """Whether the offset moves as one zone's does: by an hour, and at most twice a year."""
    days = moments.astype("datetime64[D]")
    if np.ptp(offsets) != np.timedelta64(1, "h"):
        return False
    winter, summer = (np.unique(days[offsets == each]) for each in (offsets.min(), offsets.max()))
    is_summer = np.isin(np.setxor1d(winter, summer), summer)
    changes = max(int(np.diff(is_summer).sum()), len(np.intersect1d(winter, summer)))
    return bool(changes <= 2 * len(np.unique(days.astype("datetime64[Y]"))))


def _in_own_zone(moments: pa.Array) -> pa.Array:
    if not (zone := getattr(moments.type, "tz", None)):
        return moments
    try:
        return pc.local_timestamp(moments)
    except pa.ArrowInvalid:
        raise InputError(
            f"The times are in the zone {zone}, which Arrow does not know. "
            "Convert them to one such as Asia/Singapore or +08:00."
        ) from None


class _Texts:
    """The distinct times of a column. Each method gives one value for each."""

    def __init__(self, table: Table, texts: pa.Array, text_of_row: Array) -> None:
        self._table = table
        self._texts = texts
        self._text_of_row = text_of_row
        self._clocks = pc.extract_regex(texts, _CLOCK)

    def days(self) -> Array:
        without_clock = pc.replace_substring_regex(self._texts, _CLOCK, " ", max_replacements=1)
        spellings, codes = _distinct(pc.utf8_trim_whitespace(without_clock))
        spellings = [_WEEKDAY.sub("", text) for text in spellings]
        is_day_first = _is_day_first(spellings)
        days = []
        for code, text in enumerate(spellings):
            try:
                days.append(_date(text, is_day_first))
            except ValueError as error:
                self._refuse(codes == code, f"{text!r} {error}")
        return np.array(days, "datetime64[D]").take(codes)

    def minutes(self) -> Array:
        hours = as_numpy(self._part("hour", "0").cast("int64"))
        minutes = as_numpy(self._part("minute", "0").cast("int64"))
        self._refuse((hours > 24) | (minutes > 59), "no clock shows this time")
        half = pc.utf8_lower(self._part("half", ""))
        has_half = as_numpy(pc.not_equal(half, ""))
        is_afternoon = as_numpy(pc.equal(half, "p"))
        hours = np.where(has_half, hours % 12 + 12 * is_afternoon, hours)
        return np.asarray(60 * hours + minutes, "timedelta64[m]")

    def offsets(self) -> Array | None:
        """How far each is ahead of UTC. None if all are of one zone."""
        zones, codes = _distinct(pc.utf8_upper(self._part("zone", "")))
        if len(set(zones) - {""}) < 2:
            return None
        minutes = list(map(_minutes_ahead, zones))
        if None in minutes:
            code = minutes.index(None)
            self._refuse(codes == code, f"the zone {zones[code]} needs an offset such as +01:00")
        return np.array(minutes, "timedelta64[m]").take(codes)

    def _part(self, name: str, otherwise: str) -> pa.Array:
        position = self._clocks.type.get_field_index(name)
        return pc.struct_field(self._clocks, [position]).fill_null(otherwise)

    def _refuse(self, is_bad: Array, problem: str) -> None:
        if is_bad.any():
            self._table.refuse(np.append(is_bad, False)[self._text_of_row], f"{problem}. {_ADVICE}")


def _distinct(texts: pa.Array) -> tuple[list[str], Array]:
    encoded = texts.dictionary_encode()
    return encoded.dictionary.to_pylist(), as_numpy(encoded.indices)


def _minutes_ahead(zone: str) -> int | None:
    if offset := _OFFSET.fullmatch(zone):
        sign, hours, minutes = offset.groups()
        return int(f"{sign}1") * (60 * int(hours) + int(minutes or 0))
    return 60 * _HOURS_AHEAD[zone] if zone in _HOURS_AHEAD else None


def _is_day_first(spellings: list[str]) -> bool | None:
    """Of dates with the year last, if any of them tells."""
    dates = [found for text in spellings if (found := _YEAR_LAST.fullmatch(text))]
    short = [found for found in dates if len(found[4]) == 2]
    if len({found[1] for found in short}) < len({found[4] for found in short}):
        return None  # years vary less than days, so these may be 24/01/31
    if any(int(found[1]) > 12 or found[2] == "." for found in dates):
        return True
    return False if any(int(found[3]) > 12 for found in dates) else None


def _date(text: str, is_day_first: bool | None) -> date:
    if found := _YEAR_FIRST.fullmatch(text):
        year = found[1]
        month = found[2] or found[4]
        day = found[3] or found[5] or "1"
    elif found := _YEAR_LAST.fullmatch(text):
        if is_day_first is None:
            or_year = ", or its year" if len(found[4]) == 2 else ""
            raise ValueError(f"could have its day or its month first{or_year}")
        year = found[4] if len(found[4]) == 4 else f"{datetime.strptime(found[4], '%y'):%Y}"
        month = found[3] if is_day_first else found[1]
        day = found[1] if is_day_first else found[3]
    else:
        return _date_with_month_name(text)
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        raise ValueError("is not a date") from None


def _date_with_month_name(text: str) -> date:
    words = " ".join(re.findall(r"\d+|[^\W\d_]{3,}", text))  # without marks, and the th of 5th
    words = re.sub(r"(?i)\bsept\b", "Sep", words)
    # A spreadsheet's Jan-24 is a month, but Jan 24 is a day of no year.
    for spelling in ["%b %y"] if re.fullmatch(r"\w{3,4}-\d\d", text) else _WITH_MONTH_NAMES:
        with suppress(ValueError):
            return datetime.strptime(words, spelling).date()
    raise ValueError("is not a date")

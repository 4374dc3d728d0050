"""Numbers that stand for dates: 20240131, a spreadsheet's days, and Unix time."""

from typing import NamedTuple

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.readers.people.table import Table

_YEARS = (1800, 2100)  # that a date without marks may have
_SPREADSHEET_DAYS = (20_000, 80_000)  # from 1954 to 2119
_SPREADSHEET_DAY_OF_1970 = 25_569
_LAST_SPREADSHEET_DAY = 2_958_465  # 9999-12-31
_FEWEST_SECONDS = 10**6  # smaller numbers more likely count days or weeks
_MOST_SECONDS = 10**11  # in the year 5138, and as milliseconds in 1973
_PARTS_OF_A_SECOND = ("seconds", "milliseconds", "microseconds", "nanoseconds")
_LOOKED_AT = 1000


class _Part(NamedTuple):
    """Two digits of a compact date."""

    unit: str  # NumPy's
    lowest: int
    highest: int


_PARTS = [
    _Part("M", 1, 12),
    _Part("D", 1, 31),
    _Part("h", 0, 23),
    _Part("m", 0, 59),
    _Part("s", 0, 59),
]
_SPELLING = "YYYYMMDDhhmmss"
_LAST_DAYS = [9999_12, 9999_12_31, 9999_12_31_000000, 9999_12_31_235959]
_NEVER = [*_LAST_DAYS, *(10**digits - 1 for digits in range(1, len(_SPELLING) + 1))]


class Dates(NamedTuple):
    moments: Array
    unit: str  # the finest that they tell
    guess: str


def as_compact_dates(numbers: Array, table: Table) -> Dates | None:
    """If nearly all are spelt as 202401 or 20240131 is. Among those, 0 and 99999999 are never."""
    is_given = np.nan_to_num(numbers) > 0
    first = numbers[is_given][:_LOOKED_AT]
    first = first[~np.isin(first, _NEVER)]
    digits = len(f"{np.median(first):.0f}") if len(first) else 0
    if (
        digits not in range(6, len(_SPELLING) + 1, 2)
        or np.isnat(_spelt(first, digits)).mean() > 0.2
    ):
        return None
    moments = _spelt(numbers, digits)
    is_bad = np.isnat(moments) & is_given & ~np.isin(numbers, _NEVER)
    spelling = _SPELLING[:digits]
    table.refuse(is_bad, f"the other times are spelt {spelling}, but this one is not a date.")
    return Dates(moments, _PARTS[digits // 2 - 3].unit, f"times as {spelling}")


def _spelt(numbers: Array, digits: int) -> Array:
    """With NaT for those that are no such date."""
    scale = 10 ** (digits - 4)
    is_valid = (numbers >= _YEARS[0] * scale) & (numbers < _YEARS[1] * scale)
    whole = np.where(is_valid, numbers, 0).astype(np.int64)
    is_valid &= whole == numbers
    moments = (whole // scale - 1970).astype("datetime64[Y]")
    for unit, lowest, highest in _PARTS[: digits // 2 - 2]:
        scale //= 100
        part = whole // scale % 100
        later = moments + (part - lowest).astype(f"timedelta64[{unit}]")
        stays_within = later.astype(moments.dtype) == moments  # the 30th of February does not
        is_valid &= (part >= lowest) & (part <= highest) & stays_within
        moments = later
    return np.where(is_valid, moments, np.datetime64("NaT"))


def as_counted_dates(numbers: Array) -> Dates | None:
    """Their size tells what they count. None if they are too small to tell."""
    given = numbers[~np.isnan(numbers) & (numbers // 1 != _LAST_SPREADSHEET_DAY)]
    if not len(given):
        return None
    usual = np.median(given)
    if _YEARS[0] <= usual < _YEARS[1] and (given % 1 == 0).all():
        return Dates(_moments(numbers - 1970, "Y"), "Y", "times as years")
    if _SPREADSHEET_DAYS[0] <= given.min() and given.max() < _SPREADSHEET_DAYS[1]:
        seconds = np.round((numbers - _SPREADSHEET_DAY_OF_1970) * 86_400)
        return Dates(_moments(seconds, "s"), "s", "times as a spreadsheet's days")
    if given.max() < _FEWEST_SECONDS:
        return None
    for power, name in enumerate(_PARTS_OF_A_SECOND):
        if usual < _MOST_SECONDS * 1000**power:
            return Dates(_moments(numbers / 1000**power, "s"), "s", f"times as {name} since 1970")
    return None


def _moments(counts: Array, unit: str) -> Array:
    whole = np.floor(np.nan_to_num(counts).clip(-1e15, 1e15)).astype(np.int64)
    return np.where(np.isnan(counts), np.datetime64("NaT"), whole.astype(f"datetime64[{unit}]"))

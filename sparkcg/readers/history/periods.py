"""The periods that times are cut into."""

import re
from dataclasses import dataclass

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array

# NumPy's unit, and how many of it.
_UNITS = {
    "min": ("m", 1),
    "h": ("h", 1),
    "d": ("D", 1),
    "w": ("D", 7),
    "mo": ("M", 1),
    "y": ("M", 12),
}
_MINUTES = {"m": 1, "h": 60, "D": 24 * 60, "M": 24 * 60 * 365.25 / 12}
_DIGITS = 9  # that count in a quotient: 0.3 / 0.1 is a little below 3


@dataclass(frozen=True)
class Period:
    """A time is kept as a *tick*: a count of the unit, or the number that it was."""

    unit: str | None  # NumPy's, or None if times are numbers
    length: float  # in ticks

    def __str__(self) -> str:
        """As --period takes it."""
        names = {unit: name for name, (unit, count) in _UNITS.items() if count == 1}
        return f"{self.length:.15g}{names[self.unit] if self.unit else ''}"

    @property
    def minutes(self) -> float:
        """On average. It must have a unit."""
        return self.length * _MINUTES[self.unit or ""]

    def ticks_of(self, moments: Array) -> Array:
        """With NaN where there is no moment, or a database's date for never."""
        is_given = moments.astype("datetime64[D]") < np.datetime64("9999")
        counted = moments.astype(f"datetime64[{self.unit}]")
        return np.where(is_given, counted.astype(np.int64), np.nan)

    def number_of(self, ticks_since_start: Array | float) -> Array:
        """Of the period that they lie in, from 0."""
        if self.length % 1 == 0 and np.all(np.mod(ticks_since_start, 1) == 0):
            return np.floor_divide(ticks_since_start, self.length)
        return np.floor(np.round(np.divide(ticks_since_start, self.length), _DIGITS))

    def label(self, tick: float) -> str:
        return str(np.array(int(tick), f"datetime64[{self.unit}]")) if self.unit else f"{tick:.15g}"


def dated_period(text: str) -> Period | None:
    if found := re.fullmatch(rf"([1-9][0-9]{{0,11}})? ?({'|'.join(_UNITS)})", text.lower()):
        unit, length = _UNITS[found[2]]
        return Period(unit, length * int(found[1] or 1))
    return None


def period_of(given: object) -> Period | None:
    if given is None:
        return None
    text = str(given).lower()
    if dated := dated_period(text):
        return dated
    if re.fullmatch(r"[0-9]{0,12}\.?[0-9]{1,12}(e-[0-9]+)?", text) and float(text) > 0:
        return Period(None, float(text))
    raise InputError(
        "--period is a length such as 30min, 6h, 7d, 2w, 1mo or 1y or, for times that are "
        f"numbers, a number; got {given!r}."
    )

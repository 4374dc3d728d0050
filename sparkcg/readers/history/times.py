"""A history's times, which may be plain numbers, numbers that stand for dates, or dates."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.history.dates import moments_in
from sparkcg.readers.history.numbered_dates import as_compact_dates, as_counted_dates
from sparkcg.readers.history.periods import Period
from sparkcg.readers.missing import is_numeric, with_nulls
from sparkcg.readers.numbers import Floats
from sparkcg.readers.people.table import Table
from sparkcg.readers.tally import cell
from sparkcg.support.arrow import as_numpy, is_text

log = logger_for(__name__)

NEVER_WORDS = {"Inf", "inf", "INF", "Infinity", "infinity", "Never", "never", "NEVER", *UNKNOWN}

_FAR = 5  # times the span of the other times


class Times(NamedTuple):
    ticks: Array  # by row, with NaN for none
    period: Period
    guesses: Sequence[str] = ()


def read_times(table: Table, period: Period | None) -> Times:
    cells = with_nulls(_plainly_typed(table.cells["time"]), NEVER_WORDS)
    table = replace(table, cells=table.cells | {"time": cells})
    numbers, is_no_number = _numbers(table)
    are_numbers = not is_no_number.any()
    is_dated = period is not None and period.unit is not None

    if are_numbers and (dates := as_compact_dates(numbers, table)):
        if not (period and is_dated):
            period = Period(dates.unit, math.ceil(period.length) if period else 1)
        if dates.unit == "M" and period.unit != "M":
            raise InputError(
                "The times look like months, as 202401 does, so --period must be 1mo or longer. "
                "If they are weeks of one year, give --period 1."
            )
        return Times(period.ticks_of(dates.moments), period, [dates.guess])
    if period and is_dated:
        if are_numbers and (dates := as_counted_dates(numbers)):
            return Times(period.ticks_of(dates.moments), period, [dates.guess])
        moments, guesses = moments_in(table)
        return Times(period.ticks_of(moments), period, guesses)

    _refuse(table, is_no_number, "is no number. For dates, give a --period such as 7d.")
    if period is None:
        has_fraction = np.nan_to_num(numbers) % 1 != 0
        _refuse(table, has_fraction, "is no whole number. Give a --period, such as 1 or 0.5.")
    _warn_of_code_for_never(numbers)
    return Times(numbers, period or Period(None, 1))


def read_until(until: object, period: Period) -> float:
    """As a tick."""
    text = pa.array([str(until)])
    table = Table({"id": text, "time": text}, lambda _: "--until")
    times = read_times(table, period)
    is_unusable = np.isnan(times.ticks) | (times.period != period)
    _refuse(table, is_unusable, "is not written as the history's times are.")
    return float(times.ticks[0])


def late_code(times: Times, has_adopted: Array) -> str | None:
    """A last time such as 99 or 9999, if it lies far after the other adoptions."""
    ticks = times.ticks[has_adopted & ~np.isnan(times.ticks)]
    others = ticks[ticks < ticks.max(initial=-np.inf)]
    is_code = len(others) > 1 and _is_far(ticks.max() - others.max(), others)
    return times.period.label(ticks.max()) if is_code else None


def _plainly_typed(cells: pa.Array) -> pa.Array:
    """pandas' periods count from 1970, and a duration is taken to do so too."""
    if pa.types.is_duration(cells.type):
        return cells.cast(pa.int64()).cast(pa.timestamp(cells.type.unit))
    return cells.storage if isinstance(cells, pa.ExtensionArray) else cells


def _warn_of_code_for_never(numbers: Array) -> None:
    """A code such as 0 or -1 lies far before the other times. For a late one, there is --until."""
    codes = np.unique(numbers[numbers <= 0])
    others = numbers[numbers > 0]
    if len(codes) == 1 and len(others) > 1 and _is_far(others.min() - codes[0], others):
        log.warning(
            "The time %g lies far before all others, and is read as the first adoptions. "
            "If it stands for never, leave those cells empty.",
            codes[0],
        )


def _is_far(gap: float, others: Array) -> bool:
    return bool(gap > _FAR * (1 + np.ptp(others)))


def _numbers(table: Table) -> tuple[Array, Array]:
    """With NaN for never, and by row whether a time is no number."""
    cells = table.cells["time"]
    floats = Floats()
    may_be_numbers = is_numeric(cells.type) or (is_text(cells) and _begins_with_number(cells))
    numbers = floats.of(cells) if may_be_numbers else np.full(len(cells), np.nan)
    is_no_number = np.isnan(numbers) & as_numpy(cells.is_valid())
    if not is_no_number.any():
        floats.check_spelling(table.place, table.comma_is_decimal)
    return np.where(np.isinf(numbers), np.nan, numbers), is_no_number


def _begins_with_number(texts: pa.Array) -> bool:
    """A quick look, which spares trying a whole column of dates as numbers."""
    return not np.isnan(Floats().of(texts.drop_null()[:1])).any()


def _refuse(table: Table, is_bad: Array, problem: str) -> None:
    if is_bad.any():
        time = str(cell(table.cells["time"], int(is_bad.argmax())))
        table.refuse(is_bad, f"the time {time!r} {problem}")

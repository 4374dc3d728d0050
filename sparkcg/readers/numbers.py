"""Columns of numbers, however they are typed or spelled."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array

Place = Callable[[int], str]  # where a row stands, for a message

_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def as_floats(column: Any, place: Place, *, comma_is_decimal: bool = False) -> Array:
    """A list, NumPy array or Arrow column as floats, with NaN for whatever is no number."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        return column.astype(np.float64)
    if hasattr(column, "to_pylist"):
        import pyarrow as pa

        try:
            return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(), np.float64)
        except pa.ArrowException:
            column = column.to_pylist()
    _check_commas(column, place, comma_is_decimal)
    return np.array([_as_float(value) for value in column], np.float64)


def _as_float(value: Any) -> float:
    if isinstance(value, str):
        if "_" in value:
            return math.nan
        if _DECIMAL_COMMA.fullmatch(value):
            value = value.replace(",", ".")
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _check_commas(values: Sequence[object], place: Place, comma_is_decimal: bool) -> None:
    texts = [value if isinstance(value, str) else "" for value in values]
    commas = [row for row, text in enumerate(texts) if _DECIMAL_COMMA.fullmatch(text)]
    if not commas:
        return
    points = any("." in text for text in texts)
    could_group = all(_THOUSANDS.fullmatch(texts[row]) for row in commas)
    if points or (could_group and not comma_is_decimal):
        raise InputError(
            f"{place(commas[0])}: the comma in {texts[commas[0]]!r} could mark decimals or "
            "thousands. Write the column with decimal points and no grouping."
        )


def checked_weights(column: Any, place: Place, *, comma_is_decimal: bool = False) -> Array:
    weights = as_floats(column, place, comma_is_decimal=comma_is_decimal)
    bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
    if len(bad):
        row = int(bad[0])
        value = column[row].as_py() if hasattr(column, "to_pylist") else column[row]
        value = value.item() if isinstance(value, np.generic) else value
        problem = "is missing" if value in (None, "") else f"{value!r} is not a finite number"
        if weights[row] < 0:
            problem = f"{value} is negative"
        others = f" ({len(bad):,} rows have bad weights)" if len(bad) > 1 else ""
        raise InputError(
            f"{place(row)}: the weight {problem}{others}. Mend it, or give --weight none."
        )
    return weights

"""Columns of numbers, however they are typed or spelled."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.spool import Spool
from sparkcg.support.arrow import as_numpy, bytes_of, is_text

if TYPE_CHECKING:
    import pyarrow as pa

Place = Callable[[int], str]  # where a row stands, for a message
Cells: TypeAlias = "Sequence[object] | Array | pa.Array"

_DECIMAL_COMMA = r"^[-+]?\d*,\d+([eE][-+]?\d+)?$"
_THOUSANDS = r"^[1-9]\d{0,2},\d{3}$"


class Tally:
    """Of rows that come in batches, how many are marked, and the first two of those."""

    def __init__(self) -> None:
        self.rows = self.count = 0
        self.first: list[int] = []
        self.cells: list[object] = []

    def add(self, marked: Array, cells: Cells | None = None) -> None:
        if self.count < 2:
            for row in np.flatnonzero(marked)[: 2 - self.count].tolist():
                self.first.append(self.rows + row)
                self.cells.append(None if cells is None else cell(cells, row))
        self.rows += len(marked)
        self.count += int(np.count_nonzero(marked))

    def drop_first(self) -> None:
        if self.first[:1] == [0]:
            self.count, self.first, self.cells = self.count - 1, self.first[1:], self.cells[1:]
        self.first = [row - 1 for row in self.first]


def cell(cells: Cells, row: int) -> object:
    one = cells[row : row + 1]
    return one.tolist()[0] if hasattr(one, "tolist") else one[0]


class Floats:
    """Reads a column in batches, and notes how it uses commas."""

    def __init__(self) -> None:
        self._commas = Tally()
        self._has_points, self._could_group = False, True

    def of(self, cells: Cells) -> Array:
        """With NaN for whatever is no number."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
            return cells.astype(np.float64)
        if hasattr(cells, "to_pylist"):
            return self._of_arrow(cells)
        texts = [value if isinstance(value, str) else "" for value in cells]
        if "," in "".join(texts):
            import pyarrow as pa

            self._with_points(pa.array(texts))
        return np.array([_as_float(value) for value in cells], np.float64)

    def _of_arrow(self, cells: pa.Array) -> Array:
        import pyarrow as pa

        cells = self._with_points(cells) if is_text(cells) else cells
        try:
            numbers = as_numpy(cells.cast(pa.float64(), safe=False))
        except pa.ArrowException:
            return np.array([_as_float(value) for value in cells.to_pylist()], np.float64)
        return np.where(as_numpy(cells.is_null()), np.nan, numbers) if cells.null_count else numbers

    def _with_points(self, texts: pa.Array) -> pa.Array:
        import pyarrow.compute as pc

        letters = bytes_of(texts)[1]
        self._has_points = self._has_points or bool((letters == ord(".")).any())
        if not (letters == ord(",")).any():
            self._commas.add(np.zeros(len(texts), bool))
            return texts
        commas = pc.match_substring_regex(texts, _DECIMAL_COMMA).fill_null(False)
        self._commas.add(as_numpy(commas), texts)
        grouped = pc.match_substring_regex(texts.filter(commas), _THOUSANDS)
        self._could_group &= pc.all(grouped, min_count=0).as_py()
        return pc.if_else(commas, pc.replace_substring(texts, ",", "."), texts)

    def check_commas(self, place: Place, comma_is_decimal: bool) -> None:
        doubtful = self._has_points or (self._could_group and not comma_is_decimal)
        if self._commas.count and doubtful:
            raise InputError(
                f"{place(self._commas.first[0])}: the comma in {self._commas.cells[0]!r} could "
                "mark decimals or thousands. Write the column with decimal points and no grouping."
            )


def _as_float(value: object) -> float:
    if isinstance(value, str):
        if "_" in value:
            return math.nan
        if re.match(_DECIMAL_COMMA, value):
            value = value.replace(",", ".")
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


class Weights(Floats):
    """Takes a column in batches, and finds fault with it once all have come."""

    def __init__(self) -> None:
        super().__init__()
        self._column, self._bad = Spool(), Tally()

    def add(self, cells: Cells) -> None:
        weights = self.of(cells)
        self._column.append(weights)
        self._bad.add(~(np.isfinite(weights) & (weights >= 0)), cells)

    def drop_first(self) -> None:
        for rows in (self._column, self._bad, self._commas):
            rows.drop_first()

    def checked(self, place: Place, *, comma_is_decimal: bool = False) -> Spool:
        self.check_commas(place, comma_is_decimal)
        if count := self._bad.count:
            row, value = self._bad.first[0], self._bad.cells[0]
            problem = "is missing" if value in (None, "") else f"{value!r} is not a finite number"
            if self._column[row : row + 1][0] < 0:
                problem = f"{value} is negative"
            others = f" ({count:,} rows have bad weights)" if count > 1 else ""
            raise InputError(
                f"{place(row)}: the weight {problem}{others}. Mend it, or give --weight none."
            )
        return self._column


def checked_weights(cells: Cells, place: Place) -> Array:
    weights = Weights()
    weights.add(cells)
    return weights.checked(place)[:]

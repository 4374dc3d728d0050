"""A column of weights: finite numbers, and none negative unless the user says to drop those."""

from typing import NoReturn

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.numbers import Floats
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.spool import Spool
from sparkcg.readers.tally import Place, Tally, Values


class Weights(Floats):
    """Takes a column in batches, and finds fault with it once all have come."""

    def __init__(self) -> None:
        super().__init__()
        self._column = Spool()
        self._bad = Tally()
        self._negative = Tally()

    def add(self, cells: Values) -> None:
        weights = self.of(cells)
        self._column.append(weights)
        self._bad.add(~np.isfinite(weights), cells)
        self._negative.add(weights < 0, cells)

    def drop_first(self) -> None:
        for rows in (self._column, self._bad, self._negative, self._doubtful):
            rows.drop_first()

    def checked(self, place: Place, options: ReadOptions, comma_is_decimal: bool = False) -> Spool:
        def refuse(rows: Tally, problem: str, fix: str) -> NoReturn:
            others = f" ({rows.count:,} rows are like it)" if rows.count > 1 else ""
            raise InputError(f"{place(rows.first[0])}: the weight {problem}{others}. {fix}")

        self.check_spelling(place, comma_is_decimal)
        if self._bad.count:
            value = self._bad.cells[0]
            problem = "is missing" if value in (None, "") else f"{value!r} is not a finite number"
            fix = "Mend it, give --weight none, or name a code with --missing."
            refuse(self._bad, problem, fix)
        if self._negative.count and options.get("negative") != "drop":
            fix = "If that is distrust, give --negative drop; if it is a code, --missing."
            refuse(self._negative, f"{self._negative.cells[0]} is negative", fix)
        return self._column


def checked_weights(
    cells: Values, place: Place, options: ReadOptions, comma_is_decimal: bool = False
) -> Array:
    weights = Weights()
    weights.add(cells)
    return weights.checked(place, options, comma_is_decimal)[:]

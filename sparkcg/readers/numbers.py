"""Columns of numbers, however they are typed or spelled."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NoReturn, TypeAlias

import numpy as np

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.spool import Spool
from sparkcg.support.arrow import as_numpy, bytes_of, is_text

if TYPE_CHECKING:
    import pyarrow as pa

Place = Callable[[int], str]  # where a row stands, for a message
Cells: TypeAlias = "Sequence[object] | Array | pa.Array"

_CURRENCY = r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr|zł)"
_GAP = "[ '\u2019\xa0\u2009\u202f]"
# By decimal mark, how a number is spelled. The other mark or a gap may group its digits.
_SPELLINGS = {
    mark: rf"^[-+]?(\d*|[1-9]\d{{0,2}}(\{other}\d\d)*((\{other}|{_GAP})\d{{3}})+)"
    rf"(\{mark}\d*)?([eE][-+]?\d+)?$"
    for mark, other in (".,", ",.")
}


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
    """Reads a column in batches. Its cells together tell whether 1,200 is more than 2."""

    def __init__(self) -> None:
        self._marks: set[str] = set()  # the decimal marks that batches were read with
        self._proven = False  # whether some cell could be read in one way only
        self._currencies: set[str] = set()
        self._odd = Tally()  # the cells that those matter to

    def of(self, cells: Cells) -> Array:
        """With NaN for whatever is no number."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
            return cells.astype(np.float64)
        if hasattr(cells, "to_pylist"):
            return self._of_arrow(cells)
        numbers = np.array([_as_float(value) for value in cells], np.float64)
        if np.isnan(numbers).any():
            import pyarrow as pa

            texts = pa.array([v.strip() if isinstance(v, str) else None for v in cells], "string")
            return np.where(as_numpy(texts.is_null()), numbers, self._of_arrow(texts))
        return numbers

    def _of_arrow(self, cells: pa.Array) -> Array:
        numbers = _cast(cells)
        if numbers is None and is_text(cells):
            numbers = _cast(cells := self._plainly_spelled(cells))
        else:
            self._odd.rows += len(cells)
            if is_text(cells) and (bytes_of(cells)[1] == ord(".")).any():
                self._marks, self._proven = self._marks | {"."}, True
        if numbers is None:
            return np.array([_as_float(value) for value in cells.to_pylist()], np.float64)
        return numbers

    def _plainly_spelled(self, texts: pa.Array) -> pa.Array:
        import pyarrow.compute as pc

        def match(cells: pa.Array, pattern: str) -> Array:
            return as_numpy(pc.match_substring_regex(cells, pattern).fill_null(False))

        signs = pc.extract_regex(texts, f"(?P<sign>{_CURRENCY})").drop_null().field(0)
        self._currencies.update(signs.unique().to_pylist())
        pattern = f"^([-+]?){_CURRENCY}{_GAP}?|{_GAP}?{_CURRENCY}$"
        bare = pc.replace_substring_regex(pc.utf8_trim_whitespace(texts), pattern, r"\1")
        point, comma = (match(bare, _SPELLINGS[mark]) for mark in ".,")
        proven = {mark for mark, only in ((".", point > comma), (",", comma > point)) if only.any()}
        odd = (point | comma) & match(texts, f",|{_CURRENCY}") & match(bare, "[.,]")
        self._odd.add(odd, texts)
        if not (proven or self._marks) and match(texts, r"^[-+]?[$£¥]\d+,").any():
            proven = {"."}  # no price has three decimals
        self._proven |= bool(proven)
        self._marks |= proven
        if not self._marks and odd.any():
            self._marks = {"," if match(bare, ",").any() else "."}
        mark, other, fits = (",", ".", comma) if self._marks == {","} else (".", ",", point)
        digits = pc.replace_substring_regex(bare, rf"\{other}|{_GAP}", "")
        return pc.if_else(fits, pc.replace_substring(digits, mark, "."), texts)

    def check_spelling(self, place: Place, comma_is_decimal: bool) -> None:
        if len(self._currencies) > 1:
            signs = " and ".join(sorted(self._currencies))
            raise InputError(f"{place(0)}: this column mixes {signs}. Write it in one currency.")
        settled = self._proven or (comma_is_decimal and self._marks == {","})
        if self._odd.count and (len(self._marks) > 1 or not settled):
            mark = "comma" if "," in (text := str(self._odd.cells[0])) else "point"
            raise InputError(
                f"{place(self._odd.first[0])}: the {mark} in {text!r} could mark "
                "decimals or thousands. Write the column with decimal points and no grouping."
            )


def _cast(cells: pa.Array) -> Array | None:
    import pyarrow as pa

    try:
        cells[:100].cast(pa.float64(), safe=False)  # a cast goes through all cells before it fails
        numbers = as_numpy(cells.cast(pa.float64(), safe=False))
    except pa.ArrowException:
        return None
    return np.where(as_numpy(cells.is_null()), np.nan, numbers) if cells.null_count else numbers


def _as_float(value: object) -> float:
    if isinstance(value, str) and "_" in value:
        return math.nan
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


class Weights(Floats):
    """Takes a column in batches, and finds fault with it once all have come."""

    def __init__(self) -> None:
        super().__init__()
        self._column, self._bad, self._negative = Spool(), Tally(), Tally()

    def add(self, cells: Cells) -> None:
        weights = self.of(cells)
        self._column.append(weights)
        self._bad.add(~np.isfinite(weights), cells)
        self._negative.add(weights < 0, cells)

    def drop_first(self) -> None:
        for rows in (self._column, self._bad, self._negative, self._odd):
            rows.drop_first()

    def checked(self, place: Place, options: ReadOptions, comma_is_decimal: bool = False) -> Spool:
        def refuse(rows: Tally, problem: str, fix: str) -> NoReturn:
            others = f" ({rows.count:,} rows are like it)" if rows.count > 1 else ""
            raise InputError(f"{place(rows.first[0])}: the weight {problem}{others}. {fix}")

        self.check_spelling(place, comma_is_decimal)
        if self._bad.count:
            value = self._bad.cells[0]
            problem = "is missing" if value in (None, "") else f"{value!r} is not a finite number"
            refuse(
                self._bad, problem, "Mend it, give --weight none, or name a code with --missing."
            )
        if self._negative.count and options.get("negative") != "drop":
            fix = "If that is distrust, give --negative drop; if it is a code, --missing."
            refuse(self._negative, f"{self._negative.cells[0]} is negative", fix)
        return self._column


def checked_weights(
    cells: Cells, place: Place, options: ReadOptions, comma_is_decimal: bool = False
) -> Array:
    weights = Weights()
    weights.add(cells)
    return weights.checked(place, options, comma_is_decimal)[:]

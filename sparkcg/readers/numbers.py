"""Columns of numbers, however they are typed or spelled."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.tally import Place, Tally, Values
from sparkcg.support.arrow import as_numpy, bytes_of, is_text

_CURRENCY = r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr|zł)"
_GAP = "[ '\u2019\xa0\u2009\u202f]"
# By decimal mark, how a number is spelled. The other mark or a gap may group its digits.
_SPELLINGS = {
    mark: rf"^[-+]?(\d*|[1-9]\d{{0,2}}(\{other}\d\d)*((\{other}|{_GAP})\d{{3}})+)"
    rf"(\{mark}\d*)?([eE][-+]?\d+)?$"
    for mark, other in (".,", ",.")
}


class Floats:
    """Reads a column in batches. Its cells together tell whether 1,200 is more than 2."""

    def __init__(self) -> None:
        self._marks: set[str] = set()  # the decimal marks that batches were read with
        self._is_proven = False  # whether some cell could be read in one way only
        self._currencies: set[str] = set()
        self._doubtful = Tally()  # the cells whose value depends on the mark

    def of(self, cells: Values) -> Array:
        """With NaN for whatever is no number."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
            return cells.astype(np.float64)
        if hasattr(cells, "to_pylist"):
            return self._of_arrow(cells)
        numbers = np.array([_as_float(value) for value in cells], np.float64)
        if np.isnan(numbers).any():
            texts = pa.array([v.strip() if isinstance(v, str) else None for v in cells], "string")
            return np.where(as_numpy(texts.is_null()), numbers, self._of_arrow(texts))
        return numbers

    def _of_arrow(self, cells: pa.Array) -> Array:
        numbers = _cast(cells)
        if numbers is None and is_text(cells):
            cells = self._plainly_spelled(cells)
            numbers = _cast(cells)
        else:
            self._doubtful.rows += len(cells)
            if is_text(cells) and (bytes_of(cells)[1] == ord(".")).any():
                self._prove(".")
        if numbers is None:
            return np.array([_as_float(value) for value in cells.to_pylist()], np.float64)
        return numbers

    def _plainly_spelled(self, texts: pa.Array) -> pa.Array:
        """With a decimal point, and without grouping or a currency. What is no number stays."""
        bare = self._without_currency(texts)
        fits = {mark: _matches(bare, pattern) for mark, pattern in _SPELLINGS.items()}
        mark = self._decimal_mark(texts, bare, fits)
        grouping = "," if mark == "." else "."
        digits = pc.replace_substring_regex(bare, rf"\{grouping}|{_GAP}", "")
        return pc.if_else(fits[mark], pc.replace_substring(digits, mark, "."), texts)

    def _without_currency(self, texts: pa.Array) -> pa.Array:
        signs = pc.extract_regex(texts, f"(?P<sign>{_CURRENCY})").drop_null().field(0)
        self._currencies.update(signs.unique().to_pylist())
        at_either_end = f"^([-+]?){_CURRENCY}{_GAP}?|{_GAP}?{_CURRENCY}$"
        return pc.replace_substring_regex(pc.utf8_trim_whitespace(texts), at_either_end, r"\1")

    def _decimal_mark(self, texts: pa.Array, bare: pa.Array, fits: dict[str, Array]) -> str:
        """`fits` tells, by mark, which cells are numbers if that is the decimal mark."""
        if (fits["."] & ~fits[","]).any():
            self._prove(".")
        if (fits[","] & ~fits["."]).any():
            self._prove(",")
        if not self._marks and _matches(texts, r"^[-+]?[$£¥]\d+,").any():
            self._prove(".")  # no price has three decimals

        is_number = fits["."] | fits[","]
        is_doubtful = is_number & _matches(texts, f",|{_CURRENCY}") & _matches(bare, "[.,]")
        self._doubtful.add(is_doubtful, texts)
        if not self._marks and is_doubtful.any():  # a guess, which `check_spelling` will judge
            self._marks.add("," if _matches(bare, ",").any() else ".")
        return "," if self._marks == {","} else "."

    def _prove(self, mark: str) -> None:
        self._marks.add(mark)
        self._is_proven = True

    def check_spelling(self, place: Place, comma_is_decimal: bool) -> None:
        if len(self._currencies) > 1:
            signs = " and ".join(sorted(self._currencies))
            raise InputError(f"{place(0)}: this column mixes {signs}. Write it in one currency.")
        is_settled = self._is_proven or (comma_is_decimal and self._marks == {","})
        if self._doubtful.count and (len(self._marks) > 1 or not is_settled):
            text = str(self._doubtful.cells[0])
            raise InputError(
                f"{place(self._doubtful.first[0])}: the {'comma' if ',' in text else 'point'} in "
                f"{text!r} could mark decimals or thousands. Write the column with decimal points "
                "and no grouping."
            )


def _matches(texts: pa.Array, pattern: str) -> Array:
    return as_numpy(pc.match_substring_regex(texts, pattern).fill_null(False))


def _cast(cells: pa.Array) -> Array | None:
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

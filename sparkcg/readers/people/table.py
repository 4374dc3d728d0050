"""The cells of a table with rows about people, by their roles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.building.typed_ids import exact_ids, qualified
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.missing import is_blank, with_nulls
from sparkcg.readers.numbers import Floats
from sparkcg.readers.tabular import Tabular
from sparkcg.readers.tally import Place, cell
from sparkcg.support.arrow import as_numpy, is_text, stacked

YES = {"yes", "y", "true", "t", "1", "1.0", "on"}
NO = {"no", "n", "false", "f", "0", "0.0", "off"}

_NAMES = ("id", "within", "product", "group")  # here NA may be a name
_CHANCE = "a chance from 0 to 1"
_PERCENT_SIGN = r"\s*%\s*$"


@dataclass(frozen=True)
class Table:
    cells: dict[str, pa.Array]  # by role; null where empty
    place: Place
    comma_is_decimal: bool = False
    guesses: Sequence[str] = ()  # for the line on how it was read

    def __len__(self) -> int:
        return len(self.cells["id"])

    def refuse(self, is_bad: Array, problem: str) -> None:
        """Stop at the first bad row, if there is one."""
        if is_bad.any():
            raise InputError(f"{self.place(int(is_bad.argmax()))}: {problem}")

    def numbers(
        self, role: str, rule: str, holds: Callable[[Array], Array], endless: str = ""
    ) -> Array:
        """By row, with NaN where the cell is empty or the column absent.

        A cell that says the word `endless` is infinite.
        """
        if (cells := self.cells.get(role)) is None:
            return np.broadcast_to(np.nan, len(self))
        floats = Floats()
        numbers = floats.of(cells)
        floats.check_spelling(self.place, self.comma_is_decimal)
        is_bad = as_numpy(cells.is_valid()) & ~(np.isfinite(numbers) & holds(numbers))
        if endless and is_bad.any() and is_text(cells):
            words = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
            is_endless = as_numpy(pc.equal(words, endless).fill_null(False))
            numbers = np.where(is_endless, np.inf, numbers)
            is_bad &= ~is_endless
        if is_bad.any():
            row = int(is_bad.argmax())
            text = cell(cells, row)
            if not np.isfinite(numbers[row]):
                raise InputError(f"{self.place(row)}: {role} is {text!r}, which is not a number.")
            raise InputError(f"{self.place(row)}: {role} must be {rule}, not {text!r}.")
        return numbers

    def chances(self, role: str) -> Array:
        """As `numbers`. A cell may be a percentage, such as 25%."""
        cells = self.cells[role]
        if not is_text(cells):
            return self.numbers(role, _CHANCE, lambda x: (x >= 0) & (x <= 1))
        is_percentage = as_numpy(pc.match_substring_regex(cells, _PERCENT_SIGN).fill_null(False))
        whole = np.where(is_percentage, 100, 1)
        bare = replace(self, cells={role: pc.replace_substring_regex(cells, _PERCENT_SIGN, "")})
        chances: Array = bare.numbers(role, _CHANCE, lambda x: (x >= 0) & (x <= whole)) / whole
        return chances

    def says(self, role: str, answers: set[str]) -> Array:
        """By row, whether a column of yes and no has one of these answers."""
        if (cells := self.cells.get(role)) is None or cells.null_count == len(cells):
            return np.zeros(len(self), bool)
        try:
            encoded = cells.dictionary_encode(null_encoding="encode")
        except pa.ArrowException:
            problem = f"{role} must be yes or no, not {cells.type}."
            raise InputError(f"{self.place(0)}: {problem}") from None
        codes = as_numpy(encoded.indices)
        values = encoded.dictionary.to_pylist()
        words = [str(value).strip().lower() for value in values]
        for code, word in enumerate(words):
            if values[code] is not None and word not in YES | NO:
                self.refuse(codes == code, f"{role} must be yes or no, not {word!r}.")
        said: Array = np.array([word in answers for word in words]).take(codes)
        return said


def is_yes_or_no(cells: Sequence[str]) -> bool:
    """As far as most of these cells tell. A slip among them then gets its own error."""
    given = [cell.lower() for cell in cells if cell and cell not in UNKNOWN]
    return 4 * sum(word in YES | NO for word in given) >= 3 * len(given)


def loaded(source: Tabular, columns: Mapping[str, int]) -> Table:
    """`columns` are by role. With one for `within`, ids become GROUP/ID."""
    distinct = list(dict.fromkeys(columns.values()))  # --group may name that of --within
    whole = stacked(list(source.batches(distinct)), len(distinct))
    by_number = dict(zip(distinct, (column.combine_chunks() for column in whole), strict=True))
    cells = {
        role: with_nulls(by_number[column], () if role in _NAMES else UNKNOWN)
        for role, column in columns.items()
    }

    def place(row: int) -> str:
        node = cell(cells["id"], row) if source.frame else None
        return source.place(row) if node is None else f"{source.place(row)} (id {node})"

    table = Table(cells, place, source.comma_is_decimal, source.note_of_unused(distinct))
    table.refuse(is_blank(cells["id"]), "the id is missing. Mend or remove the row.")
    cells["id"] = exact_ids(source.name, cells["id"])
    if (groups := cells.pop("within", None)) is not None and len(table):
        table.refuse(is_blank(groups), "the group for --within is missing. Mend the row.")
        groups = exact_ids(source.name, groups)
        is_spelt_out = str(cell(cells["id"], 0)).startswith(f"{cell(groups, 0)}/")
        if not is_spelt_out:
            cells["id"] = qualified(groups, cells["id"])
    return table

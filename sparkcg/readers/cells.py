"""What a table's first cells tell about their columns. All are text."""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import gcd

Cells = Sequence[str]

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
# What R, pandas, Stata, databases and people write in an empty cell. Nan and Nat are names.
UNKNOWN = {"NA", "na", "N/A", "n/a", "<NA>", "NaN", "nan", "NAN", "NaT", "?", "."}
UNKNOWN |= {"NULL", "Null", "null", "NONE", "None", "none", "\\N"}
_ROUND = re.compile(r"(?<![^/])[1-9](\.\d+)?e\+(0[5-9]|1[0-4])$")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d\b.*|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:[\d.]+)?")


def is_whole_number(field: str) -> bool:
    return field.isascii() and field.removeprefix("-").isdigit() and len(field) < 100


def as_number(cell: str) -> float:
    """Of a cell that matches NUMBER."""
    return float(cell.replace(",", "."))


def round_number_in_full(node: str) -> str:
    """R writes 100000 as 1e+05, but only where that is shorter. So no digit has been lost."""
    return _ROUND.sub(lambda found: max(found[0], f"{float(found[0]):.0f}", key=len), node)


def column_of(rows: Sequence[Cells], index: int) -> list[str]:
    return [row[index] if index < len(row) else "" for row in rows]


def filled(row: Cells) -> Cells:
    """Without the empty cells at its end."""
    return row[: max((index + 1 for index, cell in enumerate(row) if cell), default=0)]


def pattern_of(cell: str) -> str:
    """The same for user7 and user12."""
    return re.sub(r"\d+", "0", cell)


def share_found(cells: Cells, among: Cells) -> float:
    known = set(among)
    given = [cell for cell in cells if cell]
    return sum(cell in known for cell in given) / max(1, len(given))


def could_be_ends(one: Cells, other: Cells) -> bool:
    """Whether two columns name the same people, and seldom the same one in a row."""
    if not one or 20 * sum(a == b for a, b in zip(one, other, strict=True)) > len(one):
        return False
    if all(map(is_whole_number, both := [*one, *other])):  # weights are far smaller than ids
        low, high = sorted(max(map(int, cells)) for cells in (one, other))
        if high > 3 * low:
            return False
    elif all(map(NUMBER.fullmatch, both)):
        return False
    return len(set(both)) > 2 and not (set(one) - {""}).isdisjoint(other)


def are_moments(cells: Cells) -> bool:
    return bool(cells) and all(map(_MOMENT.fullmatch, cells))


def are_times(cells: Cells, ids: Cells) -> bool:
    """Whether a column rises as a clock does, and is no more like the `ids` than by chance."""
    if not all(map(NUMBER.fullmatch, cells)) or len(set(cells)) < 2 - (len(cells) > 100):
        return False
    times = list(map(as_number, cells))
    if share_found(cells, ids) > 0.2 or (min(times) < 1e8 and times != sorted(times)):
        return False
    if not all(map(is_whole_number, [*cells, *ids])):
        return True
    ticks = sorted(set(map(int, cells)))
    step = gcd(*(later - earlier for earlier, later in pairwise(ticks)))
    return ticks[0] > 2 * max(map(int, ids)) or (step >= 5 and len(ticks) > 2)

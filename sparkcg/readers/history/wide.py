"""A history with a row for each person, and a column of times for each product."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sparkcg.readers.cells import NUMBER, as_number
from sparkcg.readers.columns import plain
from sparkcg.readers.history.times import NEVER_WORDS
from sparkcg.readers.people.roles import Roles
from sparkcg.readers.people.table import Table, loaded
from sparkcg.readers.tabular import Tabular
from sparkcg.support.arrow import as_arrow

_WIDEST_GAP = 10  # between one product's times and the others', over the span of those
_DATE = re.compile(r"\d+[-/.]\d+\b.*|.*\d\W*[A-Za-z]{3,9}\W*\d\d.*|[A-Za-z]{3,9}\W+\d.*\d\d.*")


def product_columns(table: Tabular, roles: Roles) -> list[int]:
    """The columns of the products, or none if the table does not have this layout.

    Not everyone adopts everything, so such columns tend to have gaps, each in its own rows.
    """
    names = [plain(table.names[column]) for column in roles.unused]
    is_long = roles.found.keys() & {"time", "product"} or {"toa", "date"}.intersection(names)
    if is_long or len(names) < 2:
        return []
    cells = {column: _times_in(table, column) for column in roles.unused if table.names[column]}
    flags = [column for column in cells if {"0", "1"} == set(cells[column]) - {""}]
    dated = [column for column in cells if _are_mostly(_is_date, cells[column])]
    numeric = [column for column in cells if _are_mostly(NUMBER.fullmatch, cells[column])]
    products = max(dated, [column for column in numeric if column not in flags], key=len)
    ids = table.top_of(roles.found["id"])
    is_one_row_each = "within" in roles.found or len(set(ids)) == len(ids)
    if len(products) < 2 or not is_one_row_each:
        return []

    with_gaps = [column for column in products if not all(cells[column])]
    if len({tuple(map(bool, cells[column])) for column in with_gaps}) > 1:
        times = [cell for column in with_gaps for cell in cells[column]]
        return [
            column for column in products if products is dated or _is_near(cells[column], times)
        ]
    if flags or roles.fitting("time") or roles.fitting("product"):
        return []
    return products if products is dated or _overlap([cells[at] for at in products]) else []


def _times_in(table: Tabular, column: int) -> list[str]:
    return ["" if cell in NEVER_WORDS else cell for cell in table.top_of(column)]


def _are_mostly(is_time: Callable[[str], object], cells: list[str]) -> bool:
    """A slip among times then gets its own error, and does not drop the product."""
    given = [cell for cell in cells if cell]
    return not given or 2 * sum(bool(is_time(cell)) for cell in given) > len(given)


def _is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell)) and not NUMBER.fullmatch(cell)


def _numbers(cells: list[str]) -> list[float]:
    return list(map(as_number, filter(NUMBER.fullmatch, cells)))


def _overlap(columns: list[list[str]]) -> bool:
    """Whether these numbers are of one scale, as times are, but as age and income are not."""
    numbers = list(filter(None, map(_numbers, columns)))
    return bool(numbers) and max(map(min, numbers)) <= min(map(max, numbers))


def _is_near(cells: list[str], times: list[str]) -> bool:
    """Whether a column could hold times like these, as an age among years could not."""
    own = _numbers(cells)
    others = _numbers(times)
    if not own or not others:
        return True
    margin = _WIDEST_GAP * (1 + max(others) - min(others))
    return min(others) - margin <= max(own) and min(own) <= max(others) + margin


def read_wide(table: Tabular, roles: Roles, products: list[int]) -> Table:
    names = [table.names[column] for column in products]
    about_people = {role: at for role, at in roles.found.items() if role in ("id", "within")}
    wide = loaded(table, about_people | {f"time {column}": column for column in products})

    times = [wide.cells[f"time {column}"] for column in products]
    if len({cells.type for cells in times}) > 1:
        times = [cells.cast(pa.string()) for cells in times]
    people = len(wide)
    product_of_row = np.arange(len(products), dtype=np.int32).repeat(people)
    return replace(
        wide,
        cells={
            "id": pa.concat_arrays([wide.cells["id"]] * len(products)),
            "time": pa.concat_arrays(times),
            "product": pa.array(names).take(as_arrow(product_of_row)),
        },
        place=lambda row: f"{wide.place(row % people)}, column {names[row // people]}",
        guesses=[f"a column for each product, from {names[0]} to {names[-1]}", *wide.guesses],
    )

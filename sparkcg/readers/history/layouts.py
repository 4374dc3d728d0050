"""A history in any of its three layouts, as a table with a row for each person and product."""

from dataclasses import replace
from importlib.resources import files

import pyarrow.csv

from sparkcg.errors import logger_for, unknown
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.columns import plain
from sparkcg.readers.formats import Text
from sparkcg.readers.history.cascades import read_cascades
from sparkcg.readers.history.wide import product_columns, read_wide
from sparkcg.readers.people.opening import opened, with_columns
from sparkcg.readers.people.roles import HISTORY, Naming, Roles, is_usual
from sparkcg.readers.people.table import NO, YES, Table, loaded
from sparkcg.readers.sources import SparkSource
from sparkcg.readers.tabular import Tabular

log = logger_for(__name__)

_EXAMPLE = "example:lesmis"


def load_history(source: object, spark: SparkSource, naming: Naming) -> tuple[Table, list[str]]:
    """The table, and the names of the columns that it does not use."""
    stored = opened(_unless_example(source), HISTORY, spark)
    if isinstance(stored, Text) and not naming.columns and (lines := read_cascades(stored.content)):
        return lines, []

    table = with_columns(stored, HISTORY, naming)
    roles = Roles(table.name, table.names, HISTORY, naming)
    _settle_id(table, roles, naming)
    if products := product_columns(table, roles):
        return read_wide(table, roles, products), []

    if "time" not in naming.columns:
        roles.found.pop("time", None)  # beside a column date, it may be only the time of day
    if "adopted" not in naming.columns:
        _settle_adopted(table, roles)
    roles.require("time")
    roles.take_usual("product")
    roles.take_usual("seed")
    roles.warn_of_near_misses()
    labels = {role: table.label(at) for role, at in roles.found.items() if role != "within"}
    guesses = [f"{label} as {role}" for role, label in labels.items() if plain(label) != role]
    history = replace(loaded(table, roles.found), guesses=guesses)
    return history, [table.label(column) for column in roles.unused]


def _unless_example(source: object) -> object:
    if not (isinstance(source, str) and source.startswith("example:")):
        return source
    if source != _EXAMPLE:
        raise unknown("example history", source, [_EXAMPLE])
    log.info("The history %s is simulated; see docs/choosing.md.", source)
    with files("sparkcg.readers").joinpath("lesmis_history.csv").open("rb") as file:
        return pyarrow.csv.read_csv(file)


def _settle_id(table: Tabular, roles: Roles, naming: Naming) -> None:
    """In an export of orders, `id` may well be the order's."""
    roles.require("id", fallback=table.index_columns)
    if "id" in naming.columns or plain(table.names[roles.found["id"]]) != "id":
        return
    for name in (table.names[column] for column in roles.unused):
        if is_usual("id", name) and plain(name).endswith("id"):
            log.warning(
                "People are named by the column id. If %s names them, give --column id=%s.",
                name,
                name,
            )


def _settle_adopted(table: Tabular, roles: Roles) -> None:
    """A column of yes and no may mark people who were followed for a time, and did not adopt."""
    column = roles.found.get("adopted")
    if column is not None and not _is_yes_or_no(table, column):
        del roles.found["adopted"]
        if "time" in roles.found or roles.fitting("time"):
            log.warning("The column %s is not used, as it is not yes or no.", table.names[column])
        else:
            roles.found["time"] = column
        return
    roles.take_usual("adopted")
    if "adopted" not in roles.found:
        roles.take_named("censored", "censored")
    if roles.found.keys().isdisjoint({"adopted", "censored"}):
        for column in roles.unused:
            name = table.label(column)
            is_taken_later = any(is_usual(role, name) for role in ("time", "product", "seed"))
            if not is_taken_later and _has_a_no(table, column):
                log.warning(
                    "The column %s is not used. If it says who adopted, give --column adopted=%s.",
                    name,
                    name,
                )


def _is_yes_or_no(table: Tabular, column: int) -> bool:
    """As far as most of its first cells tell. A slip among them then gets its own error."""
    answers = [cell.lower() in YES | NO | UNKNOWN for cell in table.top_of(column) if cell]
    return 2 * sum(answers) >= len(answers)


def _has_a_no(table: Tabular, column: int) -> bool:
    words = {cell.lower() for cell in table.top_of(column)}
    return words <= YES | NO | UNKNOWN | {""} and not words.isdisjoint(NO)

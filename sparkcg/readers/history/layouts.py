"""A history in any of its three layouts, as a table with a row for each person and product."""

from dataclasses import replace
from importlib.resources import files

import pyarrow.csv

from sparkcg.errors import logger_for, unknown
from sparkcg.readers.columns import plain
from sparkcg.readers.formats import Text
from sparkcg.readers.history.cascades import read_cascades
from sparkcg.readers.history.columns import settle_id, settle_roles
from sparkcg.readers.history.wide import product_columns, read_wide
from sparkcg.readers.people.opening import opened, with_columns
from sparkcg.readers.people.roles import HISTORY, Naming, Roles
from sparkcg.readers.people.table import Table, loaded
from sparkcg.readers.sources import SparkSource

log = logger_for(__name__)

_EXAMPLE = "example:lesmis"


def load_history(source: object, spark: SparkSource, naming: Naming) -> Table:
    stored = opened(_unless_example(source), HISTORY, spark, naming)
    if isinstance(stored, Text) and not naming.columns and (lines := read_cascades(stored.content)):
        return lines

    table = with_columns(stored, HISTORY, naming)
    roles = Roles(table.name, table.names, HISTORY, naming)
    settle_id(table, roles, naming)
    if products := product_columns(table, roles):
        return read_wide(table, roles, products)

    settle_roles(table, roles, naming)
    labels = {role: table.label(at) for role, at in roles.found.items() if role != "within"}
    guesses = [f"{label} as {role}" for role, label in labels.items() if plain(label) != role]
    history = loaded(table, roles.found)
    return replace(history, guesses=[*guesses, *history.guesses])


def _unless_example(source: object) -> object:
    if not (isinstance(source, str) and source.startswith("example:")):
        return source
    if source != _EXAMPLE:
        raise unknown("example history", source, [_EXAMPLE])
    log.info("The history %s is simulated; see docs/guide/choosing.md.", source)
    with files("sparkcg.readers").joinpath("lesmis_history.csv").open("rb") as file:
        return pyarrow.csv.read_csv(file)

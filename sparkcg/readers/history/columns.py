"""The roles of a history's columns, and warnings of those that may have been meant instead."""

import re

from sparkcg.errors import logger_for
from sparkcg.readers.cells import UNKNOWN
from sparkcg.readers.columns import plain
from sparkcg.readers.people.roles import Naming, Roles, is_usual
from sparkcg.readers.people.table import NO, YES, is_yes_or_no
from sparkcg.readers.tabular import Tabular

log = logger_for(__name__)

_MAY_SAY_WHO_ADOPTED = re.compile("status|outcome|event|censor.*")


def settle_id(table: Tabular, roles: Roles, naming: Naming) -> None:
    """In an export of orders, `id` may well be the order's."""
    roles.require("id", fallback=table.index_columns)
    if "id" in naming.columns or plain(table.names[roles.found["id"]]) != "id":
        return
    for name in (table.names[column] for column in roles.unused):
        if is_usual("id", name) and plain(name).endswith("id"):
            _warn_of_unused(name, "names the people, and id does not", "id")


def settle_roles(table: Tabular, roles: Roles, naming: Naming) -> None:
    """Those beside the id."""
    if "time" not in naming.columns:
        roles.found.pop("time", None)  # beside a column date, it may be only the time of day
    adopted = roles.found.get("adopted")
    is_by_name = "adopted" not in naming.columns
    if adopted is not None and is_by_name and not is_yes_or_no(table.top_of(adopted)):
        del roles.found["adopted"]
        if "time" not in roles.found and not roles.fitting("time"):
            roles.found["time"] = adopted
    roles.require("time")
    roles.take_usual("product")
    _take_if_yes_or_no(table, roles, "seed")
    if "adopted" not in naming.columns:
        _take_if_yes_or_no(table, roles, "adopted")
        if "adopted" not in roles.found:
            _take_if_yes_or_no(table, roles, "censored")

    roles.warn_of_near_misses()
    has_outcome = "adopted" in naming.columns or roles.found.keys() & {"adopted", "censored"}
    for column in roles.unused:
        name = table.label(column)
        cells = [cell for cell in table.top_of(column) if cell and cell not in UNKNOWN]
        if not has_outcome and _may_say_who_adopted(name, cells):
            _warn_of_unused(name, "says who adopted, as yes and no", "adopted")


def _take_if_yes_or_no(table: Tabular, roles: Roles, role: str) -> None:
    columns = [column for column in roles.fitting(role) if is_yes_or_no(table.top_of(column))]
    if len(columns) == 1:
        roles.found.setdefault(role, columns[0])


def _may_say_who_adopted(name: str, cells: list[str]) -> bool:
    words = {cell.lower() for cell in cells}
    has_both_answers = words <= YES | NO and bool(words & YES and words & NO)
    is_so_named = plain(name) == "adopted" or _MAY_SAY_WHO_ADOPTED.fullmatch(plain(name))
    return has_both_answers or bool(is_so_named and len(words) > 1)


def _warn_of_unused(name: str, what: str, role: str) -> None:
    log.warning("The column %s is not used. If it %s, give --column %s=%s.", name, what, role, name)

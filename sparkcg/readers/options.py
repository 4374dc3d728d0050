"""The options that override what a reader detects."""

import re
from collections.abc import Collection, Iterable
from typing import TypedDict, cast

from sparkcg.errors import logger_for, unknown
from sparkcg.ids import Ids
from sparkcg.keywords import flag_for

log = logger_for(__name__)

# What a kind of source may use, beside these and `--weight none`, which suit every kind.
_ALWAYS = ("directed", "reverse", "duplicates", "negative")
COLUMNS = ("source", "target", "weight", "within")
OF_TABLES = (*COLUMNS, "layout", "missing")
_CHOICES = {
    "duplicates": ("sum", "once"),
    "layout": ("edges", "matrix", "adjacency", "two-mode"),
    "negative": ("refuse", "drop"),
}


class ReadOptions(TypedDict, total=False):
    directed: bool
    reverse: bool
    weight: str | int
    duplicates: str
    source: str | int
    target: str | int
    delimiter: str
    header: bool
    encoding: str
    layout: str
    labels: bool
    negative: str
    within: str | int
    missing: str | float | Iterable[str | float]


class ForEveryFile(str):
    """The value of an option that the run's other files use too, so that it is never idle."""


def check_choices(options: ReadOptions) -> None:
    for name, value in options.items():
        if name in _CHOICES and value not in _CHOICES[name]:
            raise unknown(f"--{name}", value, _CHOICES[name])


def names_ends(options: ReadOptions) -> bool:
    return "source" in options or "target" in options


def is_two_mode(options: ReadOptions) -> bool:
    return options.get("layout") == "two-mode"


def missing_codes(options: ReadOptions) -> set[str]:
    """The codes of --missing. pandas writes 99 as 99.0, so a whole number has both spellings."""
    given = options.get("missing", ())
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    codes = {str(code).strip() for code in listed}
    numbers = {code.removesuffix(".0") for code in codes if re.fullmatch(r"-?\d+(\.0)?", code)}
    return codes | numbers | {f"{number}.0" for number in numbers}


def wants_no_weights(options: ReadOptions) -> bool:
    return str(options.get("weight", "")).lower() == "none"


def first_too_late(options: ReadOptions, ids: Ids) -> str | None:
    """An option that a graph which is read already cannot use.

    If its ids are spelt GROUP/ID, --within still names that column in the other tables.
    """
    has_groups = "/" in str(ids.of([0])[0])
    idle = (name for name, value in options.items() if not isinstance(value, ForEveryFile))
    return next((name for name in idle if not (name == "within" and has_groups)), None)


def used_by(kind: str, uses: Collection[str], options: ReadOptions) -> ReadOptions:
    """The options that this kind of source uses. Each of the others gets a warning."""
    used = {*_ALWAYS, *uses, "weight"} if wants_no_weights(options) else {*_ALWAYS, *uses}
    for name in sorted(options.keys() - used):
        if not isinstance(value := options.get(name), ForEveryFile):
            log.warning("%s is not used: it means nothing for %s.", flag_for(name, value), kind)
    return cast(ReadOptions, {name: value for name, value in options.items() if name in used})

"""The options that override what a reader detects."""

from collections.abc import Collection
from typing import TypedDict, cast

from sparkcg.errors import logger_for, unknown

log = logger_for(__name__)

# What a kind of source may use, beside these and `--weight none`, which suit every kind.
_ALWAYS = ("directed", "reverse", "duplicates", "negative")
COLUMNS = ("source", "target", "weight")
_CHOICES = {
    "duplicates": ("sum", "once"),
    "layout": ("edges", "matrix", "adjacency"),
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


def check_choices(options: ReadOptions) -> None:
    for name, value in options.items():
        if name in _CHOICES and value not in _CHOICES[name]:
            raise unknown(f"--{name}", value, _CHOICES[name])


def names_ends(options: ReadOptions) -> bool:
    return "source" in options or "target" in options


def wants_no_weights(options: ReadOptions) -> bool:
    return str(options.get("weight", "")).lower() == "none"


def used_by(kind: str, uses: Collection[str], options: ReadOptions) -> ReadOptions:
    """The options that this kind of source uses. Each of the others gets a warning."""
    used = {*_ALWAYS, *uses, "weight"} if wants_no_weights(options) else {*_ALWAYS, *uses}
    for name in sorted(options.keys() - used):
        flag = "no-header" if name == "header" and not options["header"] else name
        log.warning("--%s is not used: it means nothing for %s.", flag, kind)
    return cast(ReadOptions, {name: value for name, value in options.items() if name in used})

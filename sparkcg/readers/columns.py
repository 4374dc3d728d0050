"""What the names of columns tell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from sparkcg.errors import InputError
from sparkcg.options import ReadOptions

_NOUN = "(?:node|vertex|user|account|person|author|name|label|id)*"
# Best first: a table may have `src` and `dst`, and also a `source` that says where a row is from.
_ROLES = [
    (re.compile(f"{_NOUN}(?:{source}){_NOUN}"), re.compile(f"{_NOUN}(?:{target}){_NOUN}"))
    for source, target in [
        ("src", "dst|dest|tgt|trg"),
        ("source", "target|destination|dest|dst|sink"),
        ("from", "to"),
        ("sender", "receiver|recipient"),
        ("origin", "destination|dest"),
        ("follower", "followee|followed|following"),
        ("citing", "cited"),
        ("parent", "child"),
        ("ego", "alter"),
    ]
]
_NOT_AN_END = re.compile(
    r"|index|unnamed\d*|(edge|row)?id|key|weight|type|label|value|count|score|rating|year|"
    r".*(time|timestamp|date)"
)
_ABOUT_PEOPLE = re.compile(
    r"(node|vertex|user|account|person|author|coauthor|name|id|friend|member|customer|contact|"
    r"character|actor|employee|manager|neighbou?r|start|end|head|tail|left|right)+[12ab]?"
)


class EdgeColumns(NamedTuple):
    source: int
    target: int
    weight: int | None


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they are the source and the target."""
    keys = [plain(name[:100]) for name in names]
    for role in _ROLES:
        source, target = ([i for i, key in enumerate(keys) if end.fullmatch(key)] for end in role)
        if source and target:
            return source[0], target[0]
    return None


def _twin_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """A pair such as id_1 and id_2, user_a and user_b, or u and v."""
    keys = [re.sub("id$", "", plain(name)) for name in names[:50]]
    for i, j in combinations(range(len(keys)), 2):
        for first, second in ((i, j), (j, i)):
            one, other = keys[first], keys[second]
            if one[:-1] == other[:-1] and one[-1:] + other[-1:] in ("12", "ab", "uv", "ij"):
                return first, second
    return None


def sound_like_a_header(names: Sequence[str]) -> bool:
    keys = [plain(name[:100]) for name in names]
    return "weight" in keys or sum(bool(_ABOUT_PEOPLE.fullmatch(key)) for key in keys) >= 2


def find_column(table: str, names: Sequence[str], flag: str, wanted: str | int) -> int:
    """A column given by name, in any case, or by its number from 1."""
    if isinstance(wanted, str):
        for spelling in (str, str.lower):
            if (known := [spelling(name) for name in names]).count(spelling(wanted)) == 1:
                return known.index(spelling(wanted))
    if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    has = f"Its columns are {', '.join(names)}" if any(names) else f"It has {len(names)}, unnamed"
    raise InputError(f"{table} has no single column {wanted!r} for {flag}. {has}.")


def named(names: Sequence[str], wanted: str) -> int | None:
    return next((i for i, name in enumerate(names) if plain(name) == plain(wanted)), None)


def wants_no_weights(options: ReadOptions) -> bool:
    return str(options.get("weight")).lower() == "none" and "weight" in options


def choose_columns(
    table: str, names: Sequence[str], options: ReadOptions, *, in_order: bool
) -> EdgeColumns:
    """`names` are empty if there is no header. `in_order` lets position settle what names don't."""

    def given(flag: str, wanted: str | int | None) -> int | None:
        return None if wanted is None else find_column(table, names, flag, wanted)

    source, target = (
        given("--source", options.get("source")),
        given("--target", options.get("target")),
    )
    weight = None if wants_no_weights(options) else given("--weight", options.get("weight"))
    if "weight" not in options and named(names, "weight") not in (source, target):
        weight = named(names, "weight")
    if source is None or target is None:
        source, target = _ends(table, names, source, target, weight, in_order)
    if len({source, target, weight}) < 3:
        raise InputError(f"{table}: --source, --target and --weight must be different columns.")
    return EdgeColumns(source, target, weight)


def _ends(
    table: str,
    names: Sequence[str],
    source: int | None,
    target: int | None,
    weight: int | None,
    in_order: bool,
) -> tuple[int, int]:
    told = named_ends(names) or _twin_ends(names)
    if told is None:
        free = [i for i in range(len(names)) if i != weight]
        likely = [i for i in free if not _NOT_AN_END.fullmatch(plain(names[i]))]
        choices = likely if len(likely) >= 2 else free
        wanted = 2 - (source is not None) - (target is not None)
        choices = [i for i in choices if i not in (source, target)]
        if len(choices) < wanted or (len(choices) > wanted and not in_order):
            has = f"the columns {', '.join(names)}" if any(names) else f"{len(names)} column(s)"
            raise InputError(
                f"{table} needs a source and a target (src and dst), but has {has}. "
                "Name them with --source and --target."
            )
        # One name may tell its role though the other does not.
        if wanted == 2 and any(end.fullmatch(plain(names[choices[0]])) for _, end in _ROLES[:3]):
            choices[:2] = choices[1::-1]
        told = choices[0], choices[wanted - 1]
    if source is not None:
        return source, told[0] if told[1] == source else told[1]
    if target is not None:
        return told[1] if told[0] == target else told[0], target
    return told

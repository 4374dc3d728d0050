"""What the names of columns tell."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.cells import Cells, are_moments, are_times, column_of, could_be_ends
from sparkcg.readers.edges import Unused
from sparkcg.readers.options import ReadOptions, wants_no_weights

log = logger_for(__name__)

_ONE_NOUN = "node|vertex|user|account|person|author|name|label|id"
_NOUN = f"(?:{_ONE_NOUN})*"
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
        ("caller", "callee"),
    ]
]
_NOT_AN_END = re.compile(
    r"|index|unnamed\d*|(edge|row)?id|no|key|since|(created|updated)at|weight|type|label|value|count|score|rating|year|"
    r".*(time|timestamp|date)"
)
# Such a column holds ends only if no other pair does.
_OFTEN_A_TIME = re.compile(
    r"t[012s]?|start|begin|onset|end|stop|terminus|day|week|month|step|period"
)
_ID_COLUMNS = ("id", "node", "nodes", "nodeid", "userid", "seed", "seeds")
_ABOUT_PEOPLE = re.compile(
    r"(node|vertex|user|account|person|author|coauthor|name|id|friend|member|customer|contact|"
    r"character|actor|employee|manager|neighbou?r|start|end|head|tail|left|right)+[12ab]?"
)

Sample = Callable[[], Sequence[Cells]]  # gives a table's first rows


class EdgeColumns(NamedTuple):
    source: int
    target: int
    weight: int | None
    type: int | None  # Gephi's

    def unused(self, names: Sequence[str], sample: Sample) -> Unused:
        rest = [index for index in range(len(names)) if index not in self]
        labels = [names[index] or str(index + 1) for index in rest]
        return Unused(labels, lambda: [column_of(sample(), index) for index in rest])


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:100]).lower()


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they are the source and the target."""
    keys = [plain(name) for name in names]
    for role in _ROLES:
        source, target = ([i for i, key in enumerate(keys) if end.fullmatch(key)] for end in role)
        if source and target:
            # source_id goes with target_id, not with target_name.
            rests = [set(re.findall(_ONE_NOUN, key)) for key in keys]
            return min(product(source, target), key=lambda pair: rests[pair[0]] != rests[pair[1]])
    return None


def twin_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """A pair such as id_1 and id_2, user_a and user_b, or u and v."""
    keys = [re.sub("id$", "", plain(name)) for name in names[:50]]
    for first, second in permutations(range(len(keys)), 2):
        stem, ends = keys[first][:-1], keys[first][-1:] + keys[second][-1:]
        twins = stem == keys[second][:-1] and ends in ("01", "12", "ab", "uv", "ij")
        if twins and (stem in ("", "v") or _ABOUT_PEOPLE.fullmatch(stem)):
            return first, second
    return None


def sound_like_a_header(names: Sequence[str]) -> bool:
    keys = [plain(name) for name in names]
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


def choose_columns(
    table: str,
    names: Sequence[str],
    options: ReadOptions,
    sample: Sample = list,
    guess: bool = True,
) -> EdgeColumns:
    """`names` are empty if there is no header. Without `guess`, a choice of ends is an error."""

    def given(flag: str, wanted: str | int | None) -> int | None:
        return None if wanted is None else find_column(table, names, flag, wanted)

    source = given("--source", options.get("source"))
    target = given("--target", options.get("target"))
    weight = None if wants_no_weights(options) else given("--weight", options.get("weight"))
    if "weight" not in options and named(names, "weight") not in (source, target):
        weight = named(names, "weight")
    near = next((name for name in names if "weight" in name.lower()), None)
    if near and weight is None and "weight" not in options:
        log.warning("The column %s is not used. If it holds weights, give --weight %s.", near, near)
    if source is None or target is None:
        source, target = _ends(table, names, source, target, weight, sample, guess)
    if len({source, target, weight}) < 3:
        raise InputError(f"{table}: --source, --target and --weight must be different columns.")
    kind = next((i for i, name in enumerate(names) if plain(name) in ("type", "typ", "tipo")), None)
    return EdgeColumns(source, target, weight, kind)


def _ends(
    table: str,
    names: Sequence[str],
    source: int | None,
    target: int | None,
    weight: int | None,
    sample: Sample,
    guess: bool,
) -> tuple[int, int]:
    by_role, twins = named_ends(names), twin_ends(names)
    told = by_role or twins
    if by_role and twins and set(by_role).isdisjoint(twins) and plain(names[by_role[0]]) == "from":
        told = None  # person1, person2, from, to: those could be years
    elif told is None:
        wanted, taken = [source, target].count(None), {source, target, weight}
        rows = sample() if len(names) - len(taken - {None}) > wanted else []
        times = _times(names, rows) if wanted == 2 else set()
        told = _untold_ends(names, taken | times, wanted, rows if guess else [])
        if told and times and not any(names):
            log.warning(
                "%s seems to begin with a time, so columns %d and %d are taken as the ends. "
                "If not, give --source and --target.",
                *(table, told[0] + 1, told[1] + 1),
            )
    if told is None:
        has = f"the columns {', '.join(names)}" if any(names) else f"{len(names)} column(s)"
        raise InputError(
            f"{table} needs a source and a target (src and dst), but has {has}. "
            "Name them with --source and --target."
        )
    if source is not None:
        return source, told[0] if told[1] == source else told[1]
    if target is not None:
        return told[1] if told[0] == target else told[0], target
    return told


def _times(names: Sequence[str], rows: Sequence[Cells]) -> set[int]:
    """The columns that would pass for ends, but hold times."""
    columns = [column_of(rows, index) for index in range(min(len(names), 20))] if rows else []
    moments = {index for index, cells in enumerate(columns) if are_moments(cells)}
    if any(names):
        times = {index for index, name in enumerate(names) if _OFTEN_A_TIME.fullmatch(plain(name))}
        others = [cells for i, cells in enumerate(columns) if i not in times | moments]
        if any(could_be_ends(*pair) for pair in pairwise(others)):
            return times | moments
    else:
        for first in range(1, min(3, len(columns) - 1)):
            ends = columns[first : first + 2]
            ids = [*ends[0], *ends[1]]
            before = (i in moments or are_times(columns[i], ids) for i in range(first))
            if could_be_ends(*ends) and all(before):
                return set(range(first))
    return moments if len(names) - len(moments) > 1 else set()


def _untold_ends(
    names: Sequence[str], taken: set[int | None], wanted: int, sample: Sequence[Cells]
) -> tuple[int, int] | None:
    """The likely ends when no pair of names says so, or None if there is real doubt."""
    keys = [plain(name) for name in names]
    free = [i for i in range(len(names)) if i not in taken]
    likely = [i for i in free if not _NOT_AN_END.fullmatch(keys[i])]
    people = [i for i in likely if _ABOUT_PEOPLE.fullmatch(keys[i])]
    if "id" in keys and len(people) == 1 and keys[people[0]].endswith("id"):
        people = sorted({keys.index("id"), *people} - taken)  # id, friend_id
    choices = people if len(people) == wanted == 2 else likely if len(likely) >= wanted else free
    if len(choices) < wanted:
        return None
    if len(choices) > wanted and any(names):
        # The two ends name the same people, so they tend to share ids.
        cells = [set(column_of(sample, index)) - {""} for index in choices[:20]]
        sharing = [bool(one & other) for one, other in combinations(cells, 2)]
        if not sample or (any(sharing) and not sharing[0]):
            return None
        if not sharing[0]:
            log.warning(
                "Taking the first two likely columns as the ends; see --source and --target."
            )
    # One name may tell its role though the other does not.
    if wanted == 2 and any(end.fullmatch(keys[choices[0]]) for _, end in _ROLES[:3]):
        return choices[1], choices[0]
    return choices[0], choices[wanted - 1]


def id_column(table: str, names: Sequence[str]) -> int | None:
    """The column that names the node in a table of seeds or of nodes."""
    found = [i for i, name in enumerate(names) if plain(name) in _ID_COLUMNS]
    if len(found) > 1:
        listed = " and ".join(names[i] for i in found)
        raise InputError(f"{table} has the columns {listed}. Keep only the one that holds the ids.")
    return found[0] if found else None

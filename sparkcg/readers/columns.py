"""What the names of columns tell."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.cells import (
    Cells,
    are_moments,
    are_times,
    column_of,
    could_be_ends,
    share_found,
)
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
_BOOKKEEPING = (
    r"|index|unnamed\d*|no|key|since|(created|updated)at|type|label|year|.*(time|timestamp|date)"
)
_NOT_AN_END = re.compile(f"{_BOOKKEEPING}|(edge|row)?id|weight|value|count|score|rating")
# Such a column holds ends only if no other pair does.
_OFTEN_A_TIME = re.compile(
    r"t[012s]?|start|begin|onset|end|stop|terminus|day|week|month|step|period"
)
_ABOUT_PEOPLE = re.compile(
    r"(node|vertex|user|account|person|author|coauthor|name|id|friend|member|customer|contact|"
    r"character|actor|employee|manager|neighbou?r|start|end|head|tail|left|right)+[12ab]?"
)
_ABOUT_GROUPS = re.compile(
    "(camp|class|classroom|cluster|community|ego|graph|group|hamlet|interview|net|network|sch|"
    "school|site|study|team|vil|vill|village)(id|no|nr|num|number|code|name)?"
)

Sample = Callable[[], Sequence[Cells]]  # gives a table's first rows
KnownNames = Callable[[Cells], object]  # true if a row has names that a reader is looking for


class EdgeColumns(NamedTuple):
    source: int
    target: int
    weight: int | None = None
    type: int | None = None  # Gephi's
    group: int | None = None  # that of --within

    @property
    def wanted(self) -> dict[str, int]:
        """By role, the columns that are read."""
        return {role: column for role, column in self._asdict().items() if column is not None}

    def others(self, names: Sequence[str]) -> list[int]:
        return [column for column in range(len(names)) if column not in self]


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
        stem = keys[first][:-1]
        ends = keys[first][-1:] + keys[second][-1:]
        twins = stem == keys[second][:-1] and ends in ("01", "12", "ab", "uv", "ij")
        if twins and (stem in ("", "v") or _ABOUT_PEOPLE.fullmatch(stem)):
            return first, second
    return None


def is_about_people(name: str) -> bool:
    return bool(_ABOUT_PEOPLE.fullmatch(plain(name)))


def is_about_groups(name: str) -> bool:
    return bool(_ABOUT_GROUPS.fullmatch(plain(name)))


def is_no_amount(name: str) -> bool:
    """Whether numbers under this name would be times, ids or the like."""
    return bool(re.fullmatch(f"{_BOOKKEEPING}|{_OFTEN_A_TIME.pattern}|from|to|.*id", plain(name)))


def sound_like_a_header(names: Sequence[str]) -> bool:
    return "weight" in map(plain, names) or sum(map(is_about_people, names)) >= 2


def find_column(table: str, names: Sequence[str], flag: str, wanted: str | int) -> int:
    """A column given by name, in any case and with any marks, or by its number from 1."""
    if isinstance(wanted, str) and wanted:
        for spelling in (str, str.lower, plain):
            if (known := [spelling(name) for name in names]).count(spelling(wanted)) == 1:
                return known.index(spelling(wanted))
    if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if list(names).count(str(wanted)) == 1:  # pandas calls a column without a name 0
        return list(names).index(str(wanted))
    has = f"Its columns are {', '.join(names)}" if any(names) else f"It has {len(names)}, unnamed"
    raise InputError(f"{table} has no single column {wanted!r} for {flag}. {has}.")


def named(names: Sequence[str], wanted: str) -> int | None:
    return next((i for i, name in enumerate(names) if plain(name) == plain(wanted)), None)


def choose_columns(
    table: str,
    names: Sequence[str],
    options: ReadOptions,
    sample: Sample = list,
    *,
    guess: bool = True,
    index: Sequence[int] = (),
) -> EdgeColumns:
    """`names` are empty if there is no header, and `index` has the columns of a pandas index.

    Without `guess`, a choice among several likely ends is an error.
    """

    def given(flag: str, wanted: str | int | None) -> int | None:
        return None if wanted is None else find_column(table, names, flag, wanted)

    source = given("--source", options.get("source"))
    target = given("--target", options.get("target"))
    group = given("--within", options.get("within"))
    weight = None if wants_no_weights(options) else given("--weight", options.get("weight"))
    if "weight" not in options and named(names, "weight") not in (source, target):
        weight = named(names, "weight")

    if source is None or target is None:
        search = _Search(table, names, sample, guess, index, {source, target, weight, group})
        first, second = search.ends(wanted=[source, target].count(None))
        if source is None:
            source = second if first == target else first
        if target is None:
            target = first if second == source else second
    used = [column for column in (source, target, weight, group) if column is not None]
    if len(set(used)) < len(used):
        raise InputError(
            f"{table}: --source, --target, --weight and --within must be different columns."
        )
    kind = next((i for i, name in enumerate(names) if plain(name) in ("type", "typ", "tipo")), None)
    return EdgeColumns(source, target, weight, kind, group)


class _Search(NamedTuple):
    """For the ends that no flag has named."""

    table: str
    names: Sequence[str]
    sample: Sample
    guess: bool
    index_columns: Sequence[int]
    taken: set[int | None]

    def ends(self, wanted: int) -> tuple[int, int]:
        names = self.names
        by_role = named_ends(names)
        twins = twin_ends(names)
        if (
            by_role
            and twins
            and set(by_role).isdisjoint(twins)
            and plain(names[by_role[0]]) == "from"
        ):
            found = None  # person1, person2, from, to: those could be years
        else:
            found = (
                by_role
                or twins
                or self._in_index(wanted)
                or self._by_own_id(wanted)
                or self._untold(wanted)
            )
        if found is None:
            has = f"the columns {', '.join(names)}" if any(names) else f"{len(names)} column(s)"
            raise InputError(
                f"{self.table} needs a source and a target (src and dst), but has {has}. "
                "Name them with --source and --target."
            )
        return found

    def _in_index(self, wanted: int) -> tuple[int, int] | None:
        """Grouping puts the ends into the index. Other indexes only label the rows."""
        levels = [column for column in self.index_columns if column not in self.taken]
        others = [at for at in range(len(self.names)) if at not in self.taken.union(levels)]
        ends = [*levels, *others][:2]
        if wanted < 2 or len(levels) not in (1, 2) or len(ends) < 2:
            return None
        has_named_pair = len(levels) == 2 and not any(
            self.names[at].startswith("index") for at in levels
        )
        if has_named_pair or len(others) < 2:
            return ends[0], ends[1]
        if self._could_be_ends(*ends) and not self._could_be_ends(*others[:2]):
            return ends[0], ends[1]
        return None

    def _by_own_id(self, wanted: int) -> tuple[int, int] | None:
        """A column id mostly numbers the edges. In a table of people, another one points to it."""
        own = named(self.names, "id")
        others = [at for at in range(len(self.names)) if at not in {own, *self.taken}]
        if own is None or own in self.taken or wanted < 2 or len(others) < 2:
            return None
        ids = column_of(self.sample(), own)
        pointing = [at for at in others if share_found(column_of(self.sample(), at), ids) > 0.8]
        if pointing == others[:1] and not self._could_be_ends(*others[:2]):
            return own, pointing[0]
        return None

    def _could_be_ends(self, one: int, other: int) -> bool:
        return could_be_ends(column_of(self.sample(), one), column_of(self.sample(), other))

    def _untold(self, wanted: int) -> tuple[int, int] | None:
        taken = self.taken.union(self.index_columns if len(self.index_columns) < 3 else ())
        has_choice = len(self.names) - len(taken - {None}) > wanted
        rows = self.sample() if has_choice else []
        times = _times(self.names, rows) if wanted == 2 else set()
        found = _untold_ends(self.names, taken | times, wanted, rows if self.guess else [])
        if found and times and not any(self.names):
            log.warning(
                "%s seems to begin with a time, so columns %d and %d are taken as the ends. "
                "If not, give --source and --target.",
                self.table,
                found[0] + 1,
                found[1] + 1,
            )
        return found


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

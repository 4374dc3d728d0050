"""What the names of columns tell."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from sparkcg.errors import InputError
from sparkcg.readers.cells import (
    NUMBER,
    Cells,
    are_moments,
    are_times,
    column_of,
    could_be_ends,
    share_found,
)
from sparkcg.readers.options import ReadOptions, wants_no_weights

_ONE_NOUN = "node|vertex|user|account|person|author|name|label|id"
_NOUN = f"(?:{_ONE_NOUN})*"
_OF_NEO4J = ("_start", "_end")  # without the mark, they could be times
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
        _OF_NEO4J,
    ]
]
_NOT_AN_END = re.compile(
    r"|index|unnamed\d*|no|key|since|(created|updated)at|type|label|year|.*(time|timestamp|date)"
    "|(edge|row)?id|weight|value|count|score|rating|amount"
)
_AN_ID = re.compile(r"(?i:.*(key|code|number|[^a-z](id|no|nr|num)))|.*[a-z]I[dD]|[a-z]{4,}id")
_DEED = re.compile(rf"(\w{{3,}})\w?[eo]r{_NOUN}(email)? \1\w?(ee|ed(?=.)){_NOUN}(email)?")
_A_RELATION = re.compile(r"(manager|boss|supervisor|parent|mentor|friend|reportsto|\w+edby)(id)?")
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
    keys = [name if name in _OF_NEO4J else plain(name) for name in names]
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


def sound_like_a_header(names: Sequence[str]) -> bool:
    of_ids = [is_about_people(name) or name.lower().endswith(("_id", "_email")) for name in names]
    return "weight" in map(plain, names) or sum(of_ids) >= 2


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
        by_role = named_ends(self.names)
        twins = twin_ends(self.names)
        are_rivals = by_role and twins and set(by_role).isdisjoint(twins)
        may_be_span = by_role and plain(self.names[by_role[0]]) == "from" and self.names[2:]
        if by_role and may_be_span and (are_rivals or are_moments(self._cells(by_role[0]))):
            raise self._doubt()  # person1, person2, from, to: those could be years
        named_pair = by_role or twins or self._in_index(wanted)
        return named_pair or self._by_deed() or self._by_own_id(wanted) or self._untold(wanted)

    def _by_deed(self) -> tuple[int, int] | None:
        """Such as payer and payee, unless two other names say that they are of people."""
        keys = {at: plain(name) for at, name in enumerate(self.names[:50]) if at not in self.taken}
        if sum(is_about_people(key) for key in keys.values() if key != "id") > 1:
            return None
        for doer, other in permutations(keys, 2):
            if _DEED.fullmatch(f"{keys[doer]} {keys[other]}"):
                return min(doer, other), max(doer, other)
        return None

    def _doubt(self) -> InputError:
        names = self.names
        has = f"the columns {', '.join(names)}" if any(names) else f"{len(names)} column(s)"
        return InputError(
            f"{self.table} needs a source and a target (src and dst), but has {has}. "
            "Name them with --source and --target."
        )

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
        keys = {at: plain(self.names[at]) for at in others}
        people = [at for at in others if is_about_people(keys[at]) and keys[at] != "name"]
        pointing = [at for at in others if share_found(self._cells(at), self._cells(own)) > 0.8]
        of_ids = [at for at in others if keys[at].endswith("id")]
        named_ids = [at for at in people if at in of_ids]
        related = [at for at in {*pointing, *of_ids} if _A_RELATION.fullmatch(keys[at])]
        if len({*people, *related}) > 1:
            return None
        if related:
            return own, related[0]
        is_pointed_to = pointing == others[:1] and not self._could_be_ends(*others[:2])
        if not (partners := pointing if is_pointed_to else named_ids):
            return None
        for at in {*others} - {*partners}:  # any small numbers seem to point to a row's number
            are_alike = _are_numbers(self._cells(at) + self._cells(own))
            if _AN_ID.fullmatch(self.names[at]) or (
                are_alike and not _NOT_AN_END.fullmatch(keys[at])
            ):
                raise self._doubt()
        return own, partners[0]

    def _cells(self, column: int) -> list[str]:
        return column_of(self.sample(), column)

    def _could_be_ends(self, one: int, other: int) -> bool:
        return could_be_ends(self._cells(one), self._cells(other))

    def _untold(self, wanted: int) -> tuple[int, int]:
        """The first likely columns, unless there is real doubt."""
        taken = self.taken.union(self.index_columns if len(self.index_columns) < 3 else ())
        has_choice = len(self.names) - len(taken - {None}) > wanted
        times = _times(self.names, self.sample()) if has_choice and wanted == 2 else set()
        keys = [plain(name) for name in self.names]
        free = [at for at in range(len(keys)) if at not in taken | times]
        likely = [at for at in free if not _NOT_AN_END.fullmatch(keys[at])]
        people = [at for at in likely if _ABOUT_PEOPLE.fullmatch(keys[at])]
        who = {re.sub("(id|name)$", "", keys[at]) for at in people}  # user_id, user_name: one
        are_two = len(people) == wanted == 2 and len(who) == len({keys[at] for at in people})
        ends = people if are_two else likely if len(likely) >= wanted else free
        has_rivals = len(ends) > wanted and any(keys)
        if len(ends) < wanted or (has_rivals and not (self.guess and self._stand_out(ends[:20]))):
            raise self._doubt()
        # One name may tell its role though the other does not.
        if wanted == 2 and any(end.fullmatch(keys[ends[0]]) for _, end in _ROLES[:3]):
            return ends[1], ends[0]
        return ends[0], ends[wanted - 1]

    def _stand_out(self, columns: list[int]) -> bool:
        """Whether the first two do. One sign against them may be chance, but two are not."""
        firsts, seconds = map(self._cells, columns[:2])
        is_row_key = len(set(firsts)) == len(firsts)
        are_people = [is_about_people(self.names[column]) for column in columns]
        is_key_of_things = is_row_key and are_people[1] and not are_people[0]
        ids = [set(self._cells(column)) - {""} for column in columns]
        share_nobody, *others_share_nobody = (a.isdisjoint(b) for a, b in combinations(ids, 2))
        if share_nobody and not all(others_share_nobody):
            return False
        for rival in columns[2:]:
            name = self.names[rival]
            is_named_as_id = bool(_AN_ID.fullmatch(name)) or is_about_people(name)
            pairs_up = any(self._could_be_ends(rival, other) for other in columns if other != rival)
            is_an_amount = _are_numbers(self._cells(rival)) and not _are_numbers(seconds)
            signs = is_row_key + is_key_of_things + share_nobody + is_named_as_id + pairs_up
            if signs >= 2 and (is_named_as_id or not is_an_amount):
                return False
        return bool(firsts)


def _are_numbers(cells: Cells) -> bool:
    return all(NUMBER.fullmatch(cell) for cell in cells if cell)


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

"""Which column of a node table or a history plays which role.

`--column` decides first, then a column that is named as the role is, and then the usual names.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from sparkcg.errors import InputError, logger_for, unknown
from sparkcg.readers.columns import find_column, named, plain

log = logger_for(__name__)


class Kind(NamedTuple):
    title: str
    argument: str  # also the name of its sheet in a workbook, or its file in an archive
    roles: tuple[str, ...]  # beside id


NODE_TABLE = Kind(
    "The node table",
    "nodes",
    ("threshold", "payoff_a", "payoff_b", "adopted", "candidate", "cost", "value"),
)
HISTORY = Kind("The history", "history", ("time", "product", "seed", "adopted"))
SEEDS = Kind("The table of seeds", "seeds", ())
_ROLES = list(dict.fromkeys(["id", *NODE_TABLE.roles, *HISTORY.roles]))
_ROLES_WITH_A_FLAG = ("accept", "group", "outside", "within", "source", "target", "weight")

_PERSON = (
    "(?:account|actor|author|buyer|client|contact|cust|customer|ego|employee|farmer|hh|household|"
    "individual|member|node|participant|patient|person|player|pupil|respondent|student|subject|"
    "subscriber|u|user|vertex)"
)
_PLACE = "(?:city|company|country|county|firm|hospital|state)"
_PRODUCT = (
    "(?:app|article|campaign|cascade|feature|hashtag|innovation|item|launch|meme|policy|product|"
    "sku|tag|technology|topic|url)"
)
_KEY = "(?:id|no|nr|num|number|key|code)"
_UNIT = "(?:date|time|datetime|timestamp|ts|epoch|year|month|week|day|period)"
_VERB = "(?:adopt|bought|convert|creat|first|install|join|order|purchas|sign|subscrib|us)"

# By role, patterns for names without their case and marks. An earlier pattern rules out later ones.
_USUAL_NAMES = {
    "id": [
        "nodes?|nodeid|userid|seeds?",
        f"{_PERSON}(?:{_KEY}|name|email)?|id{_PERSON}|screenname",
        f"{_PLACE}(?:{_KEY}|name?)?|name|email",
    ],
    "time": [
        "time|toa|date",
        f"t|when|duration|{_UNIT}(?:{_KEY}|of.*|{_VERB}.*|utc|ms)?|.*{_UNIT}(?:utc)?|"
        ".*(?:ed|bought)(?:at|on)|first(?:purchase|order|use|seen)",
    ],
    "product": [f"{_PRODUCT}(?:{_KEY}|name)?"],
    "seed": ["seeded|isseed"],
    "adopted": ["adopt|adopter|converted|event|hasadopted|isadopted|observed"],
    "censored": ["cens|(?:is)?censor(?:ed)?"],
}


@dataclass(frozen=True)
class Naming:
    """What the user has said about their tables."""

    columns: Mapping[str, str | int] = field(default_factory=dict)  # by role
    within: str | int | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, column: object, within: str | int | None, encoding: str | None = None) -> "Naming":
        """`column` is a mapping, or texts of the form ROLE=NAME."""
        columns: dict[str, str | int] = {}
        for role, name in _pairs_in(column):
            if role in _ROLES_WITH_A_FLAG:
                fix = f"Give --{role} {name!r} in its place."
                raise InputError(f"--column has no role {role}. {fix}")
            if role not in _ROLES:
                raise unknown("role for --column", role, _ROLES)
            if columns.setdefault(role, name) != name:
                raise InputError(f"--column gives {role} twice. A role has one column.")
        return cls(columns, within, encoding)

    def warn_of_unused(self, kinds: Sequence[Kind]) -> None:
        """`kinds` are those of the tables that were given."""
        used = {role for kind in kinds for role in ("id", *kind.roles)}
        for role in self.columns:
            if role not in used:
                tables = "--nodes" if role in ("id", *NODE_TABLE.roles) else "--history"
                log.warning("--column %s= is not used: it names a column of %s.", role, tables)

    def knows(self, kind: Kind, names: Sequence[str]) -> bool:
        """Whether a row has the name of a column of ids."""
        if "id" in self.columns and not str(self.columns["id"]).isdigit():
            is_given = str(self.columns["id"]).lower() in map(str.lower, names)
            if is_given or kind is not SEEDS:
                return is_given
        return any(plain(name) == "id" or is_usual("id", name) for name in names)


def _pairs_in(column: object) -> list[tuple[str, str | int]]:
    if column is None:
        return []
    if isinstance(column, Mapping):
        return [
            (str(role), name if isinstance(name, int) else str(name))
            for role, name in column.items()
        ]
    texts = column if isinstance(column, Iterable) and not isinstance(column, str) else [column]
    pairs: list[tuple[str, str | int]] = []
    for text in map(str, texts):
        role, _, name = text.partition("=")
        if not name:
            raise InputError(f"--column takes ROLE=NAME, such as id=customer_id; got {text!r}.")
        pairs.append((role.strip().lower(), name))
    return pairs


def is_usual(role: str, name: str) -> bool:
    return any(re.fullmatch(pattern, plain(name)) for pattern in _USUAL_NAMES[role])


class Roles:
    """`found` has the column of each role that has one so far."""

    def __init__(self, table: str, names: Sequence[str], kind: Kind, naming: Naming) -> None:
        self.found: dict[str, int] = {}
        self._table = table
        self._names = names
        self._kind = kind
        self._ruled_out: set[str] = set()  # roles that --column says no column has
        roles = ("id", *kind.roles)
        for role, name in naming.columns.items():
            is_for_another_table = kind is SEEDS and named(names, str(name)) is None
            if str(name).lower() == "none" and named(names, "none") is None:
                self._ruled_out.add(role)
            elif role in roles and not is_for_another_table:
                self.found[role] = find_column(table, names, f"--column {role}=", name)
        if len(set(self.found.values())) < len(self.found):
            raise InputError("--column gives one column two roles. Each needs its own.")
        if isinstance(naming.within, str):
            self.take_named("within", naming.within)
        for role in roles:
            self.take_named(role, role)

    @property
    def unused(self) -> list[int]:
        return [column for column in range(len(self._names)) if column not in self.found.values()]

    def take_flagged(self, role: str, name: str | int) -> None:
        """The column that a flag of its own names. It may have another role too."""
        self.found[role] = find_column(self._table, self._names, f"--{role}", name)

    def take_named(self, role: str, name: str) -> None:
        columns = [column for column in self.unused if plain(self._names[column]) == plain(name)]
        if role in self.found or role in self._ruled_out or not columns:
            return
        if len(columns) > 1:
            raise InputError(f"{self._table} has the column {name} twice. Keep one.")
        self.found[role] = columns[0]

    def fitting(self, role: str) -> list[int]:
        """The unused columns that have a usual name for the role."""
        for pattern in [] if role in self._ruled_out else _USUAL_NAMES[role]:
            names = {column: plain(self._names[column]) for column in self.unused}
            if columns := [column for column in names if re.fullmatch(pattern, names[column])]:
                return columns
        return []

    def take_usual(self, role: str) -> None:
        columns = [] if role in self.found else self.fitting(role)
        if len(columns) > 1:
            listed = " and ".join(self._names[column] for column in columns)
            raise self._lacking(role, f"needs one column for {role}, but {listed} fit")
        if columns:
            self.found[role] = columns[0]

    def require(self, role: str, fallback: Sequence[int] = ()) -> None:
        self.take_usual(role)
        if role not in self.found and len(fallback) == 1 and fallback[0] in self.unused:
            self.found[role] = fallback[0]
        if role not in self.found:
            raise self._lacking(role, f"needs a column {role}")

    def require_any(self) -> None:
        if self.found.keys().isdisjoint(self._kind.roles):
            raise self._lacking("ROLE", f"has none of the columns {', '.join(self._kind.roles)}")

    def warn_of_near_misses(self) -> None:
        lacking = set(self._kind.roles) - set(self.found) - self._ruled_out
        for name in (self._names[column] for column in self.unused):
            meant = get_close_matches(name.lower(), lacking, 1, 0.8)
            if meant and meant != [name.lower()]:
                log.warning("The column %s is not used. Did you mean %s?", name, meant[0])

    def _lacking(self, role: str, problem: str) -> InputError:
        return InputError(
            f"{self._table} {problem}. It has: {', '.join(self._names)}. "
            f"Say which with --column {role}=NAME."
        )

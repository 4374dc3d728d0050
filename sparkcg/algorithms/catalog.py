"""What is known of each algorithm. Refusals, `auto`, the help and the report all read this.

It imports nothing heavy, so that `--help` stays quick.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from sparkcg.errors import InputError, unknown
from sparkcg.games import Kind

if TYPE_CHECKING:
    from sparkcg.algorithms.problem import Picks, Problem

AUTO = "auto"


class Style(NamedTuple):
    label: str
    colour: str  # from palettes that survive colour blindness
    marker: str


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    name: str  # for --algorithm
    style: Style
    function: str  # in this folder: from a `Problem` to `Picks`, which state its guarantee
    kernels: tuple[str, ...]
    options: tuple[str, ...]  # that it honours, besides the limits, which all do
    samples: Kind | None = Kind.SNAPSHOTS  # None if it ranks nodes without playing the game
    variant_of: str | None = None  # then that is the `algorithm` of its results
    ignores: tuple[str, ...] = ()  # columns that count only in its gains and spread
    graphframes: bool = False
    submodular: bool | None = None  # the kind of spread that it is made for, if only one
    is_checked: bool = False  # its seeds must hold their own beside Degree's, and get fresh gains
    wants_start: bool = False  # under a deadline, it is given the seeds that auto picks without one
    aim: str | None = None  # the flag that asks for it, if its aim is not the spread
    compared: bool = True  # by default
    elsewhere: tuple[str, ...] = ()  # the names under which people look for it
    reason: str | None = field(default=None, compare=False)  # if `auto` chose it

    @property
    def is_baseline(self) -> bool:
        return self.samples is None

    @property
    def family(self) -> str:
        return self.variant_of or self.name

    def pick(self, problem: Problem) -> Picks:
        run: Callable[[Problem], Picks] = resolve_name(f"sparkcg.algorithms.{self.function}")
        return run(problem)


DEFAULT = Algorithm(
    name="greedy++",
    style=Style("Greedy++", "#0072B2", "o"),
    function="greedy_plus:greedy_plus",
    kernels=("gains", "queue"),
    options=("snapshots", "checkpoint"),
    elsewhere=("celf", "celf++", "lazy"),
)
THOROUGH = replace(
    DEFAULT,
    name="thorough",
    style=Style("Thorough", "#332288", "p"),
    function="greedy_plus:thoroughly",
    variant_of=DEFAULT.name,
    is_checked=True,
    compared=False,
    elsewhere=(),
)
RACE = replace(
    THOROUGH,
    name="race",
    style=Style("Race", "#44AA99", ">"),
    function="race:on_snapshots",
    options=("snapshots",),
)
BATCHES = replace(
    RACE,
    name="batches",
    style=Style("Batches", "#999933", "<"),
    function="batched_greedy:on_snapshots",
    kernels=("gains", "spread"),
)
COMPONENTS = replace(
    RACE,
    name="components",
    style=Style("Components", "#882255", "h"),
    function="batched_greedy:on_components",
    kernels=("components", "queue"),
    samples=Kind.COMPONENTS,
)
RIS = Algorithm(
    name="ris",
    style=Style("RIS", "#CC79A7", "D"),
    function="ris:ris",
    kernels=("reverse", "coverage", "queue"),
    options=("epsilon",),
    samples=Kind.REVERSE_SETS,
    submodular=True,
    is_checked=True,
    elsewhere=("imm", "tim", "tim+", "opim", "opim-c", "subsim"),
)
SEARCH = Algorithm(
    name="search",
    style=Style("Search", "#D55E00", "P"),
    function="search:search",
    kernels=("gains", "queue", "spread"),
    options=("snapshots", "effort"),
    submodular=False,
    is_checked=True,
)
HUBS_FIRST = replace(
    RIS,
    name="hubs-first",
    style=Style("Hubs first", "#AA4499", "d"),
    function="ris.hubs_first:hubs_first",
    variant_of=RIS.name,
    wants_start=True,
    compared=False,
    elsewhere=(),
)
EXCHANGE = replace(
    SEARCH,
    name="exchange",
    style=Style("Exchange", "#661100", "H"),
    function="search.from_start:from_start",
    kernels=("gains", "spread"),
    variant_of=SEARCH.name,
    wants_start=True,
    compared=False,
)
_GREEDY = Algorithm(
    name="greedy",
    style=Style("Greedy", "#56B4E9", "x"),
    function="plain_greedy:greedy",
    kernels=("gains",),
    options=("snapshots", "checkpoint"),
    compared=False,
)
_DEGREE = Algorithm(
    name="degree",
    style=Style("Degree", "#E69F00", "s"),
    function="baselines:by_degree",
    kernels=(),
    options=(),
    ignores=("threshold", "value", "acceptance"),
    samples=None,
    graphframes=True,
)
_PAGERANK = replace(
    _DEGREE,
    name="pagerank",
    style=Style("PageRank", "#009E73", "^"),
    function="baselines:by_pagerank",
    options=("damping",),
)
_RANDOM = replace(
    _DEGREE,
    name="random",
    style=Style("Random", "#777777", "v"),
    function="baselines:at_random",
    graphframes=False,
)
_FRIENDS = replace(
    _RANDOM,
    name="friends",
    style=Style("Friends", "#8C6D31", "X"),
    function="baselines:by_nomination",
    compared=False,
    elsewhere=("nomination", "acquaintance"),
)
OWN_VALUE = replace(
    _RANDOM,
    name="own-value",
    style=Style("Own value", "#332288", "8"),
    function="baselines:by_own_value",
    ignores=("threshold",),
    compared=False,
)
DEGREE_VALUE = replace(
    OWN_VALUE,
    name="degree-value",
    style=Style("Degree and value", "#661100", "p"),
    function="baselines:by_degree_value",
)
# It picks for several models, from what another algorithm finds for each. --hedge asks for it.
HEDGE = Algorithm(
    name="hedge",
    style=Style("Hedged", "#000000", "*"),
    function="hedge:hedge",
    kernels=("gains",),
    options=("snapshots", "effort"),
    is_checked=True,
    aim="--hedge",
)
# These pick for the worst-off group, beside what another algorithm finds for the spread.
FAIR = replace(
    HEDGE,
    name="fair",
    style=Style("Fair", "#117733", "*"),
    function="fair:on_snapshots",
    aim="--fair",
)
FAIR_ON_SETS = replace(
    FAIR,
    function="fair:on_sets",
    kernels=("reverse",),
    options=("effort",),
    samples=Kind.REVERSE_SETS,
)
AIMS = {each.name: each for each in (HEDGE, FAIR)}
_PLAYERS = DEFAULT, THOROUGH, RACE, BATCHES, COMPONENTS, RIS, HUBS_FIRST, SEARCH, EXCHANGE, _GREEDY
_BASELINES = _DEGREE, _PAGERANK, _RANDOM, _FRIENDS, OWN_VALUE, DEGREE_VALUE
ALGORITHMS = {each.name: each for each in (*_PLAYERS, *_BASELINES)}
NAMES = (AUTO, *ALGORITHMS)


def named(given: object) -> Algorithm | None:
    """None stands for `auto`."""
    name = str(given).lower()
    for each in ALGORITHMS.values():
        if name in each.elsewhere:
            raise InputError(f"Unknown algorithm {given!r}. Ours of that kind is {each.name!r}.")
    if name in AIMS:
        raise InputError(f"The method {name} is for select with {AIMS[name].aim}.")
    if name not in NAMES:
        raise unknown("algorithm", given, NAMES)
    return ALGORITHMS.get(name)


def style_of(name: str) -> Style:
    return Style("Auto", "#000000", "*") if name == AUTO else (ALGORITHMS | AIMS)[name].style


def users_of(option: str) -> str:
    return ", ".join(name for name, each in ALGORITHMS.items() if option in each.options)

"""What is known of each algorithm. Refusals, `auto`, the help and the report all read this.

It imports nothing heavy, so that `--help` stays quick.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from sparkcg.errors import InputError, unknown

if TYPE_CHECKING:
    from sparkcg.algorithms.shared.problem import Picks, Problem
    from sparkcg.samples.game import Game

AUTO = "auto"


class Style(NamedTuple):
    label: str
    colour: str  # Okabe and Ito's palette, which survives colour blindness
    marker: str


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    name: str
    style: Style
    function: str  # in this folder: from a `Problem` to `Picks`, which state its guarantee
    kernels: tuple[str, ...]
    options: tuple[str, ...]  # that it honours, besides the limits, which all do
    refuses: tuple[str, ...] = ()  # columns of the node table
    ignores: tuple[str, ...] = ()  # columns that count only in its gains and spread
    reverse: bool = False  # it samples reverse-reachable sets, which few models have
    sample: str = "snapshot"  # what it picks on
    is_baseline: bool = False  # it ranks nodes without playing the game
    graphframes: bool = False
    submodular: bool | None = None  # the kind of spread that it is made for, if only one
    best_for: Callable[[Game], bool] = lambda _: False  # among those, where `auto` takes it
    relies_on_submodularity: bool = False  # it runs under any model, but may then do badly
    compared: bool = True  # by default
    elsewhere: tuple[str, ...] = ()  # the names under which people look for it

    def pick(self, problem: Problem) -> Picks:
        run: Callable[[Problem], Picks] = resolve_name(f"sparkcg.algorithms.{self.function}")
        return run(problem)


DEFAULT = Algorithm(
    name="greedy++",
    style=Style("Greedy++", "#0072B2", "o"),
    function="greedy_plus:greedy_plus",
    kernels=("gains", "queue"),
    options=("snapshots", "checkpoint"),
    relies_on_submodularity=True,
    elsewhere=("celf", "celf++", "lazy"),
)
# What `auto` takes for an Independent Cascade that is too wide for `ris`, to match its seeds.
THOROUGH = replace(DEFAULT, function="greedy_plus:thoroughly")
# And what it takes for a large graph, and for a wide Independent Cascade on an undirected one.
RACED = replace(DEFAULT, function="raced:on_snapshots", options=("snapshots",))
ON_COMPONENTS = replace(
    RACED,
    function="raced:on_components",
    kernels=("components", "queue"),
    sample="live-tie sample",
)
RIS = Algorithm(
    name="ris",
    style=Style("RIS", "#CC79A7", "D"),
    function="ris:ris",
    kernels=("reverse", "coverage", "queue"),
    options=("epsilon",),
    refuses=("threshold",),
    reverse=True,
    sample="reverse-reachable set",
    submodular=True,
    best_for=lambda game: resolve_name("sparkcg.algorithms.ris:suits")(game),
    elsewhere=("imm", "tim", "tim+", "opim", "opim-c", "subsim"),
)
_SEARCH = Algorithm(
    name="search",
    style=Style("Search", "#D55E00", "P"),
    function="search:search",
    kernels=("gains", "queue", "spread"),
    options=("snapshots", "effort"),
    submodular=False,
    best_for=lambda _: True,
)
_GREEDY = Algorithm(
    name="greedy",
    style=Style("Greedy", "#56B4E9", "x"),
    function="greedy:greedy",
    kernels=("gains",),
    options=("snapshots", "checkpoint"),
    relies_on_submodularity=True,
    compared=False,
)
_DEGREE = Algorithm(
    name="degree",
    style=Style("Degree", "#E69F00", "s"),
    function="baselines:by_degree",
    kernels=(),
    options=(),
    ignores=("threshold", "value", "acceptance"),
    is_baseline=True,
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
# It picks for several models, from what another algorithm finds for each. --hedge asks for it.
HEDGE = Algorithm(
    name="hedge",
    style=Style("Hedged", "#000000", "*"),
    function="hedge:hedge",
    sample="sample",
    kernels=("gains",),
    options=("snapshots", "effort"),
)
ALGORITHMS = {
    each.name: each
    for each in (DEFAULT, RIS, _SEARCH, _GREEDY, _DEGREE, _PAGERANK, _RANDOM, _FRIENDS)
}
NAMES = (AUTO, *ALGORITHMS)


def named(given: object) -> Algorithm | None:
    """None stands for `auto`."""
    name = str(given).lower()
    for each in ALGORITHMS.values():
        if name in each.elsewhere:
            raise InputError(f"Unknown algorithm {given!r}. Ours of that kind is {each.name!r}.")
    if name not in NAMES:
        raise unknown("algorithm", given, NAMES)
    return ALGORITHMS.get(name)


def style_of(name: str) -> Style:
    return Style("Auto", "#000000", "*") if name == AUTO else ALGORITHMS[name].style


def users_of(option: str) -> str:
    return ", ".join(name for name, each in ALGORITHMS.items() if option in each.options)

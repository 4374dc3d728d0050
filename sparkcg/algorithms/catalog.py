"""The algorithms by name."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from sparkcg import progress
from sparkcg.algorithms import baselines
from sparkcg.algorithms.game import Game, Picks
from sparkcg.algorithms.greedy import DEFAULT_SIMULATIONS, greedy
from sparkcg.algorithms.greedy_plus import default_snapshots, greedy_plus
from sparkcg.algorithms.guarantee import greedy_guarantee
from sparkcg.algorithms.ris import ris
from sparkcg.algorithms.search import search
from sparkcg.checkpoint import Checkpoint, digest
from sparkcg.engines.centrality import Centrality
from sparkcg.errors import InputError, unknown
from sparkcg.memory import DEFAULT_BUDGET, parse_size
from sparkcg.model import Model
from sparkcg.options import real_number, whole_number
from sparkcg.results import Guarantee

log = logging.getLogger(__name__)

LARGE = 100_000  # edges
BASELINES = ("degree", "pagerank", "random")
NAMES = ("greedy++", "greedy", "ris", "search", *BASELINES, "auto")
RESUMABLE = ("greedy++", "greedy")
ON_GRAPHFRAMES = frozenset({"degree", "pagerank"})


@dataclass(frozen=True)
class Request:
    """What the user asks of an algorithm."""

    k: int
    snapshots: int | None
    damping: float
    epsilon: float
    effort: float
    memory: int
    checkpoint: Path | None = None

    @staticmethod
    def checked(
        *,
        k: object,
        snapshots: object,
        damping: object,
        epsilon: object,
        effort: object,
        memory: object,
        checkpoint: Any = None,
    ) -> Request:
        return Request(
            k=whole_number("k", k, least=1),
            snapshots=None if snapshots is None else whole_number("snapshots", snapshots, least=1),
            damping=real_number("damping", damping, "from 0 to below 1", lambda x: 0 <= x < 1),
            epsilon=real_number("epsilon", epsilon, "above 0, up to 0.6", lambda x: 0 < x <= 0.6),
            effort=real_number("effort", effort, "from 0 to 10^6", lambda x: 0 <= x <= 10**6),
            memory=parse_size(DEFAULT_BUDGET if memory is None else memory),
            checkpoint=None if checkpoint is None else Path(checkpoint).expanduser(),
        )

    def check_fits(self, nodes: int) -> None:
        if self.k > nodes:
            raise InputError(f"k is {self.k}, but the graph has {nodes} nodes. Lower k.")


def checked_name(algorithm: object) -> str:
    name = str(algorithm).lower()
    if name not in NAMES:
        raise unknown("algorithm", algorithm, NAMES)
    return name


def objection(name: str, model: Model, request: Request) -> str | None:
    """Why an algorithm cannot do what is asked, if it cannot."""
    if request.checkpoint and name not in RESUMABLE:
        return f"{name} has no rounds to resume. Leave out --checkpoint."
    return no_reverse_sampling(name, model) if name == "ris" else None


def no_reverse_sampling(what: str, model: Model) -> str | None:
    if model.exponent is None:
        return (
            f"{what} needs linear, concave or power:A with A <= 1; {model.name} is none of those."
        )
    return None


def resolve(name: str, model: Model, request: Request) -> str:
    """The algorithm to run: the best that applies for `auto`, else `name` if it applies."""
    if name == "auto":
        # Under concave models the sets are huge, and Greedy++ does as well in less time.
        best = "ris" if model.exponent == 1 else "greedy++" if model.submodular else "search"
        return "greedy++" if objection(best, model, request) else best
    if problem := objection(name, model, request):
        raise InputError(problem)
    return name


def suggest_auto(game: Game, request: Request) -> None:
    """Point out when the default is a poor choice."""
    best = resolve("auto", game.model, request)
    if best == "search":
        log.info(
            "This model is not submodular, so --algorithm auto is likely to find better seeds."
        )
    elif best == "ris" and game.graph.info.edges >= LARGE:
        log.info("On a graph this large, --algorithm auto is faster for the linear model.")


def kernels_of(name: str) -> set[str]:
    if name == "ris":
        return {"reverse"}
    return {"spread"} if name in BASELINES else {"gains", "spread"}


def pick(name: str, game: Game, request: Request, centrality: Callable[[], Centrality]) -> Picks:
    """Run an algorithm. A baseline's picks come without gains; see `with_gains`."""
    if name in RESUMABLE:
        default = DEFAULT_SIMULATIONS if name == "greedy" else default_snapshots(game.graph)
        snapshots = game.samples(request.snapshots or default)
        checkpoint = _open_checkpoint(request.checkpoint, name, game, snapshots)
        return (greedy if name == "greedy" else greedy_plus)(game, request.k, snapshots, checkpoint)
    if name == "ris":
        return ris(game, request.k, request.epsilon, request.memory)
    if name == "search":
        return search(
            game, request.k, request.snapshots or default_snapshots(game.graph), request.effort
        )
    progress.report(f"Ranking by {name}")
    if name == "random":
        ranking, computed_by = baselines.at_random(game.graph, game.rng), "driver"
    elif name == "degree":
        ranking, computed_by = baselines.by_degree(game.graph, centrality()), centrality().name
    else:
        ranking = baselines.by_pagerank(game.graph, centrality(), request.damping)
        computed_by = centrality().name
    return Picks(ranking[: request.k].tolist(), [], 0, computed_by)


def _open_checkpoint(path: Path | None, name: str, game: Game, snapshots: int) -> Checkpoint:
    if path is None:
        return Checkpoint()
    graph = game.graph
    run = {
        "graph": digest((graph._ids, graph._offsets, graph._targets, graph._weights)),
        "algorithm": name,
        "model": game.model.token,
        "rng": game.rng,
        "number of snapshots": snapshots,
    }
    return Checkpoint(path, run)


def with_gains(picks: Picks, game: Game, request: Request) -> Picks:
    """Measure missing gains on the snapshots that Greedy++ would use, so that they compare."""
    if picks.gains:
        return picks
    fixed = game.snapshots(request.snapshots or default_snapshots(game.graph))
    count, (totals, _) = fixed.count, fixed.sums(picks.nodes)
    return replace(picks, gains=(np.diff(totals) / count).tolist(), snapshots=count)


def guarantee_of(name: str, game: Game, request: Request) -> Guarantee:
    if name in BASELINES:
        return Guarantee(False, f"none, as {name} does not look at the spread")
    if name == "ris":
        share = f"{1 - 1 / math.e - request.epsilon:.0%}"
        return Guarantee(
            True,
            f"the seeds reach 1 - 1/e - epsilon ({share}) of the best spread, with 99% confidence",
        )
    return greedy_guarantee(game.model)

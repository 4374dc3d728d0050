"""The algorithms by name."""

from __future__ import annotations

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
from sparkcg.checkpoint import Checkpoint, digest
from sparkcg.engines.centrality import Centrality
from sparkcg.errors import InputError, unknown
from sparkcg.kernels.data import Stream
from sparkcg.options import real_number, whole_number
from sparkcg.results import Guarantee

BASELINES = ("degree", "pagerank", "random")
NAMES = ("greedy++", "greedy", *BASELINES)
RESUMABLE = ("greedy++", "greedy")
ON_GRAPHFRAMES = frozenset({"degree", "pagerank"})


@dataclass(frozen=True)
class Request:
    """What the user asks of an algorithm."""

    k: int
    snapshots: int | None
    damping: float
    checkpoint: Path | None = None

    @staticmethod
    def checked(
        *, k: object, snapshots: object, damping: object, checkpoint: Any = None
    ) -> Request:
        return Request(
            k=whole_number("k", k, least=1),
            snapshots=None if snapshots is None else whole_number("snapshots", snapshots, least=1),
            damping=real_number("damping", damping, "from 0 to below 1", lambda x: 0 <= x < 1),
            checkpoint=None if checkpoint is None else Path(checkpoint).expanduser(),
        )

    def check_honoured_by(self, name: str) -> None:
        if self.checkpoint and name not in RESUMABLE:
            raise InputError(f"{name} has no rounds to resume. Leave out --checkpoint.")

    def check_fits(self, nodes: int) -> None:
        if self.k > nodes:
            raise InputError(f"k is {self.k}, but the graph has {nodes} nodes. Lower k.")


def checked_name(algorithm: object) -> str:
    name = str(algorithm).lower()
    if name not in NAMES:
        raise unknown("algorithm", algorithm, NAMES)
    return name


def pick(name: str, game: Game, request: Request, centrality: Callable[[], Centrality]) -> Picks:
    """Run an algorithm. A baseline's picks come without gains; see `with_gains`."""
    if name in RESUMABLE:
        default = DEFAULT_SIMULATIONS if name == "greedy" else default_snapshots(game.graph)
        snapshots = game.samples(request.snapshots or default)
        checkpoint = _open_checkpoint(request.checkpoint, name, game, snapshots)
        return (greedy if name == "greedy" else greedy_plus)(game, request.k, snapshots, checkpoint)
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
    count = game.samples(request.snapshots or default_snapshots(game.graph))
    totals, _ = game.spread_sums(picks.nodes, count, Stream.SELECTION)
    return replace(picks, gains=(np.diff(totals) / count).tolist(), snapshots=count)


def guarantee_of(name: str, game: Game) -> Guarantee:
    if name in BASELINES:
        return Guarantee(False, f"none, as {name} does not look at the spread")
    return greedy_guarantee(game.model)

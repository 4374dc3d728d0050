"""Running an algorithm by its name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparkcg.algorithms import baselines
from sparkcg.algorithms.greedy import DEFAULT_SIMULATIONS, greedy
from sparkcg.algorithms.greedy_plus import default_snapshots, greedy_plus
from sparkcg.algorithms.ris import ris
from sparkcg.algorithms.search import search
from sparkcg.algorithms.shared.checkpoint import Checkpoint, digest
from sparkcg.algorithms.shared.guarantee import greedy_guarantee, no_guarantee, ris_guarantee
from sparkcg.algorithms.shared.limits import Limits
from sparkcg.algorithms.shared.rounds import better_pass
from sparkcg.engines.centrality import Centrality
from sparkcg.graph import csr_of
from sparkcg.results import Guarantee
from sparkcg.run.choice import BASELINES
from sparkcg.run.request import Request
from sparkcg.samples.game import Game, Picks
from sparkcg.support import progress


def kernels_of(name: str) -> set[str]:
    return (
        {"reverse"} if name == "ris" else {"spread"} if name in BASELINES else {"gains", "spread"}
    )


def pick(
    name: str, game: Game, request: Request, limits: Limits, centrality: Callable[[], Centrality]
) -> Picks:
    """A baseline's picks come without gains; see `with_gains`."""
    default = DEFAULT_SIMULATIONS if name == "greedy" else default_snapshots(game.graph)
    snapshots = game.samples(request.snapshots or default)
    if name in ("greedy++", "greedy"):
        checkpoint = _open_checkpoint(name, game, request, snapshots)
        algorithm = greedy if name == "greedy" else greedy_plus
        return better_pass(algorithm, game, snapshots, limits, checkpoint)
    if name == "ris":
        assert limits.k
        return ris(game, limits.k, request.epsilon, request.memory)
    if name == "search":
        return search(game, limits, snapshots, request.effort)

    progress.report(f"Ranking by {name}")
    if name == "random":
        return Picks(limits.first_of(baselines.at_random(game.graph, game.rng)), [], 0, "driver")
    if name == "degree":
        ranking = baselines.by_degree(game.graph, centrality())
    else:
        ranking = baselines.by_pagerank(game.graph, centrality(), request.damping)
    return Picks(limits.first_of(ranking), [], 0, centrality().name)


def _open_checkpoint(name: str, game: Game, request: Request, snapshots: int) -> Checkpoint:
    if request.checkpoint is None:
        return Checkpoint()
    csr, table = csr_of(game.graph).merged(), game.campaign
    columns = (table.thresholds, table.adopted, table.excluded, table.costs, table.values)
    run = {
        "graph": digest((csr.ids.values, csr.offsets, csr.targets, csr.weights)),
        "algorithm": name,
        "model": game.model.token,
        "rng": game.rng,
        "number of snapshots": snapshots,
        "budget": request.budget,
        "node table": digest(columns) if any(map(len, columns)) else None,
    }
    return Checkpoint(request.checkpoint, run)


def with_gains(picks: Picks, game: Game, request: Request) -> Picks:
    """Measure missing gains on the snapshots that Greedy++ would use, so that they compare."""
    if picks.gains:
        return picks
    fixed = game.snapshots(request.snapshots or default_snapshots(game.graph))
    gains = [game.mean(gain, fixed.count) for gain in np.diff(fixed.sums(picks.nodes)[0])]
    return replace(picks, gains=gains, snapshots=fixed.count)


def guarantee_of(name: str, game: Game, request: Request, limits: Limits) -> Guarantee:
    if name in BASELINES:
        return no_guarantee(f"{name} does not look at the spread")
    return ris_guarantee(request.epsilon) if name == "ris" else greedy_guarantee(game, limits)

"""The paper's baselines: Degree, PageRank and Random.

Each ranks all nodes without playing the game, and takes from the top whoever fits the limits.
"""

from collections.abc import Callable

import numpy as np

from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.engines.shared import Shared
from sparkcg.graph import Csr
from sparkcg.kernels.data import Array, Network, Stream
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.model import as_model
from sparkcg.randomness import RandomStream
from sparkcg.samples.game import Game

_DIGITS = 10  # of a score, beyond which the order of a sum shows


def by_degree(problem: Problem) -> Picks:
    centrality = problem.game.engine.centrality
    ranking = degree_ranking(problem.game, centrality.out_weights)
    return _from_top(problem, ranking, "degree", centrality.name)


def degree_ranking(game: Game, out_weights: Callable[[Shared], Array]) -> Array:
    """Nodes from the largest weighted out-degree down."""
    graph = _as_read(game)
    if game.csr.units is None:
        return _highest_first(out_weights(graph))
    return _highest_first(_rounded(out_weights(_in_one_unit(graph, game.csr))))


def by_pagerank(problem: Problem) -> Picks:
    """Nodes by PageRank on the reversed edges, so that rank flows to those who influence."""
    centrality = problem.game.engine.centrality
    ranks = centrality.pagerank(_as_read(problem.game), problem.settings.damping)
    return _from_top(problem, _highest_first(_rounded(ranks)), "pagerank", centrality.name)


def at_random(problem: Problem) -> Picks:
    random = RandomStream(problem.game.rng, Stream.RANDOM_SEEDS)
    return _from_top(problem, random.permutation(problem.game.graph.info.nodes), "random", "driver")


def _as_read(game: Game) -> Shared:
    """The graph's own weights, whatever the model makes of them."""
    return game.under(as_model("linear")).network


def _in_one_unit(graph: Shared, csr: Csr) -> Shared:
    """Rounded weights have a unit for each target. Adding up a node's arcs needs a common one."""
    assert csr.units is not None
    units = csr.units[csr.targets]
    weights = csr.weights * (units / units.max())
    largest_degree = np.diff(csr.offsets).max()
    scale = 2.0**62 / weights.max() / largest_degree
    whole = np.rint(weights * scale).astype(np.int64)
    return Shared.of(Network(*graph.arrays)._replace(weights=whole), scratch=0)


def _rounded(scores: Array) -> Array:
    """Scores that differ only by the order of a sum become equal, and so go to the smaller id."""
    return np.round(scores / max(scores.max(), 1e-300), _DIGITS)


def _highest_first(scores: Array) -> Array:
    return np.argsort(-scores, kind="stable")


def _from_top(problem: Problem, ranking: Array, name: str, computed_by: str) -> Picks:
    seeds = problem.limits.first_that_fit(ranking)
    guarantee = no_guarantee(f"{name} does not look at the spread")
    return Picks(seeds, [], 0, guarantee, computed_by)

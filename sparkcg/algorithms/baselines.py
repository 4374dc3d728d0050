"""The baselines: the paper's Degree, PageRank and Random, and the field's friend nomination.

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
from sparkcg.support.parallel import slices

_DIGITS = 10  # of a score, beyond which the order of a sum shows
_ARCS_AT_ONCE = 2**20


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


def by_nomination(problem: Problem) -> Picks:
    """Ask a random person, and seed a random one of those who influence them (Kim et al. 2015).

    If people are asked at random moments, a node is first named after an exponential time, whose
    rate is its chance of being named at one asking. Those whom nobody can name come last.
    """
    rates = _naming_rates(problem.game.csr.merged())
    random = RandomStream(problem.game.rng, Stream.FRIENDS)
    waits = -np.log1p(-random.uniforms(len(rates)))
    is_never_named = rates == 0
    first_named = waits / np.where(is_never_named, 1, rates)
    return _from_top(problem, np.lexsort((first_named, is_never_named)), "friends", "driver")


def _naming_rates(csr: Csr) -> Array:
    """By node, how many would name it if everyone were asked once."""
    nodes = len(csr.totals)
    contacts = np.zeros(nodes)
    for arcs in slices(len(csr.targets), max(nodes, _ARCS_AT_ONCE)):
        contacts += np.bincount(csr.targets[arcs], minlength=nodes)
    rates = np.zeros(nodes)
    for arcs in slices(len(csr.targets), _ARCS_AT_ONCE):
        numbers = np.arange(arcs.start, arcs.stop, dtype=csr.offsets.dtype)
        sources = csr.offsets.searchsorted(numbers, "right") - 1
        np.add.at(rates, sources, 1 / contacts[csr.targets[arcs]])
    return rates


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

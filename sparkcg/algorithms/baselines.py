"""The paper's baselines. They rank nodes without playing the game."""

import numpy as np

from sparkcg.algorithms.shared.guarantee import no_guarantee
from sparkcg.algorithms.shared.limits import Basket
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.engines.base import Shared
from sparkcg.kernels.data import Array, Network, Stream, stream_key
from sparkcg.model import as_model


def by_degree(problem: Problem) -> Picks:
    """Nodes from the largest weighted out-degree down."""
    csr, shared, centrality = problem.game.csr, _as_read(problem), problem.game.engine.centrality
    if csr.units is not None:
        # Rounded weights have a unit for each target. Adding them up needs a common one.
        units = csr.units[csr.targets]
        weights = csr.weights * (units / units.max())
        scale = 2.0**62 / weights.max() / np.diff(csr.offsets).max()
        network = Network(*shared.arrays)._replace(
            weights=np.rint(weights * scale).astype(np.int64)
        )
        shared = Shared.of(network, scratch=0)
    scores = centrality.out_weights(shared)
    scores = scores if csr.units is None else _rounded(scores)
    return _lowest_first(problem, -scores, "degree", centrality.name)


def by_pagerank(problem: Problem) -> Picks:
    """Nodes by PageRank on the reversed edges, so that rank flows to those who influence."""
    centrality = problem.game.engine.centrality
    ranks = centrality.pagerank(_as_read(problem), problem.settings.damping)
    return _lowest_first(problem, -_rounded(ranks), "pagerank", centrality.name)


def at_random(problem: Problem) -> Picks:
    # A bit generator's raw output is the same in every NumPy version; its shuffles are not.
    bits = np.random.PCG64(int(stream_key(problem.game.rng, Stream.RANDOM_SEEDS)))
    return _lowest_first(problem, bits.random_raw(len(problem.limits.costs)), "random", "driver")


def _as_read(problem: Problem) -> Shared:
    """The graph's own weights, whatever the model makes of them."""
    return problem.game.under(as_model("linear")).network


def _rounded(scores: Array) -> Array:
    """Scores that differ only by the order of a sum become equal, and so go to the smaller id."""
    return np.round(scores / max(scores.max(), 1e-300), 10)


def _lowest_first(problem: Problem, keys: Array, name: str, computed_by: str) -> Picks:
    seeds = Basket(problem.limits).filled_from(np.argsort(keys, kind="stable"))
    reason = f"{name} does not look at the spread"
    return Picks(seeds, [], 0, no_guarantee(reason), computed_by)

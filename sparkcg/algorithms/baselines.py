"""The paper's baselines. They rank nodes without playing the game."""

import numpy as np

from sparkcg.engines.centrality import Centrality
from sparkcg.graph import Arcs, Graph, csr_of
from sparkcg.kernels.data import Array, Stream, stream_key


def by_degree(graph: Graph, centrality: Centrality) -> Array:
    """Nodes from the largest weighted out-degree down."""
    arcs = csr_of(graph).arcs()
    if (unit := csr_of(graph).units) is not None:
        # Rounded weights have a unit for each target. Adding them up needs a common one.
        units = unit[arcs.dst]
        weights = arcs.weight * (units / units.max())
        scale = 2.0**62 / weights.max() / np.bincount(arcs.src).max()
        arcs = arcs._replace(weight=np.rint(weights * scale).astype(np.int64))
        return _descending(_rounded(centrality.out_weights(graph.info.nodes, arcs)))
    return _descending(centrality.out_weights(graph.info.nodes, arcs))


def by_pagerank(graph: Graph, centrality: Centrality, damping: float) -> Array:
    """Nodes by PageRank on the reversed edges, so that rank flows to those who influence."""
    src, dst, weight = csr_of(graph).arcs()
    ranks = centrality.pagerank(graph.info.nodes, Arcs(dst, src, weight), damping)
    return _descending(_rounded(ranks))


def at_random(graph: Graph, rng: int) -> Array:
    # A bit generator's raw output is the same in every NumPy version; its shuffles are not.
    bits = np.random.PCG64(int(stream_key(rng, Stream.RANDOM_SEEDS))).random_raw(graph.info.nodes)
    return np.argsort(bits, kind="stable")


def _rounded(scores: Array) -> Array:
    """Scores that differ only by the order of a sum become equal, and so go to the smaller id."""
    return np.round(scores / max(scores.max(), 1e-300), 10)


def _descending(scores: Array) -> Array:
    return np.argsort(-scores, kind="stable")

"""The graph turned around, for the walks that make reverse-reachable sets."""

import numpy as np

from sparkcg.engines.base import Shared
from sparkcg.kernels.coverage import invert
from sparkcg.kernels.data import Array, Network, read_only
from sparkcg.kernels.reverse import Ties
from sparkcg.model import Weighing
from sparkcg.samples.game import Game
from sparkcg.support.memory import require

_NODES_AT_ONCE = 2**16


def share_ties(game: Game) -> Shared:
    """For `ties_in` to read."""
    triggers, csr = game.model.triggers, game.weighed.csr
    # Where a node draws one tie, those that stand as often as they weigh spare it a search.
    only_one = triggers is not None and triggers.exponent == 1 and not triggers.independent
    few = csr.totals.sum(dtype=float) <= min(3 * len(csr.targets), 2**24)
    if (repeated := bool(only_one and few and len(csr.weights) > 1)) not in game.weighed.ties:
        game.weighed.ties[repeated] = _turned(game, repeated)
    return game.weighed.ties[repeated]


def _turned(game: Game, repeated: bool) -> Shared:
    """A plain undirected graph is its own reverse, and is shipped once."""
    network = Network(*game.network.arrays)
    offsets, sources, weights = network.offsets, network.targets, network.weights
    csr, by_shares = game.weighed.csr, game.model.weighing is Weighing.SHARES
    weighted, symmetric = len(weights) > 1, not game.graph.info.directed and csr.units is None
    if by_shares and symmetric and not weighted and not len(network.values):
        return game.network
    if not symmetric:
        require(sources.nbytes, "Reverse sampling", "Use a driver with more memory, or greedy++.")
        starts, sources = np.zeros(len(offsets) + 1, np.int64), np.empty_like(sources)
        places = np.empty(len(sources) if weighted else 0, np.uint32)
        invert(offsets.astype(np.int64), network.targets, starts, sources, places)
        offsets, weights = starts[:-1].astype(np.uint32), weights[places]
    if repeated:
        offsets = np.append(0, csr.totals.cumsum()).astype(np.uint32)
        sources, weighted = sources.repeat(weights), False
    ends = _ends(offsets, weights, csr.totals) if weighted else np.empty(0)
    spans = np.empty(0) if by_shares else network.totals / np.maximum(csr.totals, 1)
    roots = np.cumsum(network.values) / max(1, network.values.sum())
    ties = Ties(offsets, sources, ends, spans, roots, network.adopted)
    return Shared.of(ties, game.network.scratch)


def ties_in(arrays: tuple[Array, ...]) -> Ties:
    if len(arrays) == len(Ties._fields):
        return Ties(*arrays)
    network, nothing = Network(*arrays), read_only(np.empty(0))
    return Ties(network.offsets, network.targets, nothing, nothing, nothing, network.adopted)


def _ends(offsets: Array, weights: Array, totals: Array) -> Array:
    ends = np.empty(len(weights))
    for first in range(0, len(totals), _NODES_AT_ONCE):
        bounds = offsets[first : first + _NODES_AT_ONCE + 1]
        arcs, degrees = slice(bounds[0], bounds[-1]), np.diff(bounds)
        # The running sum may wrap around, which leaves differences within a node exact.
        running = np.concatenate([[0], np.cumsum(weights[arcs], dtype=np.int64)])
        before = running[bounds[:-1] - bounds[0]].repeat(degrees)
        ends[arcs] = (running[1:] - before) / totals[first : first + len(degrees)].repeat(degrees)
    return ends

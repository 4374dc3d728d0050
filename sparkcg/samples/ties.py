"""The graph turned around, for the walks that make reverse-reachable sets."""

import numpy as np

from sparkcg.engines.base import Shared
from sparkcg.kernels.coverage import invert
from sparkcg.kernels.data import Network
from sparkcg.kernels.reverse import Ties
from sparkcg.samples.game import Game


def share_ties(game: Game) -> Shared:
    network = Network(*game.network.arrays)
    offsets, sources, weights = network.offsets, network.targets, network.weights
    weighted, ends = len(weights) > 1, np.empty(0)
    if game.graph.info.directed or game.csr.units is not None:
        starts, sources = np.zeros(len(offsets) + 1, np.int64), np.empty_like(sources)
        places = np.empty(len(sources) if weighted else 0, np.uint32)
        invert(offsets.astype(np.int64), network.targets.copy(), starts, sources, places)
        offsets, weights = starts[:-1].astype(np.uint32), weights[places]
    if weighted:
        # The running sum may wrap around, which leaves differences within a node exact.
        running = np.concatenate([[0], np.cumsum(weights, dtype=np.int64)])
        degrees = np.diff(offsets)
        before = running[offsets[:-1]].repeat(degrees)
        ends = (running[1:] - before) / game.csr.totals.repeat(degrees)
    roots = np.cumsum(network.values) / max(1, network.values.sum())
    return Shared.of(Ties(offsets, sources, ends, roots, network.adopted), scratch=5 * len(offsets))

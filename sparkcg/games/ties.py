"""What a node's own ties say of it, before any cascade is played."""

import numpy as np

from sparkcg.kernels.data import Array, Network
from sparkcg.kernels.swaps import add_influence
from sparkcg.model import Model
from sparkcg.samples.base import Nodes, as_array
from sparkcg.support.parallel import slices

_ARCS_AT_ONCE = 2**20


def connections_of(network: Network) -> Array:
    """By node, itself and its ties."""
    return _if_it_accepts(network, 1.0 + np.diff(network.offsets))


def influence_of(network: Network, nodes: Nodes) -> Array:
    """By node, itself and, if it is among `nodes`, its share of each neighbour's ties."""
    influence = np.zeros(len(network.totals))
    add_influence(network, as_array(nodes), influence)
    return _if_it_accepts(network, 1 + influence)


def _if_it_accepts(network: Network, scores: Array) -> Array:
    """A score above 0 stays so."""
    return scores * np.maximum(network.acceptance, 1e-9) if len(network.acceptance) else scores


def expected_from(network: Network, model: Model, worths: Array) -> Array:
    """For each row: by node, its neighbours' worths times its chance of converting each alone."""
    expected = np.zeros_like(worths)
    has_worth = worths[0] > 0
    for part in slices(len(network.targets), _ARCS_AT_ONCE):
        arcs = part.start + np.flatnonzero(has_worth[network.targets[part]])
        targets = network.targets[arcs]
        shares = network.weights[arcs % len(network.weights)] / network.totals[targets]
        chances = model.chance_at(shares)
        if len(network.fixed):
            fixed = network.fixed[targets]
            chances = np.where(np.isnan(fixed), chances, shares >= fixed)
        sources = network.offsets.searchsorted(arcs.astype(network.offsets.dtype), "right") - 1
        for sums, row in zip(expected, worths, strict=True):
            np.add.at(sums, sources, chances * row[targets])
    return expected

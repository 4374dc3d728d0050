"""What the baselines rank by. No score plays the game."""

from collections.abc import Callable

import numpy as np

from sparkcg.engines.shared import Shared
from sparkcg.graph import Csr
from sparkcg.kernels.contacts import sum_over_contacts
from sparkcg.kernels.data import Array, Network, read_only
from sparkcg.samples.base import Nodes, as_array
from sparkcg.support.parallel import slices

_DIGITS = 10  # of a score, beyond which the order of a sum shows
_ARCS_AT_ONCE = 2**20


def degrees(graph: Shared, csr: Csr, out_weights: Callable[[Shared], Array]) -> Array:
    """By node, the weight of the arcs that leave it."""
    if csr.units is None:
        return out_weights(graph)
    # Rounded weights have a unit for each target. Adding up a node's arcs needs a common one.
    units = csr.units[csr.targets]
    weights = csr.weights * (units / units.max())
    scale = 2.0**62 / weights.max() / np.diff(csr.offsets).max()
    whole = np.rint(weights * scale).astype(np.int64)
    in_one_unit = Shared.of(Network(*graph.arrays)._replace(weights=whole), scratch=0)
    return rounded(out_weights(in_one_unit))


def naming_rates(csr: Csr) -> Array:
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


def with_contacts(values: Array, csr: Csr) -> Array:
    """By node, its own value and those of the people whom it influences."""
    sums: Array = values + contacts_of(range(len(values)), csr, values)
    return sums


def contacts_of(nodes: Nodes, csr: Csr, worths: Array | None = None) -> Array:
    """How many people each influences, or their `worths` together."""
    worths = np.empty(0) if worths is None else worths
    arcs = read_only(csr.offsets), read_only(csr.targets)
    return sum_over_contacts(*arcs, worths, as_array(nodes))


def rounded(scores: Array) -> Array:
    """Scores that differ only by the order of a sum become equal, and so go to the smaller id."""
    return np.round(scores / max(scores.max(), 1e-300), _DIGITS)

"""Comparing like with like.

The well-connected and the active adopt more, influence or not, and they are also the most exposed.
So a person's *keenness*, by which their outside rate is multiplied, may vary smoothly with their
number of contacts and with how many other products they adopted. People who agree in both numbers
are of one *kind*. Kinds are far fewer than people, so the work is done by kind where it can be.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array

# Each coefficient has a normal prior of this width. It is too wide to matter, but it keeps an
# estimate finite where a small history parts the adopters from the others completely.
PRIOR_WIDTH = 5.0

_LARGEST_LOG = 30.0
_LEAST_VARIANCE = 1e-9  # a mix of traits that varies less than this is the same for everyone


class Kinds(NamedTuple):
    usual: Array  # by person: their kind in a launch whose product they did not adopt
    as_adopter: Array  # and in one whose product they did, which does not count as another
    traits: Array  # a row for each kind; the log of its keenness is a weighted sum of these

    def in_launch(self, launch: Launch) -> Array:
        return np.where(launch.times == NEVER, self.usual, self.as_adopter)

    def keenness(self, coefficients: Array) -> Array:
        return bounded_exp(self.traits @ coefficients)


def bounded_exp(logs: Array) -> Array:
    """An optimizer may try a wild step, and must be able to come back from it."""
    bounded: Array = np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG))
    return bounded


def kinds_of(contact_counts: Array, launches: Sequence[Launch]) -> Kinds:
    adopted = np.zeros(len(contact_counts), np.int64)
    for launch in launches:
        adopted += launch.times != NEVER
    # Whoever adopted every product has no usual kind, and whoever adopted none is no adopter.
    others = np.stack([adopted, adopted - 1]).clip(0, len(launches) - 1)
    keys, kinds = np.unique((contact_counts * len(launches) + others).ravel(), return_inverse=True)
    traits = _traits(*np.divmod(keys, len(launches)))
    usual, as_adopter = kinds.astype(np.int32).reshape(others.shape)
    return Kinds(usual, as_adopter, _uncorrelated(traits, np.bincount(kinds)))


def _traits(contacts: Array, other_products: Array) -> Array:
    """Quadratics in the logarithms. Bands and exact strata did worse in trials.

    The two further terms let the curve follow a rate in proportion to the contacts down to none.
    """
    connected = np.log1p(contacts)
    active = np.log1p(other_products)
    at_the_low_end = [1 / (1 + contacts), contacts == 0]
    return np.column_stack([connected, connected**2, *at_the_low_end, active, active**2])


def _uncorrelated(traits: Array, people: Array) -> Array:
    """Their principal components over so many `people` of each kind, with a variance of 1."""
    weights = people / people.sum()
    centred = traits - weights @ traits
    variances, axes = np.linalg.eigh((centred.T * weights) @ centred)
    varies = variances > _LEAST_VARIANCE
    components: Array = centred @ (axes[:, varies] / np.sqrt(variances[varies]))
    return components

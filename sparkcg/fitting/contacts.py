"""The graph as a fit needs it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sparkcg.graph import Csr
from sparkcg.kernels.data import Array


class Contacts(NamedTuple):
    shares: sparse.csr_array  # entry (u, v) is u's share of the ties into v
    counts: Array  # by person: how many others can influence them
    tries: Array  # by person: the weight of all their ties, which ic:P takes as so many tries

    def typical_share(self, exponent: float) -> float:
        """Of one tie: the geometric mean, in which each counts by how likely it is to convince."""
        some = self.shares.data[:: 1 + self.shares.nnz // 10**6]
        if not len(some):
            return 1.0
        return float(np.exp(np.average(np.log(some), weights=(some / some.max()) ** exponent)))


def contacts_of(csr: Csr, people: int) -> Contacts:
    """Those beyond the graph's nodes have no ties."""
    csr = csr.merged()
    without_ties = (0, people - len(csr.totals))
    offsets = np.pad(csr.offsets, without_ties, "edge")
    shares = csr.weights / csr.totals[csr.targets]
    tries = csr.totals * (csr.unit if csr.units is None else csr.units)
    return Contacts(
        shares=sparse.csr_array((shares, csr.targets, offsets), shape=(people, people)),
        counts=np.bincount(csr.targets, minlength=people),
        tries=np.pad(tries, without_ties),
    )

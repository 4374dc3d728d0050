"""The smallest of the groups' shares, then the next smallest, and so on.

Each group counts with the *weight* exp(-share / softness), and their sum is to be made small.
The smaller the softness, the more only the worst-off group counts. Only changes in weights are ever
added up, so a group that nobody can help drops out exactly, and leaves the say to the next.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from sparkcg.kernels.data import Array
from sparkcg.kernels.weights import Reliefs, best_in_turn


@dataclass(frozen=True)
class Evenness:
    softness: float

    def prefers(self, shares: Array, others: Array) -> bool:
        pairs = np.sort([shares, others])
        pairs = pairs[:, pairs[0] != pairs[1]]
        weights = np.exp((pairs.min(initial=1) - pairs) / self.softness)
        return bool(weights[0].sum() < weights[1].sum())

    def best_rows(self, shares: Array, rises: csr_array, prices: Array, count: int) -> Array:
        """So many for their price, each on top of those before it, as if their `rises` added up.

        `rises` has a row for each candidate, with what it adds to each share.
        """
        least = shares[rises.indices].min(initial=1)
        weights = np.exp(np.minimum(least - shares, 0) / self.softness)
        parts = -np.expm1(-rises.data / self.softness)
        reliefs = Reliefs(rises.indptr.astype(np.int64), rises.indices.astype(np.int64), parts)
        return best_in_turn(reliefs, weights, prices, min(count, len(prices)))

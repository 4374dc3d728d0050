"""A cheap stand-in for costly samples, which is good near one seed set."""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Objective


class LinearApproximation:
    """Each node of the sorted `pool` has one fixed gain, whoever the other seeds are.

    That is what it adds to the `anchor` seeds or, for one of those, what they lose without it.
    """

    def __init__(self, samples: Objective, pool: Array, anchor: list[int]) -> None:
        self._pool = pool
        self._gains = samples.gains(anchor, pool, "hedge, gains").astype(float)
        # A seed adds most when it comes first, so the lesser of both orders is nearer its loss.
        forwards = samples.totals(anchor).astype(float)
        backwards = samples.totals(anchor[::-1]).astype(float)
        losses = np.minimum(np.diff(forwards), np.diff(backwards)[::-1])
        self._gains[self._places(anchor)] = losses
        self._intercept = forwards[-1] - losses.sum()

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        gains: Array = self._gains[self._places(candidates)]
        return gains

    def totals(self, seeds: list[int]) -> Array:
        return np.append(self._intercept, self.gains([], seeds)).cumsum()

    def _places(self, nodes: Nodes) -> Array:
        return np.searchsorted(self._pool, nodes)

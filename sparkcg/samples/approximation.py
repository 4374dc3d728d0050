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
        self._anchor = anchor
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

    def correct(self, seeds: list[int], total: float) -> None:
        """Learn the true total of these seeds. The error is put down to how they differ."""
        joined = np.setdiff1d(seeds, self._anchor)
        left = np.setdiff1d(self._anchor, seeds)
        error = (total - self.totals(seeds)[-1]) / (len(joined) + len(left))
        self._gains[self._places(joined)] += error
        self._gains[self._places(left)] -= error
        self._intercept += error * len(left)

    def _places(self, nodes: Nodes) -> Array:
        return np.searchsorted(self._pool, nodes)

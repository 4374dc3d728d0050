"""A cheap stand-in for costly samples, which is good near one seed set."""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Samples


class Tangent:
    """Each node of the sorted `pool` is worth what it adds to the `anchor`, or takes from it."""

    def __init__(self, samples: Samples, pool: Array, anchor: list[int]) -> None:
        self.count, self.mean, self.work = samples.count, samples.mean, samples.work
        self._pool, self._anchor = pool, anchor
        self._worth = samples.gains(anchor, pool, "hedge, gains").astype(float)
        # A seed adds most when it comes first, so the lesser of both orders is nearer its loss.
        forth, back = (samples.totals(order).astype(float) for order in (anchor, anchor[::-1]))
        self._worth[self._places(anchor)] = np.minimum(np.diff(forth), np.diff(back)[::-1])
        self._base = forth[-1] - self.gains([], anchor).sum()

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        worth: Array = self._worth[self._places(candidates)]
        return worth

    def totals(self, seeds: list[int]) -> Array:
        return np.append(self._base, self.gains([], seeds)).cumsum()

    def correct(self, seeds: list[int], total: float) -> None:
        """Put the error at these seeds down to those that differ from the anchor."""
        joined, left = np.setdiff1d(seeds, self._anchor), np.setdiff1d(self._anchor, seeds)
        error = (total - self.totals(seeds)[-1]) / (len(joined) + len(left))
        self._worth[self._places(joined)] += error
        self._worth[self._places(left)] -= error
        self._base += error * len(left)

    def _places(self, nodes: Nodes) -> Array:
        return np.searchsorted(self._pool, nodes)

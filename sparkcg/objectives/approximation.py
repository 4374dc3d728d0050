"""A cheap stand-in for costly samples, which is good near one seed set."""

from typing import Self

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Samples, Seeded
from sparkcg.samples.pool import SeededTable


class LinearApproximation:
    """Each node of the sorted `pool` has one fixed gain, whoever the other seeds are.

    That is what it adds to the `anchor` seeds or, for one of those, what they lose without it.
    """

    def __init__(
        self, samples: Samples, pool: Array, anchor: list[int], *, submodular: bool = True
    ) -> None:
        self._pool = pool
        self._gains = samples.seeded(anchor).gains(pool, "hedge, gains").astype(float)
        # Its loss is what a seed adds last: the least of any order, unless gains can grow.
        forwards = samples.totals(anchor).astype(float)
        backwards = samples.totals(anchor[::-1]).astype(float)
        losses = (np.minimum if submodular else np.maximum)(
            np.diff(forwards), np.diff(backwards)[::-1]
        )
        self._gains[pool.searchsorted(anchor)] = losses
        self._intercept = float(forwards[-1] - losses.sum())

    def seeded(self, seeds: Nodes = ()) -> Seeded:
        state = SeededTable(self._pool, self, lambda: self._intercept)
        state.add(seeds)
        return state

    def gains(self, places: Array) -> Array:
        gains: Array = self._gains[places]
        return gains

    take = try_out = gains

    def copy(self) -> Self:
        return self

"""Several models' samples as one objective: the smallest share of each model's best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Samples

SOFTNESS = 0.01


def soft_minimum(shares: Array) -> Array:
    """Over the first axis. Unlike the minimum, it also rises with the second smallest."""
    least = shares.min(axis=0)
    soft: Array = least - SOFTNESS * np.log(np.exp((least - shares) / SOFTNESS).sum(axis=0))
    return soft


@dataclass(frozen=True)
class Mixture:
    parts: Sequence[Samples]
    bests: Array  # by model: the total of its own best seeds

    def shares(self, seeds: list[int]) -> Array:
        shares: Array = (
            np.array([each.totals(seeds)[-1] for each in self.parts], float) / self.bests
        )
        return shares

    def gains(self, seeds: list[int], candidates: Array) -> Array:
        """In shares, by model and then by candidate."""
        gains: Array = np.array([each.gains(seeds, candidates) for each in self.parts], float)
        gains /= self.bests[:, None]
        return gains

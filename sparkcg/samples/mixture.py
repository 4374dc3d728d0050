"""Several models' samples as one objective.

Under each model, seeds have a *share*: their total over that of the model's own best seeds. The
mixture's total is a soft minimum of these shares.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Objective

SOFTNESS = 0.01  # shares within about this of the smallest count too


def soft_minimum(shares: Array) -> Array:
    """Over the first axis. Unlike the minimum, it also rises with the second smallest."""
    least = shares.min(axis=0)
    soft: Array = least - SOFTNESS * np.log(np.exp((least - shares) / SOFTNESS).sum(axis=0))
    return soft


@dataclass
class Mixture:
    parts: Sequence[Objective]  # by model
    bests: Array  # by model: the total of its own best seeds

    @classmethod
    def of(cls, parts: Sequence[Objective], own_seeds: Sequence[list[int]]) -> Mixture:
        bests = [part.totals(seeds)[-1] for part, seeds in zip(parts, own_seeds, strict=True)]
        return cls(parts, np.maximum(np.array(bests, float), 1))

    def shares(self, seeds: list[int]) -> Array:
        """By model."""
        return self._prefix_shares(seeds)[:, -1]

    def totals(self, seeds: list[int]) -> Array:
        return soft_minimum(self._prefix_shares(seeds))

    def total_above(self, seeds: list[int], bar: float) -> float | None:
        """None if the seeds do no better than `bar`, which one model may be enough to show."""
        shares = np.empty(len(self.parts))
        for model in np.argsort(self.bests, kind="stable"):  # small cascades are quick to play
            shares[model] = float(self.parts[model].totals(seeds)[-1]) / self.bests[model]
            if shares[model] <= bar:
                return None
        total = float(soft_minimum(shares))
        return total if total > bar else None

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        before = self.shares(seeds)[:, None]
        gains = np.array([part.gains(seeds, candidates) for part in self.parts], float)
        rises: Array = soft_minimum(before + gains / self.bests[:, None]) - soft_minimum(before)
        return rises

    def _prefix_shares(self, seeds: list[int]) -> Array:
        """By model, and then for the first 0, 1, 2, ... seeds."""
        totals = np.array([part.totals(seeds) for part in self.parts], float)
        shares: Array = totals / self.bests[:, None]
        return shares

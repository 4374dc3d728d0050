"""The smallest of several shares, as one objective.

A *share* is what the seeds reach on some objective, over a total that counts as all of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Objective, Seeded

SOFTNESS = 0.01  # shares within about this of the smallest count too


def soft_minimum(shares: Array) -> Array:
    """Over the first axis. Unlike the minimum, it also rises with the second smallest."""
    least = shares.min(axis=0)
    soft: Array = least - SOFTNESS * np.log(np.exp((least - shares) / SOFTNESS).sum(axis=0))
    return soft


@dataclass(frozen=True)
class SmallestShare:
    parts: Sequence[Objective]
    wholes: Array  # by part

    def seeded(self, seeds: Nodes = ()) -> Seeded:
        return _SeededParts([part.seeded(seeds) for part in self.parts], self.wholes)

    def total_above(self, seeds: list[int], bar: float) -> float | None:
        """None if the seeds do no better than `bar`, which one part may be enough to show."""
        shares = np.empty(len(self.parts))
        for part in np.argsort(self.wholes, kind="stable"):  # small cascades are quick to play
            shares[part] = self.parts[part].seeded(seeds).total() / self.wholes[part]
            if shares[part] <= bar:
                return None
        total = float(soft_minimum(shares))
        return total if total > bar else None


@dataclass
class _SeededParts:
    parts: list[Seeded]
    wholes: Array
    known_shares: Array | None = None

    def add(self, nodes: Nodes) -> None:
        if self.known_shares is not None:  # which spares playing all the seeds again
            won = [part.gains_in_turn(nodes).sum() for part in self.parts]
            self.known_shares = self.known_shares + won / self.wholes
        for part in self.parts:
            part.add(nodes)

    def gains(self, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        before = self._shares()[:, None]
        gains = np.array([part.gains(candidates, why) for part in self.parts], float)
        rises: Array = soft_minimum(before + gains / self.wholes[:, None]) - soft_minimum(before)
        return rises

    def gains_in_turn(self, nodes: Nodes, why: str = "") -> Array:
        gains = np.array([part.gains_in_turn(nodes, why) for part in self.parts], float)
        shares = np.column_stack([self._shares(), gains / self.wholes[:, None]]).cumsum(axis=1)
        return np.diff(soft_minimum(shares))

    def total(self) -> float:
        return float(soft_minimum(self._shares()))

    def _shares(self) -> Array:
        if self.known_shares is None:
            self.known_shares = np.array([part.total() for part in self.parts], float) / self.wholes
        return self.known_shares

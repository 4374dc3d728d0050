"""What is known of each person, and the clock. The default says nothing."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.clock import LaunchClock
from sparkcg.ids import NodeId
from sparkcg.kernels.data import Array

# With values that add up to this at most, a sum over 2^23 samples still fits 64 bits.
TOTAL_VALUE = 2**40
MOST_SAMPLES = 2**23 - 1


class Groups(NamedTuple):
    names: list[NodeId]  # in order
    by_node: Array  # a place in `names`


@dataclass(frozen=True, eq=False)
class Campaign:
    """Arrays are by node number. An empty one stands for a column that changes nothing."""

    thresholds: Array = field(default_factory=lambda: np.empty(0))  # NaN: drawn; inf: never
    adopted: Array = field(default_factory=lambda: np.empty(0, np.uint32))  # a list of nodes
    non_candidates: Array = field(default_factory=lambda: np.empty(0, np.uint32))  # a list too
    costs: Array = field(default_factory=lambda: np.empty(0))
    values: Array = field(default_factory=lambda: np.empty(0, np.int64))  # in fixed point
    value_scale: float = 1  # what a value of 1 is in `values`
    # The chance of saying yes as a seed, if it was asked for. An earlier adopter's is 1.
    acceptance: Array = field(default_factory=lambda: np.empty(0))
    groups: Groups = field(default_factory=lambda: Groups([], np.empty(0, np.uint32)))
    is_settled: bool = False  # whether the earlier adopters' cascade is over
    clock: LaunchClock | None = None
    keenness: Array = field(default_factory=lambda: np.empty(0))  # for the clock's outside reasons

    @property
    def has_baseline(self) -> bool:
        """Whether anyone would adopt without seeds."""
        return len(self.adopted) > 0 or bool(self.clock and self.clock.has_outsiders)

    @property
    def fixes_thresholds(self) -> bool:
        """Those who never follow do not count: they leave a spread submodular."""
        return bool(np.isfinite(self.thresholds).any())

    def accepting(self, chances: Array) -> "Campaign":
        acceptance = np.array(chances, np.float64)
        acceptance[self.adopted] = 1
        return replace(self, acceptance=acceptance)

    @cached_property
    def may_decline(self) -> bool:
        return bool(self.acceptance.min(initial=1) < 1)

    @cached_property
    def mean_acceptance(self) -> float:
        """Over the candidates."""
        chances = self._candidates_chances
        return float(chances.mean()) if len(chances) else 1.0

    def acceptance_of(self, nodes: list[int] | slice) -> Array:
        """Or a single 1 that stands for them all."""
        return self.acceptance[nodes] if self.may_decline else np.ones(1)

    @property
    def _candidates_chances(self) -> Array:
        if not self.may_decline:
            return np.empty(0)
        chances: Array = self.acceptance[self.is_candidate(len(self.acceptance))]
        return chances

    def is_candidate(self, nodes: int) -> Array:
        """By node, whether it may be picked."""
        mask = np.ones(nodes, bool)
        mask[self.adopted] = False
        mask[self.non_candidates] = False
        return mask

    def total_value(self, nodes: int) -> float:
        return int(self.values.sum()) / self.value_scale if len(self.values) else nodes

    def value_of(self, nodes: Array) -> float:
        return int(self.values[nodes].sum()) / self.value_scale if len(self.values) else len(nodes)

    def values_of(self, nodes: list[int]) -> Array:
        return self.values[nodes] / self.value_scale if len(self.values) else np.ones(len(nodes))

    def fixed_values(self, nodes: int) -> Array:
        """By node, in fixed point. As floats, their sums are still exact."""
        return self.values.astype(float) if len(self.values) else np.ones(nodes)

    @cached_property
    def group_values(self) -> Array:
        """By group, its spread if all of it adopts."""
        by_node = self.groups.by_node
        return np.bincount(by_node, self.fixed_values(len(by_node))) / self.value_scale

    def columns_among(self, names: tuple[str, ...]) -> str:
        """Those that the table has, for a message."""
        chances = self._candidates_chances
        has = {
            "threshold": len(self.thresholds) > 0,
            "value": len(self.values) > 0,
            "acceptance": (chances != chances[:1]).any(),  # one chance for all favours nobody
        }
        found = " or ".join(name for name in names if has[name])
        return found.replace("threshold", "threshold (or payoff_a and payoff_b)")


def fixed_point_values(values: Array) -> tuple[Array, float]:
    """Values as integers, and their scale. Short decimals are exact."""
    finest = TOTAL_VALUE / values.max() / (values / values.max()).sum()
    for scale in (10**digits for digits in range(10) if 10**digits <= finest):
        if (np.rint(values * scale) / scale == values).all():
            return np.rint(values * scale).astype(np.int64), scale
    return np.rint(values * finest).astype(np.int64), float(finest)

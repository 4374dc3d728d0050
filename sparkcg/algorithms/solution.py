"""Seed sets, and which of two is the better."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.limits import Limits


@dataclass
class Found:
    """What a greedy run has found so far. Gains are totals over the samples."""

    seeds: list[int] = field(default_factory=list)
    gains: list[int] = field(default_factory=list)
    queue: Array = field(default_factory=lambda: np.empty(0, np.int64))  # by node: its last gain


class Solution(NamedTuple):
    """Without a goal, the better of two is the larger."""

    total: float  # what the seeds reach on the samples
    seeds: list[int]


class Merit(NamedTuple):
    """Solutions compare by how near they come to the goal, and then by their cost."""

    progress: float
    negative_cost: float

    @classmethod
    def of(cls, solution: Solution, limits: Limits, goal: int | None) -> "Merit":
        if goal is None:
            return cls(solution.total, 0)
        cost = math.fsum(limits.prices[solution.seeds].tolist())
        rounded = float(f"{cost:.14g}")  # so that 0.1 and 0.2 cost as much as 0.3
        return cls(min(solution.total, goal), -rounded)

    def raised(self, part: float) -> "Merit":
        """What it takes to do better by so much: in cost if that counts, and else in progress."""
        if self.negative_cost:
            return Merit(self.progress, (1 - part) * self.negative_cost)
        return Merit((1 + part) * self.progress, 0)

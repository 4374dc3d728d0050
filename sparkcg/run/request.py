"""What the user asks of an algorithm, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from sparkcg.algorithms.shared.limits import Limits
from sparkcg.campaign import Campaign
from sparkcg.support.checks import real_number, whole_number
from sparkcg.support.files import as_path
from sparkcg.support.memory import DEFAULT_BUDGET, parse_size

DEFAULT_K = 20


@dataclass(kw_only=True)
class Request:
    k: int | None
    budget: float | None
    snapshots: int | None
    damping: float
    epsilon: float
    effort: float
    memory: Any = None
    checkpoint: Any = None

    def __post_init__(self) -> None:
        if self.budget is not None:
            self.budget = real_number("budget", self.budget, "above 0", lambda x: 0 < x < math.inf)
        elif self.k is None:
            self.k = DEFAULT_K
        if self.k is not None:
            self.k = whole_number("k", self.k, least=1)
        if self.snapshots is not None:
            self.snapshots = whole_number("snapshots", self.snapshots, least=1)
        self.damping = real_number(
            "damping", self.damping, "from 0 to below 1", lambda x: 0 <= x < 1
        )
        self.epsilon = real_number(
            "epsilon", self.epsilon, "from 0.001 to 0.6", lambda x: 0.001 <= x <= 0.6
        )
        self.effort = real_number(
            "effort", self.effort, "from 0 to 10^6", lambda x: 0 <= x <= 10**6
        )
        self.memory = parse_size(DEFAULT_BUDGET if self.memory is None else self.memory)
        if self.checkpoint is not None:
            self.checkpoint = as_path(self.checkpoint)

    def limits(self, campaign: Campaign, nodes: int) -> Limits:
        limits = Limits(self.k, self.budget, campaign.eligible(nodes), campaign.cost_of_each(nodes))
        limits.check()
        return limits

"""The greedy loop. *Rounds* say who is next, and the run adds them until its limits end it."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sparkcg.algorithms.solution import Found
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits, SeedSet
from sparkcg.support import progress

STAGE = "Selecting seeds"
FEW_SEEDS = 100  # for so many, a job for each is affordable

Rounds = Iterator[tuple[int, Any]]  # each next seed, and its gain


class GreedyRun(SeedSet):
    def __init__(
        self, limits: Limits, start: Found, *, per_cost: bool, short_of_goal: float = math.inf
    ) -> None:
        super().__init__(limits, start.seeds)
        self.found = Found(self.seeds, list(start.gains), start.queue)
        self.prices = limits.prices if per_cost else np.broadcast_to(1.0, len(limits.prices))
        self._per_cost = per_cost
        self._short_of_goal = short_of_goal

    def play(
        self, rounds: Rounds, stage: str = "", save: Callable[[], None] = lambda: None
    ) -> None:
        short_at_first = self._short_of_goal
        won = 0
        while not self.is_full and self._short_of_goal > 0 and (pick := next(rounds, None)):
            node, gain = pick
            if gain <= 0 and self.seeds and self.limits.stops_at_zero_gain:
                return
            self.take(node)
            self.found.gains.append(gain)
            self._short_of_goal -= gain
            won += gain
            save()
            if stage:
                way_to_goal = min(1, won / short_at_first)
                progress.report(stage, max(self.fraction_used, way_to_goal), 1)

    def capped_at_goal(self, gains: Array) -> Array:
        """What goes beyond the goal is not worth paying for (Wolsey 1982)."""
        if self._per_cost and self._short_of_goal < math.inf:
            return np.minimum(gains.astype(np.int64), int(self._short_of_goal))
        return gains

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

Rounds = Iterator[tuple[list[int], list[Any]]]  # the next seeds, who fit together, and their gains


class GreedyRun(SeedSet):
    def __init__(
        self, limits: Limits, start: Found, *, per_cost: bool, short_of_goal: float = math.inf
    ) -> None:
        super().__init__(limits, start.seeds)
        self.found = Found(self.seeds, list(start.gains), start.queue)
        self.prices = limits.prices if per_cost else np.broadcast_to(1.0, len(limits.prices))
        self._per_cost = per_cost
        self._short_of_goal = short_of_goal
        self._scale: float = 1

    def change_samples(self, scale: float) -> None:
        """From now on, the rounds' gains are worth this multiple of the run's own."""
        self._scale = scale

    def play(
        self, rounds: Rounds, stage: str = "", save: Callable[[], None] = lambda: None
    ) -> None:
        short_at_first = self._short_of_goal
        won = 0
        while self.places_left and self._short_of_goal > 0 and (picks := next(rounds, None)):
            nodes = picks[0]
            gains = [gain * self._scale for gain in picks[1]]
            count = self._wanted_of(gains)
            self.take_all(nodes[:count])
            self.found.gains += gains[:count]
            won += sum(gains[:count])
            self._short_of_goal = short_at_first - won
            if count < len(nodes):
                return
            save()
            if stage:
                progress.report(stage, max(self.fraction_used, min(1, won / short_at_first)), 1)

    def _wanted_of(self, gains: list[Any]) -> int:
        """How many of these come before the goal is reached, or before one who is of no use."""
        short = self._short_of_goal
        stops_at_zero_gain = self.limits.stops_at_zero_gain
        for count, gain in enumerate(gains):
            if short <= 0 or (gain <= 0 and stops_at_zero_gain and (count or self.seeds)):
                return count
            short -= gain
        return len(gains)

    def capped_at_goal(self, gains: Array) -> Array:
        """What goes beyond the goal is not worth paying for (Wolsey 1982)."""
        if self._per_cost and self._short_of_goal < math.inf:
            return np.minimum(gains.astype(np.int64), math.ceil(self._short_of_goal / self._scale))
        return gains

"""What Greedy and Greedy++ share: limits, checkpoints, and the two passes under a budget."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Checkpoint, Rounds
from sparkcg.algorithms.shared.limits import Limits
from sparkcg.kernels.data import Array
from sparkcg.samples.game import Game, Picks

STAGE = "Selecting seeds"


@dataclass(frozen=True)
class Pass:
    """One run of a greedy algorithm, by gain or by gain per cost."""

    limits: Limits
    checkpoint: Checkpoint
    per_cost: bool

    @cached_property
    def prices(self) -> Array:
        """By node, what its gain is divided by."""
        return self.limits.costs if self.per_cost else np.ones(len(self.limits.costs))

    @property
    def _name(self) -> str:
        return "gain per cost" if self.per_cost else "gain"

    def resume(self) -> Rounds:
        return self.checkpoint.rounds(self._name)

    def not_worth_buying(self, done: Rounds, gain: int) -> bool:
        """k seeds are always delivered, but a budget is not spent on nothing."""
        return self.limits.budget is not None and gain == 0 and bool(done.seeds)

    def record(self, done: Rounds, node: int, gain: int, queue: Array | None = None) -> Rounds:
        done = Rounds(
            [*done.seeds, node], [*done.gains, gain], done.queue if queue is None else queue
        )
        self.checkpoint.save(self._name, done)
        return done


def better_pass(
    algorithm: Callable[[Game, int, Pass], Rounds],
    game: Game,
    snapshots: int,
    limits: Limits,
    checkpoint: Checkpoint,
) -> Picks:
    """With unequal costs either order can be arbitrarily bad; the better of the two cannot."""
    fixed = game.snapshots(snapshots)
    answers = []
    for per_cost in (True, False) if limits.costs_matter else (False,):
        done = algorithm(game, snapshots, Pass(limits, checkpoint, per_cost))
        gains = [game.mean(gain, fixed.count) for gain in done.gains]
        answers.append(Picks(done.seeds[: limits.k], gains[: limits.k], fixed.count))
    return max(answers, key=lambda picks: fixed.total(picks.nodes)) if answers[1:] else answers[0]

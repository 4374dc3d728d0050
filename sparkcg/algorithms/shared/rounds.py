"""What the greedy algorithms share: a pass of rounds, and two passes under a budget."""

from collections.abc import Callable, Sequence

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Checkpoint, Rounds
from sparkcg.algorithms.shared.limits import Basket, Limits, total_cost, total_for
from sparkcg.kernels.data import Array
from sparkcg.samples.base import Samples
from sparkcg.support import progress

STAGE = "Selecting seeds"


class Pass(Basket):
    """One run of a greedy algorithm, by gain or by gain per cost, from where it was saved."""

    def __init__(self, limits: Limits, checkpoint: Checkpoint, *, per_cost: bool = False) -> None:
        super().__init__(limits)
        self._checkpoint, self._name = checkpoint, "gain per cost" if per_cost else "gain"
        # By node, what its gain is divided by.
        self.prices = limits.costs if per_cost else np.broadcast_to(1.0, len(limits.costs))
        self._per_cost, self._goal, self._lacking = per_cost, np.inf, np.inf
        saved = checkpoint.rounds(self._name)
        self.last_gains = saved.queue  # by node, if the algorithm is lazy and has begun
        for node, gain in zip(saved.seeds, saved.gains, strict=True):
            self.add(node, gain)

    def aim_at(self, goal: int, reached: int) -> None:
        self._goal, self._lacking = goal, goal - reached

    @property
    def full(self) -> bool:
        return super().full or self._lacking <= 0

    def useful(self, gains: Array) -> Array:
        """What goes beyond the goal is not worth paying for (Wolsey 1982)."""
        if self._per_cost and self.limits.reach is not None:
            return np.minimum(gains.astype(np.int64), max(0, int(self._lacking)))
        return gains

    def take(self, node: int, gain: int) -> bool:
        """End a round. k seeds are always delivered, but a budget is not spent on nothing."""
        if (self.limits.budget or self.limits.reach) and gain == 0 and self.seeds:
            return False
        self.add(node, gain)
        self._lacking -= gain
        self.save()
        neared = 1 - max(0, self._lacking) / self._goal if self.limits.reach else 0
        progress.report(STAGE, max(self.share_used, neared), 1)
        return True

    def save(self, *, last: bool = False) -> None:
        self._checkpoint.save(
            self._name, Rounds(self.seeds, self.gains, self.last_gains), last=last
        )


def better_pass(
    rounds: Callable[[Pass], None],
    judge: Samples,
    limits: Limits,
    checkpoint: Checkpoint,
    given: Sequence[int] = (),
) -> tuple[list[int], list[int]]:
    """Seeds and gains. With unequal costs either order can be very bad; the better cannot."""
    answers, goal = [], None if limits.reach is None else total_for(limits.reach, judge)
    for per_cost in (True, False) if limits.costs_matter else (False,):
        run = Pass(limits, checkpoint, per_cost=per_cost)
        for node in given:
            run.add(node)
        if goal is not None:
            run.aim_at(goal, int(judge.totals(run.seeds)[-1]))
        resumed = len(run.seeds)
        rounds(run)
        if len(run.seeds) > resumed:
            run.save(last=True)
        answers.append((run.seeds[: limits.k], run.gains[: limits.k]))
    if len(answers) == 1:
        return answers[0]
    if goal is None:
        return max(answers, key=lambda answer: int(judge.totals(answer[0])[-1]))
    judged = [(seeds, judge.totals(seeds)) for seeds, _ in answers]
    seeds, totals = max(
        judged, key=lambda one: (min(goal, one[1][-1]), -total_cost(limits.costs[one[0]]))
    )
    return seeds, list(map(int, np.diff(totals)))

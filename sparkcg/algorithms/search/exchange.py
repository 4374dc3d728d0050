"""Local search for many seeds. A move takes a whole part of them out, and greedy fills the room."""

from itertools import islice

from sparkcg.algorithms.greedy.batched import batched_rounds
from sparkcg.algorithms.greedy.run import GreedyRun
from sparkcg.algorithms.solution import Found, Solution
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Objective
from sparkcg.support import progress

PARTS = 4  # so many moves take out each seed once
ROUNDS = 3  # in which a move fills the room; the seeds that left take what remains


def exchanged(
    objective: Objective, best: Solution, limits: Limits, moves: int, hint: Array | None = None
) -> Solution:
    """The last seeds leave first. After a whole turn without success, the parts become smaller."""
    seeds = best.seeds
    failures = 0
    for move in range(moves):
        progress.report("Exchanging seeds", move, moves)
        parts = PARTS * 2 ** (failures // PARTS)
        staying = len(seeds) - max(1, len(seeds) // parts)
        run = GreedyRun(limits, Found(seeds[:staying]), per_cost=limits.prices_differ)
        run.play(islice(batched_rounds(objective, run, gains_can_grow=True, hint=hint), ROUNDS))
        refilled = limits.first_that_fit(list(dict.fromkeys([*run.seeds, *seeds[staying:]])))
        total = objective.seeded(refilled).total()
        if total > best.total:
            best = Solution(total, refilled)
            seeds = refilled
        else:
            failures += 1
        seeds = seeds[staying:] + seeds[:staying]
    return best

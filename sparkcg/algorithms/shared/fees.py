"""Greedy where both money and places are scarce, as under a budget with k or with seats.

Greedy by gain then spends the money on a few dear seeds, and greedy by gain per cost fills the
places with cheap ones. The best set often lies between them. So further runs add to every cost a
*fee* for the place that the seed takes, as a Lagrange multiplier would.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.rounds import GreedyRun, GreedySeeds, best_greedy_run
from sparkcg.limits import Limits
from sparkcg.samples.base import Samples

# As multiples of the money that there is for a place. Steps of four lost up to 10% in trials.
FEES = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)


def best_at_any_fee(
    rounds: Callable[[GreedyRun], None],
    samples: Samples,
    limits: Limits,
    first_seeds: Sequence[int] = (),
) -> GreedySeeds:
    """The best of the two plain runs and, if both are scarce, of a run for each fee."""
    found = [best_greedy_run(rounds, samples, limits, Checkpoint(), first_seeds)]
    money_a_place = limits.money_a_place
    if money_a_place is None:
        return found[0]
    for fee in FEES:
        with_fee = replace(limits, costs=limits.costs + fee * money_a_place)
        run = GreedyRun(samples, with_fee, Checkpoint(), first_seeds, per_cost=True)
        rounds(run)
        found.append(GreedySeeds(run.seeds, run.gains))
    return max(found, key=lambda each: int(samples.totals(each.seeds)[-1]))

"""The outside hazard h, which is free to differ from one *block* of a launch's periods to the next.

Under one constant hazard, any wave of adoptions would look like influence. But a hazard of its own
for a period with one or two adopters explains them all, and biases the fit towards no effect.
So such periods are pooled with their neighbours.
"""

from typing import NamedTuple

import numpy as np

from sparkcg.fitting.risk_sets import RiskSets
from sparkcg.kernels.data import Array
from sparkcg.kernels.history import solve_hazards

# Over 2,000 periods, the exponent came out 13% too high with 1 here, and within 1% with 10 or 30.
ADOPTERS_IN_A_BLOCK = 10


class Struck(NamedTuple):
    hazards: Array  # by stratum: h in each of its periods
    own: Array  # by adopter: h times their keenness
    sat_out: float  # the hazard, summed over all periods that anyone sat out


class Outside:
    def __init__(self, risk: RiskSets) -> None:
        self._risk = risk
        launches = np.split(risk.adopters, risk.offsets[1:-1])
        starts = map(np.add, map(block_starts, launches), risk.offsets)
        self._firsts = np.concatenate(list(starts))  # by block: its first stratum
        self._sizes = np.diff(self._firsts, append=risk.strata)
        self._adopter_starts = np.append(0, np.add.reduceat(risk.adopters, self._firsts).cumsum())

    def at_best(self, keenness: Array, odds: Array) -> Struck:
        """`keenness` is by kind. `odds` are by adopter: that contacts moved them just then."""
        risk = self._risk
        own_keenness = keenness[risk.adopter_kinds]
        at_risk = risk.sums(np.tile(keenness, 2)) * risk.lengths
        of_adopters = np.bincount(risk.adoptions.strata, own_keenness, risk.strata)
        survivors = np.add.reduceat((at_risk - of_adopters).clip(min=0), self._firsts)
        by_block = np.empty(len(self._firsts))
        solve_hazards(self._adopter_starts, odds, own_keenness, survivors, by_block)
        hazards = by_block.repeat(self._sizes)
        own = hazards[risk.adoptions.strata] * own_keenness
        return Struck(hazards, own, float((by_block * survivors).sum()))


def block_starts(adopters: Array) -> Array:
    """Among a launch's strata. Too few adopters at the end join the block before them."""
    before = np.append(0, adopters.cumsum())
    starts = [0]
    while True:
        following = int(before.searchsorted(before[starts[-1]] + ADOPTERS_IN_A_BLOCK))
        if following >= len(adopters) or before[-1] - before[following] < ADOPTERS_IN_A_BLOCK:
            return np.array(starts)
        starts.append(following)

"""The inner loops of a history's likelihood, which `fitting/likelihood.py` explains."""

import math

import numpy as np

from sparkcg.kernels.compile import inner, kernel
from sparkcg.kernels.data import Array

_LEAST_ODDS = 1e-30  # in place of 0, whose inverse is needed
_CERTAIN = 50.0  # a hazard at which everyone adopts, as far as a float can tell
_MOST_STEPS = 200
_PRECISION = 1e-9


@kernel
def add_up_rises(
    starts: Array, levels: Array, lags: Array, curve: Array, delay: Array, sums: Array
) -> None:
    """For each person, add up every rise of F times the `delay` at that rise's lag.

    Person i has the rises ``starts[i]:starts[i + 1]``. A row of `curve` has F at a level, and its
    slopes in the exponent and in the willing share. A row of `delay` has a chance, and its slope
    in the reaction. The four rows of `sums` get the sum, and its three slopes.
    """
    for person in range(sums.shape[1]):
        total = by_exponent = by_willing = by_reaction = 0.0
        before = exponent_before = willing_before = 0.0
        for rise in range(np.uint64(starts[person]), np.uint64(starts[person + 1])):
            level = levels[rise]
            chance = delay[lags[rise], 0]
            total += (curve[level, 0] - before) * chance
            by_exponent += (curve[level, 1] - exponent_before) * chance
            by_willing += (curve[level, 2] - willing_before) * chance
            by_reaction += (curve[level, 0] - before) * delay[lags[rise], 1]
            before = curve[level, 0]
            exponent_before = curve[level, 1]
            willing_before = curve[level, 2]
        sums[0, person] = total
        sums[1, person] = by_exponent
        sums[2, person] = by_willing
        sums[3, person] = by_reaction


@kernel
def solve_hazards(
    starts: Array, odds: Array, keenness: Array, survivors: Array, hazards: Array
) -> None:
    """For each block, the h that maximises the sum of log(odds + 1 - exp(-h w)), less h W.

    Its adopters, ``starts[t]:starts[t + 1]``, have `odds` and a `keenness` w. W is the summed
    keenness of its `survivors`.
    """
    for block in range(len(hazards)):
        adopters = slice(starts[block], starts[block + 1])
        hazards[block] = _best_hazard(odds[adopters], keenness[adopters], survivors[block])


@inner
def _best_hazard(odds: Array, keenness: Array, survivors: float) -> float:
    """Where the sum's slope has fallen to W.

    The slope's inverse is nearly a straight line, so Newton's method on that needs few steps.
    A step that leaves the bracket around the answer halves the bracket instead.
    """
    low = 0.0
    high = 0.0
    for each in keenness:
        high = max(high, _CERTAIN / each)
    if survivors <= 0:
        return high
    high = min(high, len(odds) / survivors)
    hazard = 0.0
    for _ in range(_MOST_STEPS):
        slope = 0.0
        bend = 0.0
        for adopter in range(len(odds)):
            by_outside = -math.expm1(-hazard * keenness[adopter])
            own_slope = keenness[adopter] * (1 - by_outside)
            own_slope /= max(odds[adopter], _LEAST_ODDS) + by_outside
            slope += own_slope
            bend += own_slope * (own_slope + keenness[adopter])
        if slope > survivors:
            low = hazard
        else:
            high = hazard
        newton = hazard + (slope / survivors - 1) * slope / max(bend, 1e-300)
        following = newton if low <= newton <= high and slope > 0 else (low + high) / 2
        if abs(following - hazard) <= _PRECISION * following:
            return following
        hazard = following
    return hazard

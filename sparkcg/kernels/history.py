"""The inner loops of a history's likelihood."""

import numpy as np

from sparkcg.kernels.compile import kernel
from sparkcg.kernels.data import Array


@kernel
def add_up_waiting(
    starts: Array, lags: Array, passed: Array, logs: Array, decay: Array, sums: Array
) -> None:
    """For each person, the chance that their threshold is passed and they have yet to act.

    Their exposure rose ``lags[starts[i]:starts[i + 1]]`` periods ago, to shares with these `logs`
    and with F = `passed`. `decay` has (1 - p)^lag and its slope in p. The rows of `sums` get
    the chance, its slope in the exponent, and its slope in p.
    """
    for person in range(len(starts) - 1):
        waiting = by_exponent = by_reaction = before = slope_before = 0.0
        for change in range(np.uint64(starts[person]), np.uint64(starts[person + 1])):
            now = passed[change]
            lag = lags[change]
            slope = now * logs[change]
            waiting += (now - before) * decay[lag, 0]
            by_exponent += (slope - slope_before) * decay[lag, 0]
            by_reaction += (now - before) * decay[lag, 1]
            before = now
            slope_before = slope
        sums[0, person] = waiting
        sums[1, person] = by_exponent
        sums[2, person] = by_reaction


@kernel
def solve_rates(starts: Array, odds: Array, survivors: Array, rates: Array) -> None:
    """For each period, the r that maximises survivors * log(1 - r) + the sum of log(odds + r).

    Its adopters have ``odds[starts[t]:starts[t + 1]]``. The slope, times 1 - r, is convex and
    falls, so Newton's steps rise to its root from any point below.
    """
    for period in range(len(rates)):
        first = np.uint64(starts[period])
        last = np.uint64(starts[period + 1])
        unexplained = 0
        for adopter in range(first, last):
            unexplained += odds[adopter] < 1e-14
        rate = unexplained / max(1, unexplained + survivors[period])
        for _ in range(100 if last > first else 0):
            total = squares = 0.0
            for adopter in range(first, last):
                inverse = 1 / (odds[adopter] + rate)
                total = total + inverse
                squares = squares + inverse * inverse
            step = ((1 - rate) * total - survivors[period]) / (total + (1 - rate) * squares)
            rate += max(0.0, step)
            if step <= 1e-7 * rate:
                break
        rates[period] = min(rate, 1.0)

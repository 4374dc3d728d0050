"""What a count of covered sets says of its expectation (Tang et al., SIGMOD 2018).

Each bound is wrong with a chance of `risk` at most.
"""

import math

CONFIDENCE = 0.99


def expected_at_most(count: float, risk: float) -> float:
    a = math.log(1 / risk)
    return (math.sqrt(count + a / 2) + math.sqrt(a / 2)) ** 2


def expected_at_least(count: float, risk: float) -> float:
    a = math.log(1 / risk)
    root = max(0, math.sqrt(count + 2 * a / 9) - math.sqrt(a / 2))
    return max(0, root**2 - a / 18)

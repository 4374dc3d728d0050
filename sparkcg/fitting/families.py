"""The shapes that F may have, by the share of adopting contacts or by their count.

F is the chance that a person is convinced at a level of exposure. `select` runs each of these.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.data import Array

_ALL = 1 - 1e-9  # at 1, someone who never follows would be impossible
_HALF = 0.5 - 1e-9  # a share is a sum, with its rounding


class Point(NamedTuple):
    exponent: float  # A
    willing: float  # Q; or under ic:P, P
    reaction: float  # p


class Family(NamedTuple):
    # For each level of exposure a row: F, and its slopes in the logarithms of A and of Q.
    curve: Callable[[Array, Point], Array]
    spelling: str  # of its models, with the fields of a `Point` in braces
    exponents: tuple[float, float] = (1, 1)  # the range that is searched
    willing: tuple[float, float] = (_ALL, _ALL)
    counts_contacts: bool = False  # otherwise a level is their share

    def name(self, point: Point) -> str:
        return self.spelling.format(**point._asdict())


def _power(levels: Array, point: Point) -> Array:
    logs = point.exponent * np.log(levels)
    values = point.willing * np.exp(logs)
    return np.column_stack([values, values * logs, values])


def _independent_tries(tries: Array, point: Point) -> Array:
    chance = point.willing
    log_all_fail = tries * np.log1p(-chance)
    by_chance = tries * np.exp(log_all_fail) * chance / (1 - chance)
    return np.column_stack([-np.expm1(log_all_fail), np.zeros(len(tries)), by_chance])


def _majority(shares: Array, _point: Point) -> Array:
    return np.outer(shares >= _HALF, [_ALL, 0, 0])


def _nobody(levels: Array, _point: Point) -> Array:
    return np.zeros((len(levels), 3))


POWER = Family(
    _power,
    "power:{exponent:.3g},{willing:.3g}",
    exponents=(0.05, 20),
    willing=(1e-7, _ALL),
)
COUNT = Family(
    _independent_tries,
    "ic:{willing:.3g}",
    willing=(1e-12, _ALL),
    counts_contacts=True,
)
NO_EFFECT = Family(_nobody, "no effect")
OF_THE_PAPER = [
    Family(_power, "linear"),
    Family(_power, "concave", exponents=(0.5, 0.5)),
    Family(_power, "convex", exponents=(2, 2)),
    Family(_majority, "majority"),
]

"""The likelihood of a history under F(x) = Q x^A, at the best outside rate for each period."""

from typing import NamedTuple

import numpy as np

from sparkcg.fitting.exposure import Exposure
from sparkcg.kernels.data import Array
from sparkcg.kernels.history import add_up_waiting, solve_rates

_TINY = 1e-12  # stands for a chance of 0, so that an optimizer can find its way back


class Point(NamedTuple):
    exponent: float  # A
    willing: float  # Q
    reaction: float  # p


class Value(NamedTuple):
    gain: float  # in log-likelihood, over no network effect
    slopes: Array  # in the logarithms of A, Q and p
    rates: Array  # r, by period


class Likelihood:
    def __init__(self, exposure: Exposure) -> None:
        self._exposure = exposure
        self._counts, survivors = np.diff(exposure.period_starts), exposure.survivors
        self.plain_rates = self._counts / np.maximum(1, self._counts + survivors)
        self._without_network = _log_sum(self._counts, self.plain_rates)
        self._without_network += _log_sum(survivors, 1 - self.plain_rates)
        self._exposed = np.flatnonzero(np.diff(exposure.starts))
        self._latest = exposure.starts[1:][self._exposed] - 1
        self._lags = np.arange(int(exposure.lags.max(initial=0)) + 1)

    def at(self, point: Point) -> Value:
        return self._value(np.exp(point.exponent * self._exposure.logs), point)

    def under_majority(self, reaction: float) -> float:
        passed = self._exposure.logs >= np.log(0.5) - 1e-12
        return self._value(passed.astype(float), Point(1, 1, reaction)).gain

    def _value(self, passed: Array, point: Point) -> Value:
        starts, lags, logs, period_starts, survivors = self._exposure
        (exponent, willing, reaction), adopters = point, slice(period_starts[-1])
        stays, people = 1 - reaction, len(starts) - 1
        decay = stays**self._lags, -self._lags * stays ** np.maximum(self._lags - 1, 0)
        sums, reached = np.empty((3, people)), np.zeros((2, people))
        add_up_waiting(starts, lags, passed, logs, np.column_stack(decay), sums)
        waiting, waiting_by_exponent, waiting_by_reaction = sums
        reached[0, self._exposed] = latest = passed[self._latest]
        reached[1, self._exposed] = latest * logs[self._latest]

        # The chances that the network has not moved a person by their last period, and that it
        # moves them in it. An adopter's likelihood is moved + unmoved * r; another's, unmoved.
        ever_moved = willing * (reached[0] - stays * waiting)
        unmoved = np.maximum(1 - ever_moved, _TINY)
        moved = willing * reaction * waiting[adopters]
        rates = np.empty(len(survivors))
        solve_rates(period_starts, moved / unmoved[adopters], survivors, rates)
        weights = np.ones(people)
        weights[adopters] = rates.repeat(self._counts)
        chances = unmoved * weights
        chances[adopters] += moved
        chances = np.maximum(chances, 1e-300)
        total = np.log(chances).sum() + _log_sum(survivors, 1 - rates)

        weights, inverse = weights / chances, willing * reaction / chances[adopters]
        by_exponent = _dot(inverse, waiting_by_exponent[adopters]) - willing * _dot(
            weights, reached[1] - stays * waiting_by_exponent
        )
        by_willing = _dot(inverse, waiting[adopters]) - _dot(weights, ever_moved)
        by_reaction = _dot(
            inverse, waiting[adopters] / reaction + waiting_by_reaction[adopters]
        ) - willing * _dot(weights, waiting - stays * waiting_by_reaction)
        slopes = np.array([exponent * by_exponent, by_willing, reaction * by_reaction])
        return Value(float(total - self._without_network), slopes, rates)


def _dot(one: Array, other: Array) -> float:
    """BLAS would add in an order that depends on its threads."""
    return float(np.einsum("i,i", one, other))


def _log_sum(counts: Array, chances: Array) -> float:
    return _dot(counts[counts > 0], np.log(np.maximum(chances[counts > 0], 1e-300)))

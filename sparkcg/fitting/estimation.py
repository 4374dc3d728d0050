"""The likeliest model of a family, and the edge of the region that the history allows.

The search moves in the logarithms of A, Q and p, and in the traits' coefficients. Real histories
have short periods and tiny rates, so Q and p may lie anywhere over many orders of magnitude. Far
below its best, the likelihood is flat in log Q, and a search from there finds nothing. So it
starts from the best of a grid, in which Q is set to explain about as many adoptions as the rate
ratio puts down to contacts.
"""

import math
import warnings
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from sparkcg.fitting.effect import Effect
from sparkcg.fitting.families import Family, Point
from sparkcg.fitting.kinds import PRIOR_WIDTH
from sparkcg.fitting.likelihood import Likelihood, Value
from sparkcg.kernels.data import Array

_FEWEST_WHO_ACT = 1e-3  # of the convinced, in the longest launch; this sets the lowest p
_GRID_EXPONENTS = (0.15, 0.5, 1, 2.5)
_GRID_REACTIONS = 4
_GRID_FRACTIONS = (1, 0.2)  # of the adoptions that the rate ratio puts down to contacts
_LEAST_ATTRIBUTABLE = 0.02
_STARTS = 3
_ONE_SUMMIT_FROM = 5000  # adoptions; with so many, further starts only found the same summit
_AT_BOUND = 1e-3  # in a logarithm
_JUST_OUTSIDE = 0.01  # in log-likelihood


class Summit(NamedTuple):
    point: Point
    coefficients: Array
    value: Value


class Estimation:
    """A *position* has the logarithms of A, Q and p, and then the coefficients.

    The coefficients are measured from their estimate without an effect, in its standard errors.
    """

    def __init__(
        self, likelihood: Likelihood, family: Family, effect: Effect, start: Summit | None = None
    ) -> None:
        self.family = family
        self._likelihood = likelihood
        self._effect = effect
        variances, axes = np.linalg.eigh(np.linalg.inv(effect.information))
        self._errors = axes * np.sqrt(np.abs(variances))
        reactions = _FEWEST_WHO_ACT / likelihood.risk.longest, 1
        ranges = np.log([family.exponents, family.willing, reactions])
        unbounded = np.tile([-np.inf, np.inf], (len(variances), 1))
        self._lowest, self._highest = np.vstack([ranges, unbounded]).T
        self._last: tuple[bytes, tuple[float, Array]] | None = None
        self._reached: list[tuple[float, Array]] = []  # by `furthest`: the drop and the steps

        starts = [self._position(start.point, start.coefficients)] if start else self._starts()
        self._best = min(map(self._climb, starts), key=lambda position: self._loss(position)[0])
        self.height = -self._loss(self._best)[0]  # the log-likelihood, with the prior
        point, coefficients = self._meaning(self._best)
        self.summit = Summit(point, coefficients, likelihood.at(family, point, coefficients))

    @property
    def name(self) -> str:
        return self.family.name(self.summit.point)

    def at_bounds(self) -> list[str]:
        """The names of those of the three that the search could take no further."""
        room = np.minimum(self._best - self._lowest, self._highest - self._best)
        is_stopped = (room < _AT_BOUND) & (self._lowest < self._highest)
        return [name for name, stopped in zip(Point._fields, is_stopped, strict=False) if stopped]

    def furthest(self, weights: Sequence[float], drop: float) -> Point:
        """Within `drop` of the summit, where this weighted sum of A, log Q and log p is largest."""
        scales = self._scales
        padded = np.pad(np.array(weights, float), (0, len(scales) - 3))
        padded[self._lowest == self._highest] = 0  # what cannot move must not set the unit
        unit = np.abs(padded * scales * self._slopes_of_sum(self._best)).max()
        # The region bends, and a search from the summit may stall short of an end already known.
        inside = [np.zeros(len(scales))]
        inside += [steps for needed, steps in self._reached if needed <= drop]

        def negative_sum(steps: Array) -> tuple[float, Array]:
            position = self._best + scales * steps
            terms = np.append(math.exp(position[0]), position[1:])
            slopes = padded * scales * self._slopes_of_sum(position)
            return -float(padded @ terms) / unit, -slopes / unit

        def room(steps: Array) -> float:
            left = drop - self.height - self._loss(self._best + scales * steps)[0]
            if left > -_JUST_OUTSIDE:
                inside.append(steps.copy())
            return left

        def room_slopes(steps: Array) -> Array:
            return -self._loss(self._best + scales * steps)[1] * scales

        def furthest_so_far() -> Array:
            return min(inside, key=lambda steps: negative_sum(steps)[0])

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")  # by rounding
            minimize(
                negative_sum,
                furthest_so_far(),
                jac=True,
                method="SLSQP",
                bounds=self._bounds(self._best, scales),
                constraints={"type": "ineq", "fun": room, "jac": room_slopes},
                options={"ftol": 1e-3, "maxiter": 100},
            )
        steps = furthest_so_far()
        self._reached.append((drop, steps))
        return self._meaning(self._best + scales * steps)[0]

    def _starts(self) -> list[Array]:
        likelihood = self._likelihood
        exponents = np.unique(np.clip(_GRID_EXPONENTS, *self.family.exponents))
        reactions = np.geomspace(0.3 / likelihood.risk.longest, 0.9, _GRID_REACTIONS)
        converts = max(self._effect.attributable, _LEAST_ATTRIBUTABLE) * likelihood.rows.adopters
        grid = {}
        for exponent, reaction in product(exponents, reactions):
            # For a Q this small, the converts grow in proportion to it.
            probe = Point(exponent, self.family.willing[0], reaction)
            expected = max(likelihood.expected_converts(self.family, probe), 1e-100)
            for fraction in _GRID_FRACTIONS:
                willing = min(probe.willing * fraction * converts / expected, 0.9)
                position = self._position(
                    probe._replace(willing=willing), self._effect.coefficients
                )
                grid[position.tobytes()] = position
        best_first = sorted(grid.values(), key=lambda position: self._loss(position)[0])
        return best_first[: 1 if likelihood.rows.adopters >= _ONE_SUMMIT_FROM else _STARTS]

    def _climb(self, start: Array) -> Array:
        # In these units each coordinate bends about alike, which a first step relies on.
        scales = np.ones(len(start))
        scales[:3] = 1 / math.sqrt(1 + self._likelihood.rows.adopters / 30)

        def loss(steps: Array) -> tuple[float, Array]:
            value, slopes = self._loss(start + scales * steps)
            return value - at_start, slopes * scales

        at_start = self._loss(start)[0]
        found = minimize(
            loss,
            np.zeros(len(start)),
            jac=True,
            method="L-BFGS-B",
            bounds=self._bounds(start, scales),
            options={"ftol": 1e-8, "gtol": 1e-3, "maxcor": 20},
        )
        position: Array = start + scales * found.x
        return position

    def _loss(self, position: Array) -> tuple[float, Array]:
        """The negative log-likelihood with the prior, and its slopes."""
        if self._last is None or self._last[0] != position.tobytes():
            point, coefficients = self._meaning(position)
            value = self._likelihood.at(self.family, point, coefficients)
            pull = coefficients / PRIOR_WIDTH**2
            slopes = np.append(value.slopes, (value.trait_slopes - pull) @ self._errors)
            loss = float(coefficients @ pull / 2 - value.log_likelihood)
            self._last = position.tobytes(), (loss, -slopes)
        return self._last[1]

    @cached_property
    def _scales(self) -> Array:
        """About how far each coordinate can move on its own within the region."""
        scales = np.ones(len(self._best))
        at_best = self._loss(self._best)[1]
        for axis in range(3):
            is_near_top = self._highest[axis] - self._best[axis] < 0.01
            step = np.zeros(len(scales))
            step[axis] = -1e-3 if is_near_top else 1e-3
            bend = (self._loss(self._best + step)[1] - at_best)[axis] / step[axis]
            scales[axis] = np.clip(abs(bend), 1, 1e8) ** -0.5
        return scales

    @staticmethod
    def _slopes_of_sum(position: Array) -> Array:
        return np.append(math.exp(position[0]), np.ones(len(position) - 1))

    def _bounds(self, origin: Array, scales: Array) -> list[tuple[float, float]]:
        lowest = np.minimum(self._lowest - origin, 0) / scales
        highest = np.maximum(self._highest - origin, 0) / scales
        return list(zip(lowest, highest, strict=True))

    def _position(self, point: Point, coefficients: Array) -> Array:
        errors = np.linalg.solve(self._errors, coefficients - self._effect.coefficients)
        position: Array = np.append(np.log(point), errors).clip(self._lowest, self._highest)
        return position

    def _meaning(self, position: Array) -> tuple[Point, Array]:
        logs = position.clip(self._lowest, self._highest)[:3]
        return Point(*np.exp(logs).tolist()), self._effect.coefficients + self._errors @ position[
            3:
        ]

"""The likeliest A, Q and p, and the edge of the region that the history allows."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from sparkcg.fitting.likelihood import Likelihood, Point
from sparkcg.kernels.data import Array

LOWEST, HIGHEST = Point(0.05, 1e-4, 0.01), Point(20, 1 - 1e-9, 1)
DROP = 1.9207  # in log-likelihood at the ends of a 95% interval: half of chi-squared's quantile
_STARTS = [Point(0.5, 0.05, 0.9), Point(1, 0.3, 0.3), Point(3, 0.3, 0.9)]
_LOW, _HIGH = np.log(LOWEST), np.log(HIGHEST)


class Estimation:
    """It works on the logarithms of the three."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._value = lru_cache(4)(likelihood.at)
        self.gain, self._best = 0.0, _LOW
        for start in _STARTS:
            found = minimize(
                self._loss,
                np.log(start),
                jac=True,
                method="L-BFGS-B",
                bounds=list(zip(_LOW, _HIGH, strict=True)),
                options={"ftol": 1e-10, "gtol": 1e-4},
            )
            if -found.fun > self.gain:
                self.gain, self._best = -float(found.fun), found.x
            if self.gain > 500:  # with this much to go by, there is one summit
                break

    @property
    def best(self) -> Point:
        return _point(self._best)

    def _loss(self, logs: Array) -> tuple[float, Array]:
        value = self._value(_point(logs))
        return -value.gain, -value.slopes

    @cached_property
    def _scales(self) -> Array:
        """About how far each can move on its own within the region."""
        steps = np.diag(np.where(self._best > (_LOW + _HIGH) / 2, -1e-3, 1e-3))
        at_best = self._loss(self._best)[1]
        bends = np.diag([(self._loss(self._best + step)[1] - at_best) for step in steps])
        scales: Array = np.clip(np.abs(bends / steps.diagonal()), 1, 1e8) ** -0.5
        return scales

    def furthest(self, by_exponent: float, by_willing: float, by_reaction: float) -> Point:
        """The point within DROP of the best where this sum of A, log Q and log p is largest."""
        scales, weights = self._scales, np.array([by_exponent, by_willing, by_reaction])
        unit = np.abs(weights * scales * (self.best.exponent, 1, 1)).max()
        inside = [np.zeros(3)]

        def height(steps: Array) -> tuple[float, Array]:
            exponent, *others = self._best + scales * steps
            slopes = weights * scales * (np.exp(exponent), 1, 1)
            return -float(weights @ (np.exp(exponent), *others)) / unit, -slopes / unit

        def room(steps: Array) -> float:
            left = DROP - self.gain - self._loss(self._best + scales * steps)[0]
            if left > -0.01:
                inside.append(steps.copy())
            return left

        def room_slopes(steps: Array) -> Array:
            return -self._loss(self._best + scales * steps)[1] * scales

        minimize(
            height,
            inside[0],
            jac=True,
            method="SLSQP",
            bounds=list(
                zip((_LOW - self._best) / scales, (_HIGH - self._best) / scales, strict=True)
            ),
            constraints={"type": "ineq", "fun": room, "jac": room_slopes},
            options={"ftol": 1e-3, "maxiter": 60},
        )
        return _point(self._best + scales * min(inside, key=lambda steps: height(steps)[0]))


def _point(logs: Array) -> Point:
    return Point(*np.clip(np.exp(logs), LOWEST, HIGHEST).tolist())


def gain_of_papers(likelihood: Likelihood, model: str) -> tuple[float, float]:
    """The gain of one of the paper's models at its best reaction, and that reaction."""
    exponent = {"linear": 1.0, "concave": 0.5, "convex": 2.0}.get(model)

    def loss(log: float) -> float:
        if exponent is None:
            return -likelihood.under_majority(np.exp(log))
        return -likelihood.at(Point(exponent, 1, np.exp(log))).gain

    found = minimize_scalar(loss, bounds=(_LOW[2], 0), method="bounded", options={"xatol": 1e-3})
    least, log = min((found.fun, found.x), (loss(0), 0))
    return -float(least), float(np.exp(log))

"""Did the network matter?

Within each period of each launch, the adoption rate of people who have an adopting contact is
compared with that of people like them who have none. That conditions on how many adopted, so
neither a fading product nor the length of a period matters. It is Cox's partial likelihood, which
this field calls order-of-acquisition diffusion analysis (Hoppitt, Boogert and Laland 2010).

A person's adoptions of several products are not independent. So the likelihood is divided by a
*design effect*: the variance that Lin and Wei's sandwich finds over people, over the model's own.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sparkcg.fitting.kinds import PRIOR_WIDTH, bounded_exp
from sparkcg.fitting.risk_sets import RiskSets
from sparkcg.kernels.data import Array

LEVEL = 0.05
DROP = 1.9207  # in log-likelihood at the ends of a 95% interval: half of chi-squared's quantile

_MOST_STEPS = 60
_CLOSE_ENOUGH = 1e-7  # in log-likelihood
_LEAST_DESIGN_EFFECT = 0.1


class Effect(NamedTuple):
    ratio: float  # of the rates
    low: float
    high: float
    p_value: float  # one-sided, since only a ratio above 1 is influence
    design_effect: float
    attributable: float  # the share of the adoptions that the ratio puts down to contacts
    coefficients: Array  # of the traits, without an effect
    information: Array  # about those


class _Value(NamedTuple):
    """The first coefficient is the log of the ratio, and the others are the traits'."""

    coefficients: Array
    log_likelihood: float
    slopes: Array
    information: Array
    rates: Array  # by class, relative to each other
    hazards: Array  # by stratum: its adopters over its risk set's summed rates
    means: Array  # by stratum: the terms' mean over its risk set, weighted by the rates


def effect_in(risk: RiskSets) -> Effect:
    cox = _PartialLikelihood(risk)
    without = cox.best(np.zeros(cox.terms.shape[1]), with_fixed_ratio=True)
    best = cox.best(without.coefficients)
    design_effect = cox.design_effect(best)
    log_ratio = float(best.coefficients[0])
    gain = max(0, best.log_likelihood - without.log_likelihood) / design_effect
    z = math.copysign(math.sqrt(2 * gain), log_ratio)
    exposed = float(cox.terms[risk.adoptions.classes, 0].mean())
    return Effect(
        ratio=math.exp(log_ratio),
        low=math.exp(cox.end_of_interval(best, -1, DROP * design_effect)),
        high=math.exp(cox.end_of_interval(best, 1, DROP * design_effect)),
        p_value=float(special.ndtr(-z)),
        design_effect=design_effect,
        attributable=exposed * -math.expm1(-log_ratio),
        coefficients=without.coefficients[1:],
        information=without.information[1:, 1:],
    )


class _PartialLikelihood:
    """In Breslow's form, which for many adopters in a period estimates a ratio of chances."""

    def __init__(self, risk: RiskSets) -> None:
        traits = risk.kinds.traits
        is_exposed = np.repeat([0.0, 1.0], len(traits))
        self.terms = np.column_stack([is_exposed, np.vstack([traits, traits])])  # by class
        self._risk = risk
        self._adopters = np.bincount(risk.adoptions.classes, minlength=risk.classes)

    def at(self, coefficients: Array) -> _Value:
        risk = self._risk
        terms = self.terms
        rates = bounded_exp(terms @ coefficients)
        # Rounding must not leave a risk set smaller than its own adopters.
        of_adopters = np.bincount(risk.adoptions.strata, rates[risk.adoptions.classes], risk.strata)
        totals = np.maximum(risk.sums(rates), of_adopters).clip(min=1e-30)
        hazards = risk.adopters / totals
        means = risk.sums(terms * rates[:, None]) / totals[:, None]
        expected = rates * risk.sums_by_class(hazards)

        pull = coefficients / PRIOR_WIDTH**2
        value = (self._adopters * np.log(rates)).sum() - (risk.adopters * np.log(totals)).sum()
        information = (terms.T * expected) @ terms - (means.T * risk.adopters) @ means
        return _Value(
            coefficients=coefficients,
            log_likelihood=float(value - coefficients @ pull / 2),
            slopes=(self._adopters - expected) @ terms - pull,
            information=information + np.eye(len(coefficients)) / PRIOR_WIDTH**2,
            rates=rates,
            hazards=hazards,
            means=means,
        )

    def best(self, start: Array, *, with_fixed_ratio: bool = False) -> _Value:
        """By Newton's method, with any step halved until it gains."""
        free = slice(int(with_fixed_ratio), None)
        here = self.at(start)
        for _ in range(_MOST_STEPS):
            step = np.zeros(len(start))
            step[free] = np.linalg.solve(here.information[free, free], here.slopes[free])
            while step @ here.slopes > _CLOSE_ENOUGH:
                there = self.at(here.coefficients + step)
                if there.log_likelihood > here.log_likelihood:
                    break
                step /= 2
            else:
                return here
            here = there
        return here

    def end_of_interval(self, best: _Value, side: int, drop: float) -> float:
        """The log of the ratio at which the profile likelihood has fallen by `drop`."""
        covariances = np.linalg.inv(best.information)[0]
        along_profile = covariances / covariances[0]
        step = side * math.sqrt(2 * drop * covariances[0])
        here = best
        for _ in range(_MOST_STEPS):
            here = self.best(here.coefficients + step * along_profile, with_fixed_ratio=True)
            left = drop - (best.log_likelihood - here.log_likelihood)
            if abs(left) < drop / 1000:
                break
            step = -left / here.slopes[0]
        return float(here.coefficients[0])

    def design_effect(self, best: _Value) -> float:
        """It is never taken to be less than if all adoptions were independent."""
        risk = self._risk
        covariances = np.linalg.inv(best.information)[0]
        # How far one more adoption would move the ratio's log: by class, less by stratum.
        own = self.terms @ covariances
        mean = best.means @ covariances
        people, classes, strata = risk.adoptions
        observed = np.bincount(people, own[classes] - mean[strata], len(risk.kinds.usual))
        expected = risk.sums_by_person(best.rates * own, best.hazards)
        expected -= risk.sums_by_person(best.rates, best.hazards * mean)
        sandwich = np.square(observed - expected).sum() / covariances[0]
        # A yes or no varies less than the count that Breslow's form takes it for.
        if_independent = 1 - np.minimum(best.rates[classes] * best.hazards[strata], 1).mean()
        return float(max(sandwich, if_independent, _LEAST_DESIGN_EFFECT))

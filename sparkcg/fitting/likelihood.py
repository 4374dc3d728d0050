"""The likelihood of a history under a model, at the best outside hazards.

An outside reason strikes a person with the hazard h w in a period. Here h belongs to that stretch
of that launch, and w is their keenness. Whoever sits out a period has the chance exp(-h w) for it.

Contacts may *move* a person too. When their exposure rises, F rises by the chance that their
threshold lay in between, and from then on they act with the chance p in each period. So the chance
of having been moved is a sum over the rises, each times the chance of acting with that lag. Beside
the periods sat out, an adopter has the likelihood

    moved just then + (1 - moved by then) (1 - exp(-h w))

and anyone else has 1 - moved by then.

Each h is at its best, so its own change adds nothing to any slope.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparkcg.fitting.contacts import Contacts
from sparkcg.fitting.exposure import Course
from sparkcg.fitting.families import Family, Point
from sparkcg.fitting.kinds import Kinds
from sparkcg.fitting.outside import Outside
from sparkcg.fitting.risk_sets import RiskSets
from sparkcg.fitting.rows import Rows
from sparkcg.kernels.data import Array
from sparkcg.kernels.history import add_up_rises

_TINY = 1e-12  # stands for a chance of 0, so that an optimizer can find its way back


class Value(NamedTuple):
    log_likelihood: float
    slopes: Array  # in the logarithms of A, Q and p
    trait_slopes: Array  # in the traits' coefficients
    hazards: Array  # h, by stratum
    by_contacts: float  # how many of the adoptions are expected to have been their doing


class Likelihood(NamedTuple):
    risk: RiskSets
    rows: Rows
    outside: Outside

    def at(self, family: Family, point: Point, coefficients: Array) -> Value:
        risk, rows, outside = self
        adopters = slice(rows.adopters)
        moved, just_moved = self._moved(family, point)
        unmoved = np.maximum(1 - moved[0], _TINY)
        keenness = risk.kinds.keenness(coefficients)
        hazards, own, sat_out = outside.at_best(keenness, odds=just_moved[0] / unmoved[adopters])
        struck = -np.expm1(-own)
        chances = unmoved.copy()
        chances[adopters] = np.maximum(just_moved[0] + unmoved[adopters] * struck, 1e-300)

        by_moved = -1 / chances
        by_moved[adopters] *= struck
        by_own = own * unmoved[adopters] * (1 - struck) / chances[adopters]
        # The time at risk includes an adopter's own period, which they did not sit out.
        time_at_risk = risk.sums_by_class(hazards * risk.lengths).reshape(2, -1).sum(axis=0)
        by_kind = np.bincount(risk.adopter_kinds, by_own + own, len(keenness))
        by_kind -= keenness * time_at_risk
        return Value(
            log_likelihood=float(np.log(chances).sum()) - sat_out,
            slopes=_dot(moved[1:], by_moved) + _dot(just_moved[1:], 1 / chances[adopters]),
            trait_slopes=_dot(risk.kinds.traits.T, by_kind),
            hazards=hazards,
            by_contacts=float((just_moved[0] / chances[adopters]).sum()),
        )

    def expected_converts(self, family: Family, point: Point) -> float:
        """About how many of the adoptions this model would put down to contacts."""
        moved, _ = self._moved(family, point)
        return float(moved[0].sum())

    def _moved(self, family: Family, point: Point) -> tuple[Array, Array]:
        """By then, for all rows, and just then, for the adopters; each above its three slopes."""
        rows = self.rows
        levels = rows.levels(family)
        curve = family.curve(levels.distinct, point)
        delays = _delays(point.reaction, self.risk.longest)
        by_then = np.empty((4, len(rows)))
        just_then = np.empty((4, rows.adopters))
        add_up_rises(rows.starts, levels.of_rise, rows.lags, curve, delays.cumsum(axis=0), by_then)
        add_up_rises(rows.starts, levels.of_rise, rows.lags, curve, delays, just_then)
        return by_then, just_then


def likelihood_of(courses: Sequence[Course], contacts: Contacts, kinds: Kinds) -> Likelihood:
    risk = RiskSets(courses, kinds)
    return Likelihood(risk, Rows(courses, contacts), Outside(risk))


def _delays(reaction: float, longest: int) -> Array:
    """By lag, the chance of acting just then, and its slope in log p."""
    lags = np.arange(longest + 1)
    acts = reaction * (1 - reaction) ** lags
    slopes = acts - reaction**2 * lags * (1 - reaction) ** np.maximum(lags - 1, 0)
    return np.column_stack([acts, slopes])


def _dot(rows: Array, vector: Array) -> Array:
    """BLAS would add in an order that depends on its threads."""
    products: Array = np.einsum("ij,j->i", rows, vector)
    return products

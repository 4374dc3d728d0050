"""Does a model predict? It is fitted again without some of the history, and judged on that part.

The judge is the log-likelihood of who adopted in each period, given how many did. So a model gets
no credit for the timing of a wave, which a model without the network could not know either.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sparkcg.fitting.contacts import Contacts
from sparkcg.fitting.effect import Effect
from sparkcg.fitting.estimation import Estimation
from sparkcg.fitting.exposure import Course, course_of
from sparkcg.fitting.families import Family, Point
from sparkcg.fitting.likelihood import likelihood_of
from sparkcg.fitting.outside import block_starts
from sparkcg.fitting.risk_sets import RiskSets
from sparkcg.history import Launch
from sparkcg.kernels.data import Array

ONE_IN = 4  # products are held out, or of fewer products, that part of the adoptions
_NEARLY_SURE = 1 - 1e-9
_LEAST_FROM_OUTSIDE = 0.05  # of the adoptions, so that no single one can be impossible


class _Stratum(NamedTuple):
    """What contacts do in it, by the model."""

    converts: float  # expected, over all its periods
    summed_hazard: float  # in its last period, over the risk set
    of_adopters: Array  # their own hazards in that period


class Trial:
    def __init__(
        self,
        launches: Sequence[Launch],
        courses: Sequence[Course],
        risk: RiskSets,
        contacts: Contacts,
        effect: Effect,
    ) -> None:
        self._courses = courses
        self._risk = risk
        self._contacts = contacts
        self._effect = effect
        self.part = "products" if len(courses) >= ONE_IN else "periods"
        # By launch, the last period that is trained on.
        self._cuts = (
            _by_product(courses) if self.part == "products" else list(map(_by_period, courses))
        )
        training = [
            course if cut == launch.last else course_of(contacts, risk.kinds, launch, cut)
            for launch, course, cut in zip(launches, courses, self._cuts, strict=True)
            if cut
        ]
        self._training = likelihood_of(training, contacts, risk.kinds)
        self.adoptions = len(risk.adoptions.people) - self._training.rows.adopters

    def log_likelihood(self, estimation: Estimation) -> float:
        """Of the part that is held out, under the best model of that family on the rest."""
        family = estimation.family
        trained = Estimation(self._training, family, self._effect, start=estimation.summit).summit
        keenness = self._risk.kinds.keenness(trained.coefficients)
        at_risk = np.split(self._risk.sums(np.tile(keenness, 2)), self._risk.offsets[1:-1])
        total = 0.0
        for course, cut, summed_keenness in zip(self._courses, self._cuts, at_risk, strict=True):
            if (course.adoption_periods > cut).any():
                strata = list(_by_contacts(course, self._contacts, family, trained.point))
                total += _of_launch(course, cut, strata, keenness, summed_keenness)
        return total


def _by_product(courses: Sequence[Course]) -> list[int]:
    """In order of size, so that one large product cannot make up most of the held-out part."""
    cuts = [int(course.periods[-1]) for course in courses]
    by_size = np.argsort([-course.adopters for course in courses], kind="stable")
    for number in by_size[ONE_IN // 2 :: ONE_IN]:
        cuts[number] = 0
    return cuts


def _by_period(course: Course) -> int:
    periods, adopters = np.unique(course.adoption_periods, return_counts=True)
    if len(periods) < 2:
        return int(course.periods[-1])
    later = course.adopters - adopters.cumsum()[:-1]
    return int(periods[np.abs(later - course.adopters / ONE_IN).argmin()])


def _by_contacts(
    course: Course, contacts: Contacts, family: Family, point: Point
) -> Iterator[_Stratum]:
    """Exposure rises only in the first period of a stratum."""
    person_of_rise = np.arange(len(course.people)).repeat(np.diff(course.starts))
    tries = contacts.tries[course.people][person_of_rise] if family.counts_contacts else 1
    curve = family.curve(course.shares * tries, point)[:, 0]
    in_order = np.argsort(course.felt_from, kind="stable")
    rises = np.split(in_order, course.felt_from[in_order].searchsorted(course.periods, "right"))

    curve = curve.clip(max=_NEARLY_SURE)
    stays = 1 - point.reaction
    convinced = np.zeros(len(course.people))
    waiting = np.zeros(len(course.people))  # convinced, and yet to act
    lengths = np.diff(course.periods, prepend=0)
    for period, length, new in zip(course.periods, lengths, rises, strict=False):
        risen = person_of_rise[new]
        waiting[risen] += curve[new] - convinced[risen]
        convinced[risen] = curve[new]
        is_at_risk = course.last_periods >= period
        converts = (1 - stays**length) * (waiting / (1 - convinced + waiting)).sum(where=is_at_risk)
        waiting *= stays ** (length - 1)
        hazards = point.reaction * waiting / (1 - convinced + waiting)
        waiting *= stays
        adopters = slice(*course.adoption_periods.searchsorted([period, period + 1]))
        yield _Stratum(converts, hazards.sum(where=is_at_risk), hazards[adopters].copy())


def _of_launch(
    course: Course, cut: int, strata: list[_Stratum], keenness: Array, at_risk: Array
) -> float:
    """`keenness` is by kind, and `at_risk` has its sum by stratum."""
    first = int(course.periods.searchsorted(cut, "right"))
    converts, summed_hazards, of_adopters = zip(*strata[first:], strict=True)
    at_risk = at_risk[first:]
    adopters = np.array(list(map(len, of_adopters)))
    time_at_risk = at_risk * np.diff(course.periods, prepend=0)[first:]

    # In each block of periods, outside reasons get the adoptions that contacts leave over.
    blocks = block_starts(adopters)
    left_over = np.maximum(
        np.add.reduceat(adopters - np.array(converts), blocks),
        _LEAST_FROM_OUTSIDE * np.add.reduceat(adopters, blocks),
    )
    by_block = left_over / np.add.reduceat(time_at_risk, blocks)
    outside = by_block.repeat(np.diff(blocks, append=len(adopters)))

    own_keenness = keenness[course.kinds[: course.adopters][course.adoption_periods > cut]]
    own = np.concatenate(of_adopters) + outside.repeat(adopters) * own_keenness
    everyones = np.array(summed_hazards) + outside * at_risk
    return float(np.log(own / everyones.repeat(adopters)).sum())

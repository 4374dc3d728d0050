"""Who could have adopted in each period of each launch.

A *stratum* is a period of one launch in which something happened, with the quiet periods before
it. Its *risk set* is everyone who had yet to adopt, counted by *class*: their kind,
and whether they had an adopting contact.

To list all risk sets would take people times strata. So each starts as everyone, of their usual
kind and unexposed, and *spells* correct that for the people to whom something happened.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sparkcg.fitting.exposure import Course
from sparkcg.fitting.kinds import Kinds
from sparkcg.kernels.data import Array


class _Spells(NamedTuple):
    """Each adds a person to a class from one stratum up to before another, or takes them out."""

    people: Array
    classes: Array
    firsts: Array
    stops: Array
    signs: Array


class Adoptions(NamedTuple):
    """In the order of their strata."""

    people: Array
    classes: Array
    strata: Array


class RiskSets:
    """Classes are the unexposed kinds, and then the exposed ones."""

    def __init__(self, courses: Sequence[Course], kinds: Kinds) -> None:
        self.kinds = kinds
        self.classes = 2 * len(kinds.traits)
        self.periods = [course.periods for course in courses]  # by launch: where its strata end
        self.lengths = np.concatenate([np.diff(each, prepend=0) for each in self.periods])
        self.longest = max(int(each[-1]) for each in self.periods)  # of the launches
        self.offsets = np.cumsum([0, *map(len, self.periods)])  # each launch's first stratum
        self.strata = int(self.offsets[-1])
        parts = list(map(self._of_launch, courses, self.periods, self.offsets))
        self.adoptions = Adoptions(*_joined([adoptions for adoptions, _ in parts]))
        self.adopters = np.bincount(self.adoptions.strata, minlength=self.strata)  # by stratum
        self.adopter_kinds = self.adoptions.classes % len(kinds.traits)
        self._spells = _Spells(*_joined([each for _, spells in parts for each in spells]))
        self._everyone = np.bincount(kinds.usual, minlength=self.classes).astype(float)
        self._changes = self._changes_at(self._spells.firsts) - self._changes_at(self._spells.stops)

    def sums(self, by_class: Array) -> Array:
        """By stratum, the sum of a value, or of a row of values, over its risk set."""
        corrections = (self._changes @ by_class).cumsum(axis=0)[:-1]
        sums: Array = self._everyone @ by_class + corrections
        return sums

    def sums_by_class(self, by_stratum: Array) -> Array:
        """The sum of a value over a class's members, and over the strata in which each was."""
        from_here_on = np.append(by_stratum[::-1].cumsum()[::-1], 0)
        sums: Array = self._everyone * by_stratum.sum() + self._changes.T @ from_here_on
        return sums

    def sums_by_person(self, by_class: Array, by_stratum: Array) -> Array:
        """The sum of these two values' product over the strata in which a person was at risk."""
        people, classes, firsts, stops, signs = self._spells
        before = np.append(0, by_stratum.cumsum())
        by_spell = signs * by_class[classes] * (before[stops] - before[firsts])
        usual = self.kinds.usual
        sums: Array = by_class[usual] * before[-1] + np.bincount(people, by_spell, len(usual))
        return sums

    def _of_launch(
        self, course: Course, periods: Array, offset: int
    ) -> tuple[Adoptions, list[_Spells]]:
        begin = np.full(len(course.people), offset)
        stop = offset + periods.searchsorted(course.last_periods, "right")
        exposed_from = np.minimum(offset + periods.searchsorted(course.first_exposed()), stop)
        exposed_class = course.kinds + len(self.kinds.traits)

        def spells(classes: Array, firsts: Array, stops: Array, sign: int) -> _Spells:
            lasts_a_while = firsts < stops
            columns = course.people, classes, firsts, stops
            kept = [column[lasts_a_while].astype(np.int32) for column in columns]
            return _Spells._make([*kept, np.full(len(kept[0]), sign, np.int8)])

        final_class = np.where(exposed_from < stop, exposed_class, course.kinds)
        adopters = slice(course.adopters)
        adoptions = Adoptions(course.people[adopters], final_class[adopters], stop[adopters] - 1)
        return adoptions, [
            spells(self.kinds.usual[course.people], begin, begin + len(periods), -1),
            spells(course.kinds, begin, exposed_from, 1),
            spells(exposed_class, exposed_from, stop, 1),
        ]

    def _changes_at(self, strata: Array) -> sparse.csr_array:
        entries = self._spells.signs.astype(float), (strata, self._spells.classes)
        return sparse.csr_array(entries, shape=(self.strata + 1, self.classes))


def _joined(parts: Sequence[tuple[Array, ...]]) -> list[Array]:
    return [np.concatenate(columns) for columns in zip(*parts, strict=True)]

"""Everyone whom contacts may have moved, over all launches, with each rise of their exposure."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.fitting.contacts import Contacts
from sparkcg.fitting.exposure import Course
from sparkcg.fitting.families import Family
from sparkcg.kernels.data import Array

_WITNESSES = 10  # F counts as known up to the exposure that so many people reached


class Levels(NamedTuple):
    distinct: Array  # of exposure; F need only be worked out for these
    of_rise: Array


class _Part(NamedTuple):
    people: Array  # by row
    sizes: Array  # by row: how many rises it has
    lags: Array
    shares: Array


class Rows:
    """A *row* is one person in one launch: first all adopters, and then the exposed others."""

    def __init__(self, courses: Sequence[Course], contacts: Contacts) -> None:
        parts = [_part(course, are_adopters=True) for course in courses]
        parts += [_part(course, are_adopters=False) for course in courses]
        whole = _Part(*map(np.concatenate, zip(*parts, strict=True)))
        self.adopters = sum(course.adopters for course in courses)
        self.starts = np.append(0, whole.sizes.cumsum())  # by row: where its rises begin
        self.lags = whole.lags  # by rise: the periods from it to the row's last
        self._shares = whole.shares
        self._tries = contacts.tries[whole.people]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def levels(self, family: Family) -> Levels:
        return self._counted_levels if family.counts_contacts else self._share_levels

    def known_up_to(self, family: Family) -> float:
        """The level of exposure beyond which hardly anyone was ever seen."""
        distinct, of_rise = self.levels(family)
        last_rises = self.starts[1:][np.diff(self.starts) > 0] - 1
        highest = np.sort(distinct[of_rise[last_rises]])
        witnesses = min(_WITNESSES, 1 + len(highest) // 2)
        return float(highest[-witnesses]) if len(highest) else 0.0

    @cached_property
    def _share_levels(self) -> Levels:
        return _levels_of(self._shares)

    @cached_property
    def _counted_levels(self) -> Levels:
        return _levels_of(self._shares * self._tries.repeat(np.diff(self.starts)))


def _part(course: Course, *, are_adopters: bool) -> _Part:
    first, stop = (0, course.adopters) if are_adopters else (course.adopters, len(course.people))
    sizes = np.diff(course.starts[first : stop + 1])
    rises = slice(course.starts[first], course.starts[stop])
    lags = course.last_periods[first:stop].repeat(sizes) - course.felt_from[rises]
    is_kept = (sizes > 0) | are_adopters
    people = course.people[first:stop][is_kept]
    return _Part(people, sizes[is_kept], lags.astype(np.uint16), course.shares[rises])


def _levels_of(exposures: Array) -> Levels:
    """To eleven digits, since equal shares are often summed in different ways."""
    fractions, powers = np.frexp(exposures)
    distinct, of_rise = np.unique(np.ldexp(fractions.round(11), powers), return_inverse=True)
    return Levels(distinct, of_rise.astype(np.uint32))

"""How each person's share of adopting ties rose, up to their adoption or the launch's end."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sparkcg.fitting.contacts import Contacts
from sparkcg.fitting.kinds import Kinds
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array

_ONE = 2.0**52  # a share of 1, in the integers that shares are added up in


class Course(NamedTuple):
    """One launch, told by the people to whom something happened.

    They adopted, were exposed or dropped out. Everyone else just waited until the end.
    """

    periods: Array  # after which something changed for someone, and the last
    adoption_periods: Array  # by adopter, in order; the given ones are left out
    people: Array  # first those adopters, and then the others
    kinds: Array  # by those people
    last_periods: Array  # by those people: the last in which they could have adopted
    starts: Array  # by those people: where their rises begin, and then where the last one's end
    felt_from: Array  # by rise: the period after some contacts adopted
    shares: Array  # by rise: the person's share from then on

    @property
    def adopters(self) -> int:
        return len(self.adoption_periods)

    def first_exposed(self) -> Array:
        """By person, the period, or NEVER."""
        has_rises = np.diff(self.starts) > 0
        first = np.full(len(self.people), NEVER)
        first[has_rises] = self.felt_from[self.starts[:-1][has_rises]]
        return first


def course_of(contacts: Contacts, kinds: Kinds, launch: Launch, last: int | None = None) -> Course:
    """With `last`, as if the launch had been observed only up to that period."""
    last = launch.last if last is None else last
    times = launch.times
    # A seed is followed up to the period before it is given the product.
    last_periods = np.minimum(times - launch.given, launch.followed).clip(max=last)
    rises = _rises(contacts.shares, times, last)

    adopts = ~launch.given & (times <= last)
    adopters = np.flatnonzero(adopts)[np.argsort(times[adopts], kind="stable")]
    stands_out = (times != NEVER) | (last_periods < last) | (np.diff(rises.indptr) > 0)
    people = np.append(adopters, np.flatnonzero(stands_out & ~adopts))

    rises = rises[people]
    rises.sort_indices()
    row_of_rise = np.arange(len(people), dtype=np.uint32).repeat(np.diff(rises.indptr))
    is_felt = rises.indices <= last_periods[people][row_of_rise]
    starts = np.append(0, np.bincount(row_of_rise[is_felt], minlength=len(people)).cumsum())
    return Course(
        periods=_eventful(times[people], last_periods[people], last),
        adoption_periods=times[adopters],
        people=people.astype(np.int32),
        kinds=kinds.in_launch(launch)[people],
        last_periods=last_periods[people],
        starts=starts,
        felt_from=rises.indices[is_felt].astype(np.uint16),
        shares=_running_sums(rises.data[is_felt], starts),
    )


def _eventful(times: Array, last_periods: Array, last: int) -> Array:
    is_eventful = np.zeros(last + 1, bool)
    is_eventful[times[times < last]] = True
    is_eventful[last_periods[last_periods > 0]] = True
    is_eventful[last] = True
    return 1 + np.flatnonzero(is_eventful[1:])


def _rises(shares: sparse.csr_array, times: Array, last: int) -> sparse.csr_array:
    """Entry (v, t) is v's share of ties from those who adopted in period t - 1."""
    early = np.flatnonzero(times < last)
    entries = np.ones(len(early)), (times[early] + 1, early)
    adopted_before = sparse.csr_array(entries, shape=(last + 1, len(times)))
    return (adopted_before @ shares).T.tocsr()


def _running_sums(rises: Array, starts: Array) -> Array:
    """Within each person. In integers, one sum over all may wrap around and still be exact."""
    running = np.append(0, np.ceil(rises * _ONE).astype(np.int64).cumsum())
    of_earlier_people = running[starts[:-1]].repeat(np.diff(starts))
    sums: Array = np.minimum((running[1:] - of_earlier_people) / _ONE, 1)
    return sums

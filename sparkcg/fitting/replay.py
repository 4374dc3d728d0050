"""A launch played again under a model, from its given adopters alone."""

from typing import NamedTuple

import numpy as np

from sparkcg.fitting.contacts import Contacts
from sparkcg.fitting.families import Family, Point
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array


class OutsideReasons(NamedTuple):
    """A person's hazard in a period is the product of these."""

    hazards: Array  # by period, from 1
    keenness: Array  # by person


def replayed(
    contacts: Contacts,
    launch: Launch,
    model: tuple[Family, Point],
    outside: OutsideReasons,
    random: np.random.Generator,
) -> Array:
    """By person, the period of their adoption, or NEVER."""
    family, point = model
    people = len(launch.times)
    luck = random.standard_exponential(people) / outside.keenness
    struck_in = 1 + outside.hazards.cumsum().searchsorted(luck, "right")
    due = np.where(struck_in <= launch.followed, struck_in, NEVER)
    due[launch.given] = launch.times[launch.given]
    thresholds = np.where(launch.given, np.inf, random.random(people))  # on the scale of F
    shares = np.zeros(people)

    period = 0
    while period < launch.last:
        ties = contacts.shares[np.flatnonzero(due == period)]
        rises = np.bincount(ties.indices, ties.data, people)
        shares += rises
        reached = np.flatnonzero((rises > 0) & (due > period + 1))
        levels = shares[reached] * (contacts.tries[reached] if family.counts_contacts else 1)
        convinced = reached[family.curve(levels, point)[:, 0] > thresholds[reached]]
        thresholds[convinced] = np.inf
        acts_in = period + random.geometric(point.reaction, len(convinced))
        acts_in[acts_in > launch.followed[convinced]] = NEVER
        due[convinced] = np.minimum(due[convinced], acts_in)
        period = due.min(where=due > period, initial=NEVER)
    return due

"""The models of a family that the history allows, told by points on the edge of that region."""

import math
from typing import NamedTuple

from sparkcg.fitting.contacts import Contacts
from sparkcg.fitting.effect import DROP
from sparkcg.fitting.estimation import Estimation
from sparkcg.fitting.families import Family, Point

# That of the 95% region of A and Q together. Seeds differ in the shares that they depend on, so the
# plausible models must span more than the interval of F at one share.
_JOINT_DROP = 3.0

# Beyond these ratios between the ends, the history does not pin a model down.
_MOST_IN_ONE_TIE = 4
_MOST_IN_EXPONENT = 4


class Ends(NamedTuple):
    low: Point
    high: Point


class Region(NamedTuple):
    family: Family
    best: Point
    exponent: Ends
    willing: Ends
    reaction: Ends
    one_tie: Ends  # the least and the most that one adopting contact can do
    typical_share: float

    @property
    def edge(self) -> list[Point]:
        """The ends of the three 95% intervals."""
        return [*self.exponent, *self.willing, *self.reaction]

    def plausible_models(self) -> list[str]:
        """A spread depends most on what one contact does, and then on how more contacts add up."""
        points = [self.best, *self.one_tie, *self.exponent]
        return list(dict.fromkeys(map(self.family.name, points)))

    def is_narrow(self) -> bool:
        weakest, strongest = (
            point.willing * self.typical_share**point.exponent for point in self.one_tie
        )
        exponents = self.exponent.high.exponent / self.exponent.low.exponent
        return strongest <= _MOST_IN_ONE_TIE * weakest and exponents <= _MOST_IN_EXPONENT


def region_of(estimation: Estimation, dispersion: float, contacts: Contacts) -> Region:
    """The likelihood is divided by the `dispersion`."""

    def ends(*weights: float, drop: float = DROP) -> Ends:
        """Where this weighted sum of A, log Q and log p is least, and where it is largest."""
        low = estimation.furthest([-weight for weight in weights], drop * dispersion)
        return Ends(low, estimation.furthest(weights, drop * dispersion))

    family = estimation.family
    best = estimation.summit.point
    typical_share = contacts.typical_share(best.exponent)
    has_exponent = family.exponents[0] < family.exponents[1]
    return Region(
        family=family,
        best=best,
        exponent=ends(1, 0, 0) if has_exponent else Ends(best, best),
        willing=ends(0, 1, 0),
        reaction=ends(0, 0, 1),
        one_tie=ends(math.log(typical_share), 1, 0, drop=_JOINT_DROP),
        typical_share=typical_share,
    )

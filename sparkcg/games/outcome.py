"""What fresh simulations say of some seeds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparkcg.games.simulation import Columns, Sums
from sparkcg.kernels.data import Array
from sparkcg.results import Lift, Period, Spread

_RANGE = 5, 95  # percentiles
_LAUNCHES = 200, 10_000  # the fewest and the most simulations that a range is taken from
_RANGED_FIGURES = 2**18  # within those


class Outcome(NamedTuple):
    spreads: list[Spread]  # of no seeds first, and of all the seeds last
    rises: Array  # for each but the first: how often it was above the one before, as a share
    by_group: list[Spread]  # this and the rest are of all the seeds
    added: Lift  # to the spread of no seeds
    by_period: list[Period] | None  # if there is a deadline
    has_baseline: bool

    @property
    def baseline(self) -> Spread | None:
        return self.spreads[0] if self.has_baseline else None

    @property
    def lift(self) -> Lift | None:
        return self.added if self.has_baseline else None


class Gains(NamedTuple):
    """By seed, what it adds to those before it."""

    total: list[float]
    own: list[float]  # by its own adoption


class Adoption(NamedTuple):
    probability: Array  # by node
    mean_step: Array  # by node, given that it adopts; NaN if it never did
    by_step: list[float]  # the spread so far, from step 0

    @classmethod
    def of(cls, adoptions: Array, steps: Array, by_step: list[float], count: int) -> "Adoption":
        """The first two are by node, and are sums over `count` simulations."""
        with np.errstate(invalid="ignore"):
            return cls(adoptions / count, steps / adoptions, by_step)


def launches_for_ranges(periods: int) -> int:
    return int(np.clip(_RANGED_FIGURES // (periods + 1), *_LAUNCHES))


@dataclass(frozen=True)
class Simulated:
    columns: Columns
    sums: Sums
    count: int
    value_scale: float
    random: bool

    def spread(self, column: int) -> Spread:
        count = self.count
        total = self.sums.totals[column]
        if count == 1:
            return Spread(total / self.value_scale, math.nan if self.random else 0.0, 1)
        variance = (count * self.sums.squares[column] - total**2) / (count**2 * (count - 1))
        mean = total / (count * self.value_scale)
        return Spread(mean, math.sqrt(variance) / self.value_scale, count)

    @property
    def by_cut(self) -> list[Spread]:
        return list(map(self.spread, range(len(self.columns.cuts))))

    def outcome(self, *, has_baseline: bool) -> Outcome:
        columns = self.columns
        spreads = list(map(self.spread, range(len(columns))))
        by_cut = spreads[: len(columns.cuts)]
        launches = self.sums.launches[: self.count].astype(np.int64) / self.value_scale
        *ranges, lift_range = np.percentile(launches, _RANGE, 0, method="inverted_cdf").T.tolist()
        lift = Lift(by_cut[-1].mean - by_cut[0].mean, spreads[-1].stderr, *lift_range)
        means = [each.mean for each in spreads]
        rows = zip(means[columns.with_seeds], means[columns.without_seeds], ranges, strict=True)
        by_period = [
            Period(period, spread, baseline, *ends)
            for period, (spread, baseline, ends) in enumerate(rows)
        ]
        rises = self.sums.rises.astype(float) / self.count
        by_group = spreads[columns.by_group]
        return Outcome(by_cut, rises, by_group, lift, by_period or None, has_baseline)

"""Who adopted an earlier product, and when."""

from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

import numpy as np

from sparkcg.kernels.data import Array

NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class HistoryInfo:
    """What was read, before any product or person was left out."""

    products: int
    adoptions: int  # a person counts once for each product
    periods: int  # of the longest launch
    period_length: str = "1"  # as --period spells it


@dataclass(frozen=True, eq=False)
class Launch:
    """People without ties may follow the graph's nodes."""

    times: Array  # by node: the period of its adoption, from 0, or NEVER
    given: Array  # by node: whether it adopted in period 0 or was a seed, which needs no reason
    last: int  # the last period that was observed
    followed: Array  # by node: the last period in which an adoption of theirs would have been seen
    first_label: str = "0"  # the time at which the first period begins
    last_label: str = ""
    quiet_periods: int = 0  # after the last, in which the history has only other products


class Flop(NamedTuple):
    """A product that nobody adopted after its first period. It tells nothing of contacts."""

    quiet_periods: int  # that were observed after the first


class History(NamedTuple):
    launches: list[Launch]
    flops: list[Flop]
    info: HistoryInfo

    @property
    def usual_length(self) -> int:
        """In periods after the first."""
        return median_low(launch.last for launch in self.launches)

"""What seeds add, and how a launch goes over time."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from sparkcg.errors import counted
from sparkcg.results.spelling import as_table

_MOST_STEPS = 12  # from one printed period to the next


@dataclass(frozen=True)
class Lift:
    """What the seeds add to the baseline. Each simulation is played with them and without.

    Attributes:
        mean: The average over the simulations.
        stderr: Its standard error, which is NaN after a single simulation of a random model.
        low: One launch in twenty adds less than this.
        high: One launch in twenty adds more than this.
    """

    mean: float
    stderr: float
    low: float
    high: float

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"stderr": None if math.isnan(self.stderr) else self.stderr}

    def __str__(self) -> str:
        if not self.stderr > 0:
            return f"{self.mean:+,.2f}"
        span = as_range(self.low, self.high)
        return f"{self.mean:+,.2f} ± {self.stderr:,.2f} ({span} in nine launches of ten)"


@dataclass(frozen=True)
class Period:
    """The adopters so far, at the end of one period.

    Attributes:
        period: Its number. The seeds get the product in period 0.
        spread: Their expected number.
        baseline: The same with no seeds.
        low: One launch in twenty, with the seeds, has fewer than this.
        high: One launch in twenty has more than this.
    """

    period: int
    spread: float
    baseline: float
    low: float
    high: float


def as_range(low: float, high: float) -> str:
    return f"{round(low, 2):,.12g} to {round(high, 2):,.12g}"


def deadline_in_words(deadline: int, reaction: float | None, period_length: str | None) -> str:
    length = f" of {period_length}" if period_length and period_length != "1" else ""
    waits = f", with a reaction of {reaction:.3g}" if reaction is not None and reaction < 1 else ""
    return f"{counted(deadline, 'period')}{length}{waits}"


def table_of_periods(periods: Sequence[Period], *, has_baseline: bool) -> str:
    """Of many periods, it shows some at even steps, and the last."""
    step = max(1, math.ceil((len(periods) - 1) / _MOST_STEPS))
    rows = [("period", "spread", "nine of ten", "baseline", "lift")]
    for each in [*periods[:-1:step], periods[-1]]:
        figures = f"{each.baseline:,.2f}", f"{each.spread - each.baseline:+,.2f}"
        span = as_range(each.low, each.high)
        rows.append((str(each.period), f"{each.spread:,.2f}", span, *figures))
    columns = 5 if has_baseline else 3
    return as_table([row[:columns] for row in rows], ">" * columns)

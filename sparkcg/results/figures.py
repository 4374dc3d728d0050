"""The figures that results are made of."""

import math
from dataclasses import asdict, dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Spread:
    """The expected number of adopters in the end or by the deadline, seeds included.

    Attributes:
        mean: The average over fresh simulations.
        stderr: Its standard error, which is NaN after a single simulation of a random model.
        simulations: How many there were.
    """

    mean: float
    stderr: float
    simulations: int

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"stderr": None if math.isnan(self.stderr) else self.stderr}

    def __str__(self) -> str:
        if self.simulations > 1:
            return f"{self.mean:,.2f} ± {self.stderr:,.2f} ({self.simulations:,} simulations)"
        return f"{self.mean:,.2f} ({'exact' if self.stderr == 0 else 'one simulation'})"


def reaches(spread: Spread, goal: float) -> bool:
    return spread.mean >= goal * (1 - 1e-12)


@dataclass(frozen=True)
class Guarantee:
    """Whether a share of the best possible spread is guaranteed.

    Attributes:
        applies: Whether it is.
        reason: The guarantee in words, or why there is none.
        ratio: The share, if there is one.
    """

    applies: bool
    reason: str
    ratio: float | None = None

    def __bool__(self) -> bool:
        return self.applies

    def __str__(self) -> str:
        return self.reason


@dataclass(frozen=True)
class Plan:
    """What ran, and why.

    Attributes:
        method: Given as the `algorithm`, it repeats the run to the digit.
        samples: The kind of samples that the seeds were picked on, or `"none"`.
        reason: Why this method ran, in a sentence.
    """

    AS_ASKED: ClassVar[str] = "It was asked for, or is the default."

    method: str
    samples: str
    reason: str

    def __str__(self) -> str:
        return f"{self.method}, on {self.samples}. {self.reason}"


@dataclass(frozen=True)
class Certificate:
    """A proof of how near the best possible some seeds are.

    Attributes:
        ratio: They reach at least this share of what the best set of their size does.
        confidence: The probability with which that holds.
        optimum_at_most: A bound on the best set's spread.
    """

    ratio: float
    confidence: float
    optimum_at_most: float

    def __str__(self) -> str:
        return (
            f"at least {math.floor(100 * self.ratio)}% of the best possible, "
            f"with {self.confidence:.0%} confidence"
        )


@dataclass(frozen=True)
class Share:
    """How some seeds do under one model. Both spreads are None if `simulations` was 0."""

    model: str
    spread: Spread | None
    best: Spread | None  # of the best seeds that were found for this model

    @property
    def share(self) -> float | None:
        if not (self.spread and self.best):
            return None
        return self.spread.mean / self.best.mean if self.best.mean else 1.0

    def to_dict(self) -> dict[str, Any]:
        spread, best = (each and each.to_dict() for each in (self.spread, self.best))
        return {"model": self.model, "spread": spread, "best": best, "share": self.share}

    def cells(self) -> tuple[str, ...]:
        spreads = [
            f"{s.mean:,.2f} ± {s.stderr:,.2f}" if s else "" for s in (self.spread, self.best)
        ]
        return self.model, *spreads, "" if self.share is None else f"{self.share:.1%}"

"""What every algorithm takes, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from sparkcg.algorithms.solution import Found
from sparkcg.games import Kind
from sparkcg.games.base import Game
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.results import Guarantee
from sparkcg.samples.base import Samples
from sparkcg.storage import Place

if TYPE_CHECKING:  # SciPy is slow to import
    from sparkcg.samples.by_group import GroupSamples


@dataclass(frozen=True, kw_only=True)
class Settings:
    snapshots: int | None
    damping: float
    epsilon: float
    effort: float
    checkpoint: Place | None = None


class Stake(NamedTuple):
    """One of the shares that a hedge looks after, such as that of a model."""

    samples: Samples
    seeds: list[int]  # the best that are known for it alone
    submodular: bool
    whole: float | None = None  # the total that is a share of 1; by default that of its seeds
    shortlist: Limits | None = None  # if only some candidates are worth a look


@dataclass(frozen=True)
class Problem:
    game: Game
    limits: Limits
    settings: Settings
    stakes: Sequence[Stake] = ()
    hopeful: Sequence[int] = ()  # seeds to start from

    def guarantee(self, epsilon: float | None = None, shortlist: Limits | None = None) -> Guarantee:
        return greedy_guarantee(self.game.why_not_submodular, self.limits, epsilon, shortlist)


@dataclass(frozen=True)
class Picks:
    nodes: list[int]  # in order
    gains: list[float]  # what each adds to those before it; a baseline has none
    samples: "Samples | GroupSamples | None"  # that they were picked on
    guarantee: Guarantee
    computed_by: str | None = None  # for a baseline
    shortlist: Limits | None = None  # if they were picked from one
    borrowed: Kind | None = None  # if they are the seeds for no deadline, the kind of their samples

    @classmethod
    def of(
        cls, found: Found, samples: Samples, guarantee: Guarantee, shortlist: Limits | None = None
    ) -> "Picks":
        gains = list(map(samples.mean, found.gains))
        return cls(found.seeds, gains, samples, guarantee, shortlist=shortlist)

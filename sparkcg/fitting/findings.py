"""What a history says about the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparkcg.fitting.kinds import Kinds
from sparkcg.fitting.region import Region
from sparkcg.graph import Graph, GraphInfo
from sparkcg.history import HistoryInfo, Launch
from sparkcg.kernels.data import Array


@dataclass(frozen=True)
class Estimate:
    """With its 95% interval."""

    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.estimate:.3g} ({self.low:.3g} to {self.high:.3g})"


@dataclass(frozen=True)
class NetworkEffect:
    found: bool
    p_value: float
    gain: float  # of the fitted model in log-likelihood, over outside reasons alone
    rate_ratio: Estimate  # of people with an adopting contact, over people like them with none

    def __bool__(self) -> bool:
        return self.found


@dataclass(frozen=True)
class HeldOut:
    adoptions: int
    gain: float  # in log-likelihood, over the like-with-like model without a network
    part: str  # products or periods


@dataclass(frozen=True)
class Candidate:
    """The best model of a family: by the share of adopting contacts, or by their count."""

    model: str
    gain: float
    held_out_gain: float | None


@dataclass(frozen=True)
class Rival:
    """One of the paper's models, at the reaction that suits it best."""

    model: str
    gain: float
    reaction: float


@dataclass(frozen=True)
class OutsideShare:
    share: float  # of the adoptions, less the given ones
    rate: float  # the mean chance of a person in a period


class Evidence(NamedTuple):
    """What the figures and a forecast need."""

    graph: Graph
    launches: Sequence[Launch]
    kinds: Kinds
    keenness: Array  # by kind
    hazards: Sequence[Array]  # by launch, and then by period from 1
    region: Region | None  # None without an effect


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings:
    network_effect: NetworkEffect
    held_out: HeldOut | None  # None if all adopted in one period
    candidates: list[Candidate]
    paper_models: list[Rival]
    outside: OutsideShare
    rng: int
    graph: GraphInfo
    history: HistoryInfo
    seconds: dict[str, float] = field(compare=False)
    model: str | None = None  # this and the rest are None or empty without an effect
    exponent: Estimate | None = None  # these three are of power:A,Q, whichever model is given
    willing: Estimate | None = None
    reaction: Estimate | None = None
    at_bounds: list[str] = field(default_factory=list)  # of those three
    known_up_to: float | None = None  # a share of contacts, or under ic:P a number of them
    pinned: bool | None = None  # whether the plausible models are near each other
    plausible_models: list[str] = field(default_factory=list)
    command: str | None = None  # that picks seeds for them
    _evidence: Evidence = field(compare=False)

    @property
    def reaction_of_model(self) -> float:
        """Under `ic:P`, this differs from `reaction`."""
        return self._evidence.region.best.reaction if self._evidence.region else 1.0

    @property
    def counts_contacts(self) -> bool:
        """Whether the model goes by the number of adopting contacts, and not by their share."""
        return bool(self._evidence.region and self._evidence.region.family.counts_contacts)

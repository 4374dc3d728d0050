"""What a history says about the model, and how that reads."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scipy import sparse

from sparkcg.fitting.likelihood import Point
from sparkcg.graph import GraphInfo
from sparkcg.history import HistoryInfo, Launch
from sparkcg.kernels.data import Array
from sparkcg.results import aligned, as_table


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
    gain: float  # in log-likelihood, over outside reasons alone

    def __bool__(self) -> bool:
        return self.found


@dataclass(frozen=True)
class Rival:
    """One of the paper's models, at the reaction that suits it best."""

    model: str
    gain: float
    reaction: float


class Evidence(NamedTuple):
    """What the figures need."""

    shares: sparse.csr_array
    launches: Sequence[Launch]
    point: Point | None  # None without an effect
    rates: Array  # by period of any launch, less their first
    edge: Sequence[Point]  # of the region that the history allows


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings:
    network_effect: NetworkEffect
    paper_models: list[Rival]
    rng: int
    graph: GraphInfo
    history: HistoryInfo
    seconds: dict[str, float] = field(compare=False)
    model: str | None = None  # this and the rest are None or empty without an effect
    exponent: Estimate | None = None
    willing: Estimate | None = None
    reaction: Estimate | None = None
    plausible_models: list[str] = field(default_factory=list)
    command: str | None = None  # that picks seeds for them
    _evidence: Evidence = field(compare=False)

    def verdict(self) -> str:
        found, p_value, gain = vars(self.network_effect).values()
        chance = "p < 0.000001" if p_value < 1e-6 else f"p = {p_value:.2g}"
        facts = f"it gains {gain:,.1f} log-likelihood units over outside reasons alone ({chance})"
        if found:
            return f"The network mattered: {facts}."
        return f"No network effect was found: {facts}, as shuffled times often do."

    def advice(self) -> str:
        if self.network_effect:
            return (
                "Friends who are merely alike adopt together too, and that looks like influence. "
                "Only an experiment can tell the two apart."
            )
        return (
            "So there is no model to give, and no reason from this history to expect more from "
            "well-connected seeds than from any others: choose by cost and by their own value. A "
            "small history can miss a real effect; to allow for one, run select with --hedge all."
        )

    def estimates(self) -> dict[str, object]:
        if not self.model:
            return {}
        return {
            "Model": self.model,
            "Exponent": f"{self.exponent}; below 1 people are eager, above it reluctant",
            "Willing": f"{self.willing}, the share that contacts can convert at all",
            "Reaction": f"{self.reaction}, the chance of acting in a period, once convinced",
            "Plausible": "  ".join(self.plausible_models),
        }

    def rivals(self) -> list[tuple[str, str, str]]:
        """With a head."""
        best = self.network_effect.gain
        gains = {self.model: best} if self.model else {}
        gains |= {rival.model: rival.gain for rival in self.paper_models} | {"no effect": 0}
        rows = [
            (name, f"{gain:z,.1f}", f"{max(0, best - gain):,.1f}") for name, gain in gains.items()
        ]
        return [("model", "gain", "behind the fit"), *rows]

    def __repr__(self) -> str:
        parts = [
            textwrap.fill(self.verdict(), 100),
            aligned(self.estimates()) if self.model else "",
            as_table(self.rivals(), "<>>"),
            textwrap.fill(self.advice(), 100, break_on_hyphens=False),
            f"Next, pick seeds that hedge over the plausible models:\n{self.command}"
            if self.command
            else "",
        ]
        return "\n\n".join(filter(None, parts))

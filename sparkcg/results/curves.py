"""The parts of what `compare` returns."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from sparkcg.graph import Graph, NodeId
from sparkcg.kernels.data import Array
from sparkcg.results.details import Details
from sparkcg.results.figures import Guarantee, Plan, Share, Spread
from sparkcg.results.groups import Fairness, Group
from sparkcg.results.launch import Lift, Period
from sparkcg.results.spelling import storable


class Drawing(NamedTuple):
    """What the report needs to draw a small network."""

    graph: Graph
    adopted: Array
    probabilities: dict[tuple[str, str], Array]  # by model and algorithm, then by node


class Extras(NamedTuple):
    """What the report needs of a curve, beyond its JSON."""

    unseeded: Spread
    added: Lift  # to that, even if it is 0
    adopters: float  # in people, whatever their values
    details: Details
    meaning: str  # of the model, in words
    profits: list[float]  # of the first 0, 1, 2, ... seeds, and on with some who would not pay


@dataclass(frozen=True, kw_only=True)
class Curve:
    """One algorithm under one model, in a `Comparison`.

    It has `model`, `algorithm`, `plan`, `seeds`, `guarantee`, `baseline`, `lift`, `by_period`,
    `cost`, `profit`, `fairness`, `accepted`, `groups` and `computed_by`, as a `Selection` does.

    Attributes:
        spreads: The spread of its first seed, of its first two, and so on.
        by_step: The spread of all its seeds after step 0, step 1, and so on.
        worth_random: How many random seeds reach as far, on average.
        seconds: The time to pick the seeds.
    """

    model: str
    algorithm: str
    seeds: list[NodeId]
    spreads: list[Spread]
    by_step: list[float]
    baseline: Spread | None
    cost: float | None
    guarantee: Guarantee
    computed_by: str | None
    seconds: float = field(compare=False)
    worth_random: int | None = None
    accepted: float | None = None
    groups: list[Group] | None = None
    lift: Lift | None = None
    by_period: list[Period] | None = None
    plan: Plan | None = field(default=None, compare=False)
    profit: float | None = None
    fairness: Fairness | None = None
    _extras: Extras | None = field(default=None, compare=False, repr=False)

    @property
    def spread(self) -> Spread:
        """That of all its seeds, of which there may be none."""
        return self.spreads[-1] if self.spreads else extras_of(self).unseeded

    def to_dict(self) -> dict[str, Any]:
        document = asdict(replace(self, _extras=None)) | {
            "seeds": storable(self.seeds),
            "spreads": [spread.to_dict() for spread in self.spreads],
            "groups": [each.to_dict() for each in self.groups] if self.groups else None,
            "lift": self.lift and self.lift.to_dict(),
        }
        for key in ("accepted", "groups", "lift", "by_period", "profit", "fairness", "_extras"):
            if document[key] is None:
                del document[key]
        return document


def extras_of(curve: Curve) -> Extras:
    extras = curve._extras  # noqa: SLF001
    assert extras
    return extras


@dataclass(frozen=True)
class GridRow:
    """Seeds that were picked for one model, or hedged over all, and judged under each."""

    picked_for: str | None  # None if hedged
    algorithm: str
    seeds: list[NodeId]
    models: list[Share]
    details: Details | None = field(default=None, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        shares = [each.to_dict() for each in self.models]
        named = {"picked_for": self.picked_for, "algorithm": self.algorithm}
        return named | {"seeds": storable(self.seeds), "models": shares}

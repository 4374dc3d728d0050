"""The parts of what `compare` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from sparkcg.graph import Graph, NodeId
from sparkcg.kernels.data import Array
from sparkcg.results.figures import Guarantee, Plan, Share, Spread
from sparkcg.results.groups import Group
from sparkcg.results.launch import Lift, Period
from sparkcg.results.spelling import storable


class Drawing(NamedTuple):
    """What the report needs to draw a small network."""

    graph: Graph
    adopted: Array
    probabilities: dict[tuple[str, str], Array]  # by model and algorithm, then by node


@dataclass(frozen=True, kw_only=True)
class Curve:
    """One algorithm under one model, in a `Comparison`.

    It has `model`, `algorithm`, `plan`, `seeds`, `guarantee`, `baseline`, `lift`, `by_period`,
    `cost`, `accepted`, `groups` and `computed_by`, as a `Selection` does.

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

    def to_dict(self) -> dict[str, Any]:
        document = asdict(self) | {
            "seeds": storable(self.seeds),
            "spreads": [spread.to_dict() for spread in self.spreads],
            "groups": [each.to_dict() for each in self.groups] if self.groups else None,
            "lift": self.lift and self.lift.to_dict(),
        }
        for key in ("accepted", "groups", "lift", "by_period"):
            if document[key] is None:
                del document[key]
        return document


@dataclass(frozen=True)
class GridRow:
    """Seeds that were picked for one model, or hedged over all, and judged under each."""

    picked_for: str | None  # None if hedged
    algorithm: str
    seeds: list[NodeId]
    models: list[Share]

    def to_dict(self) -> dict[str, Any]:
        shares = [each.to_dict() for each in self.models]
        return vars(self) | {"seeds": storable(self.seeds), "models": shares}

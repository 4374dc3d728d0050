"""What `compare` returns."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sparkcg.graph import Graph, GraphInfo, NodeId
from sparkcg.results import FORMAT_VERSION, Guarantee, Spread, import_pandas, storable
from sparkcg.support.files import as_path

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Drawing(NamedTuple):
    """What the report needs to draw a small network."""

    graph: Graph
    adopted: Any
    probabilities: dict[tuple[str, str], Any]  # by model and algorithm, then by node


@dataclass(frozen=True, kw_only=True)
class Curve:
    """One algorithm under one model. ``spreads[i]`` is the spread of its first i + 1 seeds."""

    model: str
    algorithm: str
    seeds: list[NodeId]
    spreads: list[Spread]
    by_step: list[float]  # the spread of all its seeds after step 0, 1, 2, ...
    baseline: Spread | None  # the spread with no seeds, if anyone has adopted already
    cost: float | None
    guarantee: Guarantee
    computed_by: str | None  # a baseline's: "graphframes" or "driver"
    seconds: float = field(compare=False)  # to pick the seeds

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {
            "seeds": storable(self.seeds),
            "spreads": [spread.to_dict() for spread in self.spreads],
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """Several algorithms side by side, all judged on the same fresh simulations."""

    curves: list[Curve]
    rng: int
    engine: str
    graph: GraphInfo
    seconds: dict[str, float] = field(compare=False)
    budget: float | None = None
    _drawing: Drawing | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `comparison.json` holds."""
        return {
            "format_version": FORMAT_VERSION,
            "rng": self.rng,
            "engine": self.engine,
            "graph": self.graph.to_dict(),
            "seconds": dict(self.seconds),
            "budget": self.budget,
            "curves": [curve.to_dict() for curve in self.curves],
        }

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each model, algorithm and k, with the k-th seed and the spread so far."""
        from sparkcg.report.tables import curve_rows

        return import_pandas().DataFrame(curve_rows(self.curves))

    def plot(self) -> Figure:
        """Spread against k, a panel a model, with bands of two standard errors."""
        from sparkcg.report.figures import spread_figure

        return spread_figure(self.curves)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the CSV, the JSON, the figures and the HTML page. Returns the page's path."""
        from sparkcg.report import save_comparison

        return save_comparison(self, as_path(folder))

    def __repr__(self) -> str:
        from sparkcg.report.tables import summary

        return summary(self.curves)

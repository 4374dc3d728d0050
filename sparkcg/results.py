"""What `select` and `evaluate` return, and how it prints."""

from __future__ import annotations

import html
import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sparkcg.errors import SparkCGError, counted
from sparkcg.graph import Graph, GraphInfo, NodeId
from sparkcg.kernels.data import Array

if TYPE_CHECKING:
    import pandas
    import pyarrow as pa
    from pyspark.sql import DataFrame, SparkSession

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Spread:
    """The expected final number of adopters, seeds included, from fresh simulations."""

    mean: float
    stderr: float  # NaN after a single simulation of a random model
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
    """Whether a share of the best possible spread is guaranteed, and why or why not."""

    applies: bool
    reason: str
    ratio: float | None = None

    def __bool__(self) -> bool:
        return self.applies

    def __str__(self) -> str:
        return self.reason


@dataclass(frozen=True)
class Certificate:
    """With probability `confidence`, the seeds reach `ratio` of what the best as many could."""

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


class PerNode(NamedTuple):
    node: Array | pa.Array
    probability: Array
    mean_step: Array

    def to_pandas(self) -> pandas.DataFrame:
        ids = (
            self.node
            if isinstance(self.node, np.ndarray)
            else self.node.to_numpy(zero_copy_only=False)
        )
        return import_pandas().DataFrame(self._asdict() | {"node": ids})


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result:
    model: str
    rng: int
    engine: str
    graph: GraphInfo
    guarantee: Guarantee
    seconds: dict[str, float] = field(compare=False)
    certificate: Certificate | None = None
    baseline: Spread | None = None  # the spread with no seeds, if anyone has adopted already
    cost: float | None = None  # of the seeds, if there are costs or a budget

    def _common(self) -> dict[str, Any]:
        optional = {
            "certificate": self.certificate and asdict(self.certificate),
            "baseline": self.baseline and self.baseline.to_dict(),
            "cost": self.cost,
        }
        return {
            "format_version": FORMAT_VERSION,
            "model": self.model,
            "rng": self.rng,
            "engine": self.engine,
            "graph": self.graph.to_dict(),
            "guarantee": asdict(self.guarantee),
            "seconds": dict(self.seconds),
        } | {key: value for key, value in optional.items() if value is not None}

    def _summary(self, spread: Spread | None, budget: float | None = None, **more: str) -> str:
        facts: dict[str, object] = {"Spread": spread or "not evaluated"}
        if spread and self.baseline:
            facts["Baseline"] = f"{self.baseline}, with no seeds"
            facts["Lift"] = f"{spread.mean - self.baseline.mean:+,.2f}"
        if self.cost is not None:
            facts["Cost"] = f"{self.cost:,.12g}" + (f" of {budget:,.12g}" if budget else "")
        facts |= {"Model": self.model, **more, "Guarantee": self.guarantee}
        return aligned(facts | ({"Certificate": self.certificate} if self.certificate else {}))

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(_Result):
    """The spread of given seeds."""

    spread: Spread
    _per_node: PerNode | None = field(default=None, compare=False)

    @property
    def per_node(self) -> pandas.DataFrame | None:
        """Columns node, probability and mean_step, if `per_node=True` was given.

        Seeds and earlier adopters have step 0. The mean is over the simulations in which the node
        adopts, and is NaN if it never did.
        """
        return self._per_node and self._per_node.to_pandas()

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return self._common() | {"spread": self.spread.to_dict()}

    def __str__(self) -> str:
        return self._summary(self.spread)


@dataclass(frozen=True, kw_only=True, repr=False)
class Selection(_Result):
    """Seeds in the order picked. Each gain is what that seed adds to those before it.

    Gains come from the samples that the seeds were picked on, so their sum runs high. `spread`
    is the unbiased figure; it is None if `simulations` was 0.
    """

    algorithm: str
    snapshots: int
    seeds: list[NodeId]
    gains: list[float]
    spread: Spread | None
    spark_jobs: int
    budget: float | None = None
    computed_by: str | None = None  # a baseline's: "graphframes" or "driver"
    reach: float | None = None  # the goal, as a spread
    models: list[Share] | None = None  # with `hedge`: `model` first, then the others
    _sample: str = field(default="snapshot", compare=False)  # what `snapshots` counts

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        rows = self._rows(storable(self.seeds))
        optional = {"models": [each.to_dict() for each in self.models or ()], "reach": self.reach}
        return (
            self._common()
            | {key: value for key, value in optional.items() if value}
            | {
                "algorithm": self.algorithm,
                "snapshots": self.snapshots,
                "seeds": [dict(zip(_COLUMNS, row, strict=True)) for row in rows],
                "spread": self.spread.to_dict() if self.spread else None,
                "spark_jobs": self.spark_jobs,
                "computed_by": self.computed_by,
                "budget": self.budget,
            }
        )

    def to_pandas(self) -> pandas.DataFrame:
        """Columns rank, node and gain."""
        return import_pandas().DataFrame(self._rows(self.seeds), columns=_COLUMNS)

    def to_spark(self, spark: SparkSession) -> DataFrame:
        """Columns rank, node and gain. Ids are longs if they all fit, else strings."""
        rows = self._rows(self.seeds)
        if all(isinstance(node, int) and -(2**63) <= node < 2**63 for node in self.seeds):
            return spark.createDataFrame(rows, "rank long, node long, gain double")
        as_text = [(rank, str(node), gain) for rank, node, gain in rows]
        return spark.createDataFrame(as_text, "rank long, node string, gain double")

    def _rows(self, nodes: list[NodeId]) -> list[tuple[int, NodeId, float]]:
        return list(zip(range(1, len(self.seeds) + 1), nodes, self.gains, strict=True))

    def _facts(self) -> str:
        algorithm = f"{self.algorithm}, {counted(self.snapshots, self._sample)}"
        facts = self._summary(self.spread, self.budget, Algorithm=algorithm)
        if self.reach:
            facts = (
                f"{counted(len(self.seeds), 'seed')} for the goal of {self.reach:,.12g}.\n{facts}"
            )
        if not self.models:
            return facts
        rows = [("model", "spread", "best", "share"), *(each.cells() for each in self.models)]
        return f"{as_table(rows, '<>>>')}\n\n{facts}"

    def _cells(self) -> list[tuple[str, str, str]]:
        rows = self._rows(self.seeds)
        return [(str(rank), printable(node), f"{gain:,.2f}") for rank, node, gain in rows]

    def __str__(self) -> str:
        return f"{as_table([_COLUMNS, *self._cells()], '><>')}\n\n{self._facts()}"

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{name}</th>" for name in _COLUMNS)
        body = "".join(
            "<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>"
            for row in self._cells()
        )
        facts = html.escape(self._facts())
        return f"<table><tr>{head}</tr>{body}</table><pre>{facts}</pre>"


_COLUMNS = ("rank", "node", "gain")


def as_table(rows: Sequence[Sequence[str]], sides: str) -> str:
    """`sides` has a < or a > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*row) for row in rows)


def aligned(facts: dict[str, object]) -> str:
    width = max(map(len, facts)) + 2
    return "\n".join(f"{name + ':':<{width}}{value}" for name, value in facts.items())


def storable(nodes: list[NodeId]) -> list[NodeId]:
    """Ids for a file: numbers if all are integers, else text."""
    return nodes if all(isinstance(node, int) for node in nodes) else list(map(str, nodes))


def printable(node: NodeId) -> str:
    """An id as it stands in a table: quoted as JSON if it would otherwise not read back."""
    text = str(node)
    plain = text.isprintable() and text == text.strip() and text[:1] not in ('"', "")
    return text if plain else json.dumps(text)


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise SparkCGError("This needs pandas. Install it with: pip install pandas") from None
    return pandas


class Drawing(NamedTuple):
    """What the report needs to draw a small network."""

    graph: Graph
    adopted: Array
    probabilities: dict[tuple[str, str], Array]  # by model and algorithm, then by node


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

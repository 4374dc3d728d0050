"""What `select` and `evaluate` return."""

from __future__ import annotations

import html
import os
from dataclasses import asdict, dataclass, field, replace
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sparkcg.errors import InputError, counted
from sparkcg.graph import GraphInfo, NodeId
from sparkcg.kernels.data import Array
from sparkcg.results.details import Details
from sparkcg.results.figures import Certificate, Guarantee, Plan, Share, Spread
from sparkcg.results.groups import Fairness, Group, table_of_groups
from sparkcg.results.launch import Lift, Period, deadline_in_words, table_of_periods
from sparkcg.results.seed_table import SeedTable
from sparkcg.results.spelling import (
    FORMAT_VERSION,
    aligned,
    as_table,
    import_pandas,
)
from sparkcg.storage.origin import FromSession

if TYPE_CHECKING:
    import pandas
    import pyarrow as pa
    from pyspark.sql import DataFrame, SparkSession

    from sparkcg.results.saving import Output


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
class _Result(FromSession):
    model: str
    rng: int
    engine: str
    graph: GraphInfo
    guarantee: Guarantee
    seconds: dict[str, float] = field(compare=False)
    certificate: Certificate | None = None
    baseline: Spread | None = None
    cost: float | None = None
    accepted: float | None = None
    groups: list[Group] | None = None
    lift: Lift | None = None
    deadline: int | None = None
    reaction: float | None = None
    period_length: str | None = None
    by_period: list[Period] | None = None

    def _common(self) -> dict[str, Any]:
        optional = {
            "certificate": self.certificate and asdict(self.certificate),
            "baseline": self.baseline and self.baseline.to_dict(),
            "lift": self.lift and self.lift.to_dict(),
            "deadline": self.deadline,
            "reaction": self.reaction,
            "period_length": self.period_length,
            "by_period": [asdict(each) for each in self.by_period] if self.by_period else None,
            "cost": self.cost,
            "accepted": self.accepted,
            "groups": [each.to_dict() for each in self.groups] if self.groups else None,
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
        facts = self._aims()
        if self.lift:
            facts["Lift"] = self.lift
        facts["Spread"] = spread or "not evaluated"
        if self.baseline:
            facts["Baseline"] = f"{self.baseline}, with no seeds"
        if self.deadline is not None:
            facts["Deadline"] = deadline_in_words(self.deadline, self.reaction, self.period_length)
        if self.accepted is not None:
            facts["Accepted"] = f"{self.accepted:,.2f} seeds say yes, on average"
        if self.cost is not None:
            facts["Cost"] = f"{self.cost:,.12g}" + (f" of {budget:,.12g}" if budget else "")
        facts |= {"Model": self.model, **more, "Guarantee": self.guarantee}
        return aligned(facts | ({"Certificate": self.certificate} if self.certificate else {}))

    def _aims(self) -> dict[str, object]:
        """The facts that lead, as they were asked for."""
        return {}

    def _below_tables(self, facts: str) -> str:
        if self.by_period:
            periods = table_of_periods(self.by_period, has_baseline=bool(self.baseline))
            facts = f"{periods}\n\n{facts}"
        return f"{table_of_groups(self.groups)}\n\n{facts}" if self.groups else facts

    def _output(
        self,
        name: str | os.PathLike[str],
        overwrite: bool,
        spark: SparkSession | None,
        default: str,
    ) -> Output:
        from sparkcg.results.saving import output_to

        return output_to(os.fspath(name), self._source(spark), overwrite=overwrite, default=default)

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(_Result):
    """The spread of given seeds.

    It has `spread`, `model`, `certificate`, `baseline`, `lift`, `deadline`, `reaction`,
    `period_length`, `by_period`, `cost`, `accepted`, `groups`, `rng`, `engine`, `graph` and
    `seconds`, as a `Selection` does. Its `guarantee` is the one that `select` would have under this
    model, and says nothing of these seeds.
    """

    spread: Spread
    _per_node: PerNode | None = field(default=None, compare=False)

    @property
    def per_node(self) -> pandas.DataFrame | None:
        """Columns node, probability and mean_step, if `per_node=True` was given.

        Seeds who accept and earlier adopters have step 0. The mean is over the simulations in which
        the node adopts, and is NaN if it never did. With a deadline, a step is a period.
        """
        return self._per_node and self._per_node.to_pandas()

    def to_spark(self, spark: SparkSession | None = None) -> DataFrame:
        """The rows of `per_node`, with null for NaN. `spark` is as in `Selection.to_spark`.

        They travel in the DataFrame's plan. For millions of people on Spark Connect, use `save`.
        """
        from sparkcg.results.saving.per_node import PerNodeWriter

        if self._per_node is None:
            raise InputError("This result has no row for each person. Give evaluate per_node=True.")
        frames = PerNodeWriter(self._per_node).frames(self._session(spark))
        return reduce(lambda first, second: first.union(second), frames)

    def save(
        self,
        destination: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        spark: SparkSession | None = None,
    ) -> None:
        """Write the rows of `per_node` if there are any, and else the spread.

        The arguments are those of `Selection.save`.
        """
        if self._per_node is None:
            self._output(destination, overwrite, spark, default="table").write(self)
        else:
            self._output(destination, overwrite, spark, default="csv").write_per_node(
                self._per_node
            )

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return self._common() | {"spread": self.spread.to_dict()}

    def __str__(self) -> str:
        return self._below_tables(self._summary(self.spread))


@dataclass(frozen=True, kw_only=True, repr=False)
class Selection(_Result):
    """The seeds that `select` picked. An attribute that does not apply is None.

    Attributes:
        seeds: Their ids, in the order picked.
        gains: What each seed adds to those before it. Under `greedy++` and `greedy` they come from
            the samples that picked the seeds, and run high. Under `auto` they add up to the spread.
        spread: What they reach on fresh simulations, unless `simulations` was 0.
        model: The model's name.
        algorithm: The algorithm that ran.
        plan: Its exact method, the kind of its samples, and why it was chosen.
        snapshots: How many samples the seeds were picked on.
        guarantee: The share of the best possible spread that is sure.
        certificate: With `certify`, the share that these seeds are proved to reach.
        baseline: The spread with no seeds, if anyone has adopted already or would do so anyway.
        lift: What the seeds add to that.
        deadline: The period at whose end the adopters are counted.
        reaction: With a deadline, the chance that a convinced person acts in a period.
        period_length: With `fitted`, how long a period is, such as `"7d"`.
        by_period: With a deadline, the adopters over time.
        cost: What the seeds cost, if there are costs or a budget.
        budget: The most that they could cost.
        reach: The goal, as a spread.
        profit: With `profit`, what the seeds add less what they cost, on the fresh simulations.
        fairness: With `fair`, the group that is worst off, and what that aim has cost.
        accepted: With `accept`, how many seeds are expected to say yes.
        groups: With `group`, the outcome in each group.
        models: With `hedge`, an entry for `model` and then for each of the others. It has `model`,
            `spread`, the `best` spread that was found for that model, and the `share` of that.
        rng: The integer that repeats this result.
        engine: `"local"`, `"spark"` or `"connect"`.
        graph: What was read.
        seconds: The time of each step.
        spark_jobs: How many jobs the selection took.
        computed_by: For a baseline, `"graphframes"` or `"driver"`.
    """

    algorithm: str
    snapshots: int
    seeds: list[NodeId]
    gains: list[float]
    spread: Spread | None
    spark_jobs: int
    budget: float | None = None
    computed_by: str | None = None
    reach: float | None = None
    models: list[Share] | None = None
    profit: float | None = None
    fairness: Fairness | None = None
    plan: Plan | None = field(default=None, compare=False)
    _sample: str = field(default="snapshot", compare=False)  # what `snapshots` counts
    _details: Details | None = field(default=None, compare=False)
    _shows_details: bool = field(default=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        optional = {
            "models": [each.to_dict() for each in self.models] if self.models else None,
            "reach": self.reach,
            "profit": self.profit,
            "fairness": self.fairness and asdict(self.fairness),
        }
        return (
            self._common()
            | {key: value for key, value in optional.items() if value is not None}
            | {
                "algorithm": self.algorithm,
                "plan": self.plan and asdict(self.plan),
                "snapshots": self.snapshots,
                "seeds": self._table().records(),
                "spread": self.spread.to_dict() if self.spread else None,
                "spark_jobs": self.spark_jobs,
                "computed_by": self.computed_by,
                "budget": self.budget,
            }
        )

    def to_pandas(self, *, details: bool = False) -> pandas.DataFrame:
        """Columns rank, node and gain.

        With `details`, here or in `select`, they are followed by cost, group, accept, contacts,
        the spread of the seeds so far, and the two parts of the gain: own_gain and others_gain.
        """
        return import_pandas().DataFrame(self._table(details).columns)

    def to_spark(self, spark: SparkSession | None = None, *, details: bool = False) -> DataFrame:
        """The columns of `to_pandas`. Ids are longs if they all fit, else strings.

        Give `spark` only if the result came from no session, or to use another.
        """
        rows, kinds = self._table(details).typed()
        schema = ", ".join(f"`{name}` {kind}" for name, kind in kinds.items())
        return self._session(spark).createDataFrame(rows, schema)

    def save(
        self,
        destination: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        spark: SparkSession | None = None,
        details: bool = False,
    ) -> None:
        """Write the seeds to a path, a URL or `"table:NAME"`, as `-o` does.

        A table or a URL is replaced only with `overwrite`, and only if it holds an earlier result.
        """
        shown = replace(self, _shows_details=True) if details else self
        self._output(destination, overwrite, spark, default="table").write(shown)

    def _table(self, details: bool = False) -> SeedTable:
        is_wanted = details or self._shows_details
        more = self._details.columns() if self._details and is_wanted else {}
        return SeedTable.of(self.seeds, gain=self.gains, **more)

    def _aims(self) -> dict[str, object]:
        aims: dict[str, object] = {}
        if self.profit is not None:
            paying = f"{self.profit:+,.2f} from {counted(len(self.seeds), 'seed')}"
            aims["Profit"] = paying if self.seeds else "none, as no seed pays"
        if self.fairness:
            aims["Fairness"] = self.fairness
        return aims

    def _facts(self) -> str:
        how = {"Algorithm": f"{self.algorithm}, {counted(self.snapshots, self._sample)}"}
        if self.plan and (self.plan.method, self.plan.reason) != (self.algorithm, Plan.AS_ASKED):
            how["Plan"] = str(self.plan)
        facts = self._summary(self.spread, self.budget, **how)
        if self.reach:
            seeds = counted(len(self.seeds), "seed")
            facts = f"{seeds} for the goal of {self.reach:,.12g}.\n{facts}"
        facts = self._below_tables(facts)
        if not self.models:
            return facts
        rows = [("model", "spread", "best", "share"), *(each.cells() for each in self.models)]
        return f"{as_table(rows, '<>>>')}\n\n{facts}"

    def __str__(self) -> str:
        return f"{self._table()}\n\n{self._facts()}"

    def _repr_html_(self) -> str:
        return f"{self._table().as_html()}<pre>{html.escape(self._facts())}</pre>"

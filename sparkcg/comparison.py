"""What `compare` returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparkcg.caveats import Caveat
from sparkcg.graph import GraphInfo
from sparkcg.report.contents import Contents, Terms
from sparkcg.report.tables import (
    CURVE_COLUMNS,
    curve_rows,
    grid_rows,
    spreadsheet_csv,
    summary,
    worth_in_words,
)
from sparkcg.report.wording import Unit
from sparkcg.results import FORMAT_VERSION, Curve, Drawing, GridRow, as_table, import_pandas
from sparkcg.results.launch import deadline_in_words
from sparkcg.results.saving import output_to
from sparkcg.results.spelling import for_spark
from sparkcg.storage import locate
from sparkcg.storage.names import is_table
from sparkcg.storage.origin import FromSession
from sparkcg.storage.reports import COMPARISON_FILES, SEEDS_FILE, write_report
from sparkcg.support.files import as_json

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure
    from pyspark.sql import DataFrame, SparkSession

__all__ = ["Comparison", "Curve", "Drawing"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(FromSession):
    """Several algorithms side by side, all judged on the same fresh simulations.

    It has `rng`, `engine`, `graph`, `seconds`, `budget`, `reach`, `deadline`, `reaction` and
    `period_length`, as a `Selection` does.

    Attributes:
        curves: One for each model and algorithm.
        grid: With several models, the best seeds for each and then hedged ones. A row has
            `picked_for`, `algorithm`, `seeds`, and in `models` how they do under every model.
    """

    curves: list[Curve]
    rng: int
    engine: str
    graph: GraphInfo
    seconds: dict[str, float] = field(compare=False)
    budget: float | None = None
    reach: float | None = None
    deadline: int | None = None
    reaction: float | None = None
    period_length: str | None = None
    grid: list[GridRow] = field(default_factory=list)
    _per_group: int | None = field(default=None, compare=False)
    _drawing: Drawing | None = field(default=None, compare=False)
    _unit: Unit = field(default_factory=Unit, compare=False)
    _caveats: list[Caveat] = field(default_factory=list, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `comparison.json` holds."""
        optional = {
            "grid": [row.to_dict() for row in self.grid] or None,
            "reach": self.reach,
            "deadline": self.deadline,
            "reaction": self.reaction,
            "period_length": self.period_length,
        }
        return {
            "format_version": FORMAT_VERSION,
            "rng": self.rng,
            "engine": self.engine,
            "graph": self.graph.to_dict(),
            "seconds": dict(self.seconds),
            "budget": self.budget,
            "curves": [curve.to_dict() for curve in self.curves],
        } | {key: value for key, value in optional.items() if value is not None}

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each model, algorithm and k, with the k-th seed and the spread so far."""
        return import_pandas().DataFrame(curve_rows(self.curves), columns=CURVE_COLUMNS)

    def to_spark(self, spark: SparkSession | None = None) -> DataFrame:
        """The rows of `to_pandas`. The ids and `spark` are as in `Selection.to_spark`."""
        nodes, kind = for_spark([node for curve in self.curves for node in curve.seeds])
        rows = [
            tuple((row | {"node": node}).values())
            for row, node in zip(curve_rows(self.curves), nodes, strict=True)
        ]
        schema = f"model string, algorithm string, k long, node {kind}, "
        schema += "spread double, stderr double, seconds double"
        return self._session(spark).createDataFrame(rows, schema)

    def plot(self) -> Figure:
        """Spread against k, a panel a model, with bands of two standard errors."""
        from sparkcg.report.figures import spread_figure

        return spread_figure(self.curves, self._unit)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        spark: SparkSession | None = None,
    ) -> Path | str:
        """Write the CSV files, the JSON, the figures and the HTML page. Returns the page's path.

        The folder may be a URL, and then the page's URL is returned. `"table:NAME"` gets the rows
        of `to_spark` instead, and only that needs `overwrite`. Both need a session.
        """
        from sparkcg.report.page import draw_figures, render_page

        if is_table(name := os.fspath(folder)):
            output_to(name, self._source(spark), overwrite=overwrite).write(self)
            return name
        place = locate(folder, self._source(spark))
        contents = self._contents()
        figures = draw_figures(contents)
        files = figures | {
            "comparison.json": as_json(self.to_dict()).encode(),
            "comparison.csv": spreadsheet_csv(curve_rows(self.curves), CURVE_COLUMNS),
            "report.html": render_page(contents, figures).encode(),
        }
        if contents.needs_file:
            files[SEEDS_FILE] = contents.seeds_csv()
        return write_report(place, COMPARISON_FILES, files)

    def _contents(self) -> Contents:
        deadline = None
        if self.deadline is not None:
            deadline = deadline_in_words(self.deadline, None, self.period_length)
        terms = Terms(self.budget, self.reach, self._per_group, deadline, self.reaction, self._unit)
        return Contents(
            self.curves, self.grid, self.graph, terms, self._drawing, self._caveats, self.rng
        )

    def __repr__(self) -> str:
        parts = [summary(self.curves), "\n".join(worth_in_words(self.curves, self.reach))]
        if self.grid:
            grid = as_table(grid_rows(self.grid), "<" + ">" * len(self.grid))
            parts.append(f"Share of the best spread, judged under each model:\n{grid}")
        return "\n\n".join(filter(None, parts))

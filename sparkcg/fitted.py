"""What `fit` returns."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparkcg.fitting.findings import Findings
from sparkcg.results import FORMAT_VERSION
from sparkcg.storage import locate, source_of
from sparkcg.storage.reports import FIT_FILES, write_report
from sparkcg.support.files import as_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyspark.sql import SparkSession


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Findings):
    """The model that a history speaks for: F(x) = willing * x^exponent.

    If `network_effect.found` is false, `model` and the three estimates are None. Otherwise give
    `model=fit.model, hedge=fit.plausible_models` to `select`.
    """

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return (
            {"format_version": FORMAT_VERSION}
            | {name: asdict(each) if is_dataclass(each) else each for name, each in public.items()}  # type: ignore[arg-type]
            | {"paper_models": list(map(asdict, self.paper_models)), "graph": self.graph.to_dict()}
        )

    def plot(self) -> Figure:
        """F with its band, and adoptions by period, observed and predicted."""
        from sparkcg.report.fit import fit_figure

        return fit_figure(self._evidence, self.rng)

    def save(
        self, folder: str | os.PathLike[str], *, spark: SparkSession | None = None
    ) -> Path | str:
        """Write the JSON, the figure and the HTML page. Returns the page's path.

        With `spark`, the folder may be a URL, and then the page's URL is returned.
        """
        from sparkcg.report.figures import as_png
        from sparkcg.report.fit import render_fit

        place = locate(folder, source_of(spark))
        image = as_png(self.plot())
        files = {
            "fit.json": as_json(self.to_dict()).encode(),
            "fit.png": image,
            "fit.html": render_fit(self, image).encode(),
        }
        return write_report(place, FIT_FILES, files)

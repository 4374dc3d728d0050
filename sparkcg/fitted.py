"""What `fit` returns."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparkcg.fitting.findings import Findings
from sparkcg.results import FORMAT_VERSION
from sparkcg.support.files import as_json, as_path, write_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the JSON, the figure and the HTML page. Returns the page's path."""
        from sparkcg.report.figures import as_png
        from sparkcg.report.fit import render_fit

        image = as_png(self.plot())
        files = {"fit.png": image, "fit.json": as_json(self.to_dict()).encode()}
        write_folder(as_path(folder), files | {"fit.html": render_fit(self, image).encode()})
        return as_path(folder) / "fit.html"

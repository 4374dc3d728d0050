"""What `fit` returns."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sparkcg.fitting.findings import Findings
from sparkcg.fitting.learned import Learned
from sparkcg.fitting.next_step import NextStep
from sparkcg.games.identity import graph_digest
from sparkcg.graph import csr_of
from sparkcg.history import Flop
from sparkcg.report import fit_text
from sparkcg.results import FORMAT_VERSION
from sparkcg.storage import locate
from sparkcg.storage.origin import FromSession
from sparkcg.storage.reports import FIT_FILES, LEARNED_FILE, write_report
from sparkcg.support.files import as_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyspark.sql import SparkSession


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Findings, FromSession):
    """The model that a history speaks for: `power:A,Q`, or `ic:P` if that is clearly better.

    If `network_effect.found` is false, `model` and the attributes after it are None or empty.
    Otherwise give `fitted=fit, hedge=fit.plausible_models` to `select`. It also has `rng`,
    `graph` and `seconds`, as a `Selection` does.

    Attributes:
        network_effect: Whether an effect was `found`, its `p_value` and its `rate_ratio`.
        held_out: The `gain` in log-likelihood on `adoptions` that the model had not seen.
        history: How many `products`, `adoptions` and `periods` were read, and the `period_length`.
        outside: The `share` of the adoptions that had outside reasons, and their mean `rate`.
        candidates: The best `power` model and the best `ic` model, each with its gain.
        paper_models: The gain of each of the paper's four models.
        model: The name of the estimate.
        plausible_models: The estimate, and the extremes that the history allows.
        command: The `sparkcg select` that hedges over those.
        exponent: The `estimate` of A, and the `low` and `high` ends of its 95% interval.
        willing: The same for Q, the share of people whom contacts can convert.
        reaction: The same for the chance of acting in a period, once convinced.
        at_bounds: Which of those three are at the end of their range.
        known_up_to: The largest share of adopting contacts seen, or under `ic:P` their number.
        pinned: Whether the plausible models are near each other.
    """

    _next_step: NextStep = field(compare=False)
    _flops: list[Flop] = field(compare=False)

    def __repr__(self) -> str:
        return fit_text.as_text(self)

    def verdict(self) -> str:
        """Whether the network mattered, and how much, in words."""
        return fit_text.verdict(self)

    def advice(self) -> str:
        return fit_text.advice(self)

    def estimates(self) -> dict[str, object]:
        return fit_text.estimates(self)

    def rivals(self) -> list[tuple[str, str, str]]:
        """A head, and then each model with its gain, and how far that is behind the fit's."""
        return [row[:3] for row in fit_text.rivals(self)]

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        facts = {name: _as_plain(value) for name, value in public.items()}
        return {"format_version": FORMAT_VERSION} | facts | {"graph": self.graph.to_dict()}

    def plot(self) -> Figure:
        """F with its band, and adoptions by period, observed and predicted."""
        from sparkcg.report.fit import fit_figure

        return fit_figure(self, self._evidence)

    def save(
        self, folder: str | os.PathLike[str], *, spark: SparkSession | None = None
    ) -> Path | str:
        """Write the JSON, the figure, the HTML page, and what `fitted=` reads. Returns the page.

        That is a path or, if the folder is a URL, which needs a session, a URL.
        """
        from sparkcg.report.figures import as_png
        from sparkcg.report.fit import render_fit

        place = locate(folder, self._source(spark))
        image = as_png(self.plot())
        saved = self._saved_in(folder)
        files = {
            "fit.json": as_json(saved.to_dict()).encode(),
            LEARNED_FILE: self._learned().packed(),
            "fit.png": image,
            "fit.html": render_fit(saved, image).encode(),
        }
        return write_report(place, FIT_FILES, files)

    def _saved_in(self, folder: str | os.PathLike[str]) -> Fit:
        return replace(self, command=self._next_step.command(os.fspath(folder)))

    def _learned(self) -> Learned:
        evidence = self._evidence
        launches = zip(evidence.launches, evidence.hazards, strict=True)
        hazards = [np.pad(own, (0, launch.quiet_periods)) for launch, own in launches]
        flops = [np.zeros(each.quiet_periods) for each in self._flops if each.quiet_periods]
        keenness = np.zeros(len(evidence.kinds.usual))
        for launch in evidence.launches:
            keenness += evidence.keenness[evidence.kinds.in_launch(launch)]
        return Learned(
            graph=graph_digest(csr_of(evidence.graph).merged()),
            model=self.model,
            reaction=self.reaction_of_model,
            period=self.history.period_length,
            usual_length=self._next_step.deadline,
            keenness=keenness[: self.graph.nodes] / len(evidence.launches),
            hazards=hazards + flops,
        )


def _as_plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_plain, value))
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value

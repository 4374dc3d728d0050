"""The figure and the page of a fit."""

from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparkcg.fitting.findings import Evidence, Findings
from sparkcg.fitting.likelihood import Point
from sparkcg.fitting.replay import replayed
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array, Stream, stream_key
from sparkcg.report.figures import label_counts, panels
from sparkcg.report.html import figure_section, page, table

_BLUE, _GREY = "#0072B2", "#777777"
_CAPTION = (
    "F is the chance that a person is convinced once a given share of their contacts has adopted; "
    "its band is the 95% range. The prediction plays the history again from its first adopters "
    "and seeds, with the outside rates that were fitted; its band holds 90% of the replays."
)


def fit_figure(evidence: Evidence, rng: int) -> Figure:
    titles = ["How contacts convince (F)"] if evidence.point else []
    figure, axes = panels([*titles, "Adoptions by period"])
    if evidence.point:
        _plot_cdf(axes[0], evidence.point, evidence)
    _plot_periods(axes[-1], evidence, np.random.default_rng(int(stream_key(rng, Stream.REPLAYS))))
    return figure


def _plot_cdf(axis: Axes, point: Point, evidence: Evidence) -> None:
    x = np.linspace(0, 1, 201)
    curves = np.array([each.willing * x**each.exponent for each in (point, *evidence.edge)])
    axis.fill_between(x, curves.min(axis=0), curves.max(axis=0), color=_BLUE, alpha=0.2, lw=0)
    axis.plot(x, curves[0], c=_BLUE, lw=2, label="fit")
    papers = {"concave": x**0.5, "linear": x, "convex": x**2, "majority": 1.0 * (x >= 0.5)}
    for (name, curve), dashes in zip(papers.items(), ("--", "-", "-.", ":"), strict=True):
        axis.plot(x, curve, c=_GREY, lw=0.8, ls=dashes, label=name)
    axis.set(xlabel="Share of contacts who have adopted", ylabel="Chance of being convinced")
    axis.set(xlim=(0, 1), ylim=(0, 1.02))
    axis.legend(frameon=False, fontsize=8, loc="upper left")


def _plot_periods(axis: Axes, evidence: Evidence, dice: np.random.Generator) -> None:
    shares, launches, point, rates, _ = evidence
    longest = max(launch.last for launch in launches)
    by_launch = np.split(rates, np.cumsum([launch.last for launch in launches])[:-1])

    def counts(launch: Launch, times: Array) -> Array:
        return np.bincount(times[~launch.given & (times != NEVER)], minlength=longest + 1)[1:]

    def replay(point: Point) -> Array:
        pairs = zip(launches, by_launch, strict=True)
        runs = [counts(each, replayed(shares, each, point, r, dice)) for each, r in pairs]
        total: Array = np.sum(runs, axis=0)
        return total

    work = len(launches) * shares.nnz + len(rates) * (shares.shape[0] + 10_000)
    outside = Point(1, 1, 0)
    replays = [replay(point or outside) for _ in range(np.clip(2 * 10**8 // work, 3, 200))]
    periods = np.arange(1, longest + 1)
    observed = sum(counts(launch, launch.times) for launch in launches)
    axis.bar(periods, observed, color="#c9ced6", label="observed")
    low, high = np.percentile(replays, (5, 95), axis=0)
    axis.fill_between(periods, low, high, color=_BLUE, alpha=0.2, lw=0)
    axis.plot(periods, np.mean(replays, axis=0), ".-", c=_BLUE, label="predicted")
    if point:
        alone = np.mean([replay(outside) for _ in replays[: 1 + len(replays) // 4]], axis=0)
        axis.plot(periods, alone, c="#D55E00", lw=1, ls="--", label="by outside reasons alone")
    start = launches[0].labels[0] if len(launches) == 1 else "each launch, added up"
    label_counts(axis, f"Periods after {start}", "Adoptions, without seeds")
    axis.legend(frameon=False, fontsize=8)


def render_fit(fit: Findings, image: bytes) -> str:
    head, *rows = fit.rivals()
    estimates = [[name, value] for name, value in fit.estimates().items()]
    sections = [
        f'<p class="verdict">{escape(fit.verdict())}</p><p>{escape(fit.advice())}</p>',
        table(["What", "Estimate (95% interval)"], estimates) if estimates else "",
        f"<p>To pick seeds that hedge over these:</p><pre>{escape(fit.command)}</pre>"
        if fit.command
        else "",
        figure_section("The fit", _CAPTION if fit.model else "Without any network effect.", image),
        "<h2>Beside the paper's models</h2><p>The gain is in log-likelihood, over outside reasons "
        "alone. A model that is more than 3 behind the fit is ruled out.</p>",
        table([name.capitalize() for name in head], rows),
    ]
    size = f"The network has {fit.graph.nodes:,} people and {fit.graph.edges:,} ties."
    return page("Which model does the history speak for?", sections, size, fit.rng)

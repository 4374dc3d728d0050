"""The figure and the page of a fit."""

from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparkcg.fitting.families import OF_THE_PAPER, Point
from sparkcg.fitting.findings import Evidence, Findings
from sparkcg.fitting.region import Region
from sparkcg.fitting.replay import OutsideReasons, Replays
from sparkcg.graph import arc_count
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array
from sparkcg.model import as_model
from sparkcg.report import fit_text
from sparkcg.report.figures import label_counts, panels
from sparkcg.report.html import figure_section, page, table
from sparkcg.report.wording import meaning_of

_BLUE = "#0072B2"
_GREY = "#777777"
_ORANGE = "#D55E00"
_CAPTION = (
    "F is the chance that a person is convinced by so many adopting contacts. Its band spans the "
    "plausible models, and it is dashed where hardly anyone was seen. The prediction plays the "
    "history again from its first adopters and seeds, with the outside rates that were fitted; "
    "its band holds 90% of the replays."
)
_MOST_BARS = 100
_REPLAY_WORK = 10**9  # in people and arcs looked at; a few seconds
_WORK_A_LAUNCH = 10_000


def fit_figure(fit: Findings, evidence: Evidence) -> Figure:
    titles = ["How contacts convince (F)"] if evidence.region else []
    figure, axes = panels([*titles, "Adoptions by period"])
    if evidence.region:
        _plot_curve(axes[0], evidence.region, fit.known_up_to or 0)
    _plot_periods(axes[-1], fit, evidence)
    return figure


def _plot_curve(axis: Axes, region: Region, known_up_to: float) -> None:
    family = region.family
    widest = max(5, 1.5 * known_up_to) if family.counts_contacts else 1
    levels = np.union1d(np.linspace(1e-9, widest, 201), [max(known_up_to, 1e-9)])
    curves = np.array(
        [family.curve(levels, each)[:, 0] for each in (region.best, *region.one_tie, *region.edge)]
    )
    for part, dashes, shade, label in [
        (levels <= known_up_to, "-", 0.25, "fit"),
        (levels >= known_up_to, "--", 0.08, "a guess"),
    ]:
        if part.sum() > 1:
            band = curves[:, part].min(axis=0), curves[:, part].max(axis=0)
            axis.fill_between(levels[part], *band, color=_BLUE, alpha=shade, lw=0)
            axis.plot(levels[part], curves[0, part], c=_BLUE, lw=2, ls=dashes, label=label)

    is_on_papers_scale = not family.counts_contacts and curves.max() > 0.2
    if is_on_papers_scale:
        for paper, dashes in zip(OF_THE_PAPER, ("-", "--", "-.", ":"), strict=True):
            point = Point(paper.exponents[0], 1, 1)
            curve = paper.curve(levels, point)[:, 0]
            axis.plot(levels, curve, c=_GREY, lw=0.8, ls=dashes, label=paper.name(point))
    across = "Contacts" if family.counts_contacts else "Share of contacts"
    axis.set(xlabel=f"{across} who have adopted", ylabel="Chance of being convinced")
    axis.set(xlim=(0, widest), ylim=(0, 1.02 if is_on_papers_scale else 1.3 * curves.max()))
    axis.legend(frameon=False, fontsize=8, loc="upper left")


def _plot_periods(axis: Axes, fit: Findings, evidence: Evidence) -> None:
    launches = evidence.launches
    longest = max(launch.last for launch in launches)
    width = -(-longest // _MOST_BARS)  # periods in a bar
    bars = -(-longest // width)

    def counts(launch: Launch, times: Array) -> Array:
        periods = times[~launch.given & (times != NEVER)]
        return np.bincount((periods - 1) // width, minlength=bars)

    def replayed(reaction: float, count: int) -> Array:
        """With a reaction of 0, contacts do nothing."""
        people = len(launches[0].times)
        replays = Replays(evidence.graph, people, fit.model or "linear", reaction, fit.rng)
        totals = np.zeros((count, bars))
        for launch, hazards in zip(launches, evidence.hazards, strict=True):
            outside = OutsideReasons(hazards, evidence.keenness[evidence.kinds.in_launch(launch)])
            totals += [counts(launch, replays.play(launch, outside)) for _ in range(count)]
        return totals

    replays = replayed(fit.reaction_of_model if fit.model else 0, _affordable_replays(evidence))
    middles = np.arange(bars) * width + (1 + width) / 2
    observed = sum(counts(launch, launch.times) for launch in launches)
    axis.bar(middles, observed, 0.8 * width, color="#c9ced6", label="observed")
    low, high = np.percentile(replays, (5, 95), axis=0)
    axis.fill_between(middles, low, high, color=_BLUE, alpha=0.2, lw=0)
    marker = "." if bars <= 40 else ""
    axis.plot(middles, np.mean(replays, axis=0), marker=marker, c=_BLUE, label="predicted")
    if fit.model:
        alone = np.mean(replayed(0, 1 + len(replays) // 4), axis=0)
        axis.plot(middles, alone, c=_ORANGE, lw=1, ls="--", label="by outside reasons alone")
    start = launches[0].first_label if len(launches) == 1 else "each launch, added up"
    what = "Adoptions" if width == 1 else f"Adoptions in {width} periods"
    label_counts(axis, f"Periods after {start}", f"{what}, without seeds")
    axis.legend(frameon=False, fontsize=8)


def _affordable_replays(evidence: Evidence) -> int:
    size = len(evidence.launches[0].times) + arc_count(evidence.graph.info)
    work = len(evidence.launches) * (size + _WORK_A_LAUNCH)
    return int(np.clip(_REPLAY_WORK // work, 2, 200))


def render_fit(fit: Findings, image: bytes) -> str:
    def paragraph(text: str) -> str:
        return f"<p>{escape(text)}</p>" if text else ""

    head, *rows = fit_text.rivals(fit)
    estimates = [[name, value] for name, value in fit_text.estimates(fit).items()]
    sections = [
        f'<p class="verdict">{escape(fit_text.verdict(fit))}</p>',
        paragraph(meaning_of(as_model(fit.model)) if fit.model else ""),
        paragraph(fit_text.prediction(fit)),
        paragraph(fit_text.advice(fit)),
        table(["What", "Estimate (95% interval)"], estimates) if estimates else "",
        paragraph(fit_text.pace(fit)),
        paragraph(fit_text.limits(fit)),
    ]
    if fit.command:
        sections.append(
            f"<p>To pick seeds that hedge over these:</p><pre>{escape(fit.command)}</pre>"
        )
    sections += [
        figure_section("The fit", _CAPTION if fit.model else "Without any network effect.", image),
        "<h2>Beside other models</h2><p>A gain is in log-likelihood, over outside reasons alone. "
        "A model that is more than 3 behind the fit is ruled out.</p>",
        table([name.capitalize() for name in head], rows),
    ]
    size = (
        f"The network has {fit.graph.nodes:,} people and {fit.graph.edges:,} ties, and the history "
        f"{fit.history.adoptions:,} adoptions."
    )
    return page("Which model does the history speak for?", sections, size, fit.rng)

"""One self-contained HTML page, written for a reader who has not seen the paper."""

import base64
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import zip_longest

from sparkcg.algorithms.catalog import ALGORITHMS
from sparkcg.errors import counted
from sparkcg.graph import GraphInfo
from sparkcg.report.adoption import network_figure, steps_figure
from sparkcg.report.figures import Timing, as_png, duration, spread_figure, time_figure
from sparkcg.report.tables import by_model
from sparkcg.results import Curve, Drawing
from sparkcg.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d8dde4; }
img { max-width: 100%; }
.verdict { background: #eef5fb; border-left: 4px solid #0072B2; padding: .75rem 1rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: .75rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #e4e8ee; text-align: left; }
td { white-space: pre-wrap; }
summary { cursor: pointer; }
small { color: #566273; }
"""

_MEANINGS = {
    "linear": "The chance of switching equals the share of a person's contacts who have switched.",
    "concave": "People are eager: a few contacts are often enough to make them switch.",
    "convex": "People are reluctant: most wait until many of their contacts have switched.",
    "majority": "People switch once half of their contacts have.",
}

_CAPTIONS = {
    "spread.png": (
        "What each further seed adds",
        "Spread against the number of seeds. Bands show two standard errors of the simulation.",
    ),
    "steps.png": (
        "How fast it spreads",
        "At each step, everyone looks at their contacts and may switch. Seeds start at step 0.",
    ),
    "network.png": ("Who is reached", "The darker a person, the likelier they are to switch."),
    "time.png": ("How long each method took", "Each step of the scale is a factor of ten."),
}


def draw_figures(curves: Sequence[Curve], drawing: Drawing | None) -> dict[str, bytes]:
    figures = {"spread.png": spread_figure(curves), "steps.png": steps_figure(curves)}
    if drawing:
        figures["network.png"] = network_figure(curves, drawing)
    timings = [Timing(curve.model, curve.algorithm, curve.seconds) for curve in curves]
    figures["time.png"] = time_figure({"Time to pick the seeds": timings})
    return {name: as_png(figure) for name, figure in figures.items()}


def render_page(
    curves: Sequence[Curve],
    figures: Mapping[str, bytes],
    graph: GraphInfo,
    budget: float | None,
    rng: int,
) -> str:
    models = by_model(curves)
    simulations = max(curve.spreads[-1].simulations for curve in curves)
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>Who should get the product first?</title><style>{_STYLE}</style></head><body>",
            "<h1>Who should get the product first?</h1>",
            f"<p>The network has {graph.nodes:,} people and "
            f"{graph.edges:,} ties. The <em>seeds</em> get the product first. The "
            "<em>spread</em> is how many are expected to use it in the end, seeds included, "
            "each counted at their value if values were given.</p>",
            f"<p>The budget is {budget:,.12g}.</p>" if budget else "",
            *(_model_section(*group, alone=len(models) == 1) for group in models.items()),
            *(_figure_section(name, image) for name, image in figures.items()),
            f"<p><small>All methods were judged on the same {counted(simulations, 'simulation')}, "
            "none of which was used to pick seeds. ± is one standard error of the simulation; it "
            "says nothing of how well a model fits real people. "
            f"sparkcg {__version__}, rng {rng}.</small></p></body></html>",
        ]
    )


def _model_section(model: str, curves: Sequence[Curve], *, alone: bool) -> str:
    ranked = sorted(curves, key=lambda curve: -curve.spreads[-1].mean)
    best = ranked[0]
    extras = [name for name, shown in (("Lift", best.baseline), ("Cost", best.cost)) if shown]
    results = [
        (
            _label(curve),
            f"{curve.spreads[-1].mean:,.1f} ± {curve.spreads[-1].stderr:,.1f}",
            *([f"{curve.spreads[-1].mean - curve.baseline.mean:+,.1f}"] if curve.baseline else []),
            *([f"{curve.cost:,.12g}"] if curve.cost else []),
            duration(curve.seconds),
            "yes" if curve.guarantee else "no",
        )
        for curve in ranked
    ]
    by_rank = zip_longest(*(curve.seeds for curve in ranked), fillvalue="")
    seeds = [(rank, *nodes) for rank, nodes in enumerate(by_rank, 1)]
    return "\n".join(
        [
            f"<h2>Model: {escape(model)}</h2><p>{_MEANINGS.get(model, '')}</p>",
            f'<p class="verdict">{_verdict(ranked)}</p>',
            _table(["Method", "Spread", *extras, "Time", "Guarantee applies"], results),
            f"<p>Guarantee for {_label(best)}: {escape(best.guarantee.reason)}.</p>",
            "<details open>" if alone and len(seeds) <= 25 else "<details>",
            "<summary>The seeds, in order</summary>",
            _table(["Rank", *map(_label, ranked)], seeds),
            "</details>",
        ]
    )


def _verdict(ranked: Sequence[Curve]) -> str:
    best, spread = ranked[0], ranked[0].spreads[-1]
    text = (
        f"<strong>{_label(best)} reaches a spread of {spread.mean:,.1f}</strong> with "
        f"{counted(len(best.seeds), 'seed')}."
    )
    if best.baseline:
        text += f" With no seeds, today's users would bring it to {best.baseline.mean:,.1f}."
    baseline = next((curve for curve in ranked if curve.computed_by), None)
    method = next((curve for curve in ranked if not curve.computed_by), None)
    if baseline is None or method is None:
        return text
    ours, theirs = method.spreads[-1], baseline.spreads[-1]
    lead = ours.mean - theirs.mean
    subject = "That" if method is best and not best.baseline else _label(method)
    rival = f"the best baseline, {_label(baseline)}"
    if lead == 0:
        return f"{text} {subject} is level with {rival}."
    share = f" ({abs(lead) / theirs.mean:.1%})" if theirs.mean else ""
    text += f" {subject} is {abs(lead):,.1f}{share} {'ahead of' if lead > 0 else 'behind'} {rival}"
    clear = abs(lead) > 2 * math.hypot(ours.stderr, theirs.stderr)
    return text + ("." if clear else ", a gap that is within the noise of the simulation.")


def _figure_section(name: str, image: bytes) -> str:
    title, caption = _CAPTIONS[name]
    source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
    return f'<h2>{title}</h2><p>{caption}</p><img alt="{title}" src="{source}">'


def _label(curve: Curve) -> str:
    return ALGORITHMS[curve.algorithm].style.label


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    return f'<div class="scroll"><table>{row("th", head)}{body}</table></div>'

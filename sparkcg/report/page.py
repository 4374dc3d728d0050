"""One self-contained HTML page, written for a reader who has not seen the paper."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from itertools import zip_longest
from typing import NamedTuple

from sparkcg.algorithms.catalog import style_of
from sparkcg.errors import counted
from sparkcg.graph import GraphInfo, NodeId
from sparkcg.report.adoption import network_figure, periods_figure, steps_figure
from sparkcg.report.figures import Timing, as_png, duration, spread_figure, time_figure
from sparkcg.report.groups import groups_figure
from sparkcg.report.html import figure_section, page, table
from sparkcg.report.tables import best_first, by_model, grid_rows
from sparkcg.results import Curve, Drawing, GridRow, Lift, Period, reaches
from sparkcg.results.launch import as_range

_MEANINGS = {
    "linear": "The chance of switching equals the share of a person's contacts who have switched.",
    "concave": "People are eager: a few contacts are often enough to make them switch.",
    "convex": "People are reluctant: most wait until many of their contacts have switched.",
    "majority": "People switch once half of their contacts have.",
    "ic:degree": "Each contact who switches gets one try, which counts for less among many.",
    "ic:weight": "Each contact who switches gets one try, with the tie's weight as its chance.",
    "lt:weight": "The chance of switching is the summed weight of the contacts who have switched.",
}

_CAPTIONS = {
    "spread.png": (
        "What each further seed adds",
        "Spread against the number of seeds. Bands show two standard errors of the simulation.",
    ),
    "steps.png": (
        "Step by step",
        "At each step, everyone looks at their contacts and may switch. Seeds start at step 0. "
        "A step is no unit of time: for a forecast by date, give a deadline.",
    ),
    "periods.png": (
        "How the launch goes",
        "The lines are expected spreads. The band holds nine launches of ten, with the best seeds.",
    ),
    "groups.png": ("How much of each group is reached", "A good total may hide groups left out."),
    "network.png": ("Who is reached", "The darker a person, the likelier they are to switch."),
    "time.png": ("How long each method took", "Each step of the scale is a factor of ten."),
}


class Terms(NamedTuple):
    """Of the campaign, as far as its curves do not tell them."""

    budget: float | None
    goal: float | None
    per_group: int | None
    deadline: str | None  # in words


def draw_figures(
    curves: Sequence[Curve], drawing: Drawing | None, goal: float | None
) -> dict[str, bytes]:
    if curves[0].by_period:
        figures = {"periods.png": periods_figure(curves, goal), "spread.png": spread_figure(curves)}
    else:
        figures = {"spread.png": spread_figure(curves), "steps.png": steps_figure(curves)}
    if curves[0].groups:
        figures["groups.png"] = groups_figure(curves, goal)
    if drawing:
        figures["network.png"] = network_figure(curves, drawing, goal)
    timings = [Timing(curve.model, curve.algorithm, curve.seconds) for curve in curves]
    figures["time.png"] = time_figure({"Time to pick the seeds": timings})
    return {name: as_png(figure) for name, figure in figures.items()}


def render_page(
    curves: Sequence[Curve],
    grid: Sequence[GridRow],
    figures: Mapping[str, bytes],
    graph: GraphInfo,
    terms: Terms,
    rng: int,
) -> str:
    goal = terms.goal
    models = by_model(curves)
    simulations = max(curve.spreads[-1].simulations for curve in curves)
    when = "by the deadline" if terms.deadline else "in the end"
    sections = [
        f"<p>The network has {graph.nodes:,} people and "
        f"{graph.edges:,} ties. The <em>seeds</em> get the product first. The "
        f"<em>spread</em> is how many are expected to use it {when}, seeds included, "
        "each counted at their value if values were given.</p>",
        _terms_paragraph(terms, curves[0]),
        _grid_section(grid) if grid else "",
        *(_model_section(*group, goal, alone=not grid) for group in models.items()),
        *(figure_section(*_CAPTIONS[name], image) for name, image in figures.items()),
    ]
    use = "which also settled the last seed" if goal else "none of which was used to pick seeds"
    small_print = (
        f"All methods were judged on the same {counted(simulations, 'simulation')}, {use}. "
        "± is one standard error of the simulation; it says nothing of "
        "how well a model fits real people."
    )
    return page("Who should get the product first?", sections, small_print, rng)


def _terms_paragraph(terms: Terms, curve: Curve) -> str:
    sentences = []
    if terms.deadline:
        sentences.append(f"The launch lasts {escape(terms.deadline)}.")
    if curve.lift:
        sentences.append("The <em>lift</em> is what the seeds add to those who would adopt anyway.")
    if terms.budget:
        sentences.append(f"The budget is {terms.budget:,.12g}.")
    if terms.per_group:
        seats = counted(terms.per_group, "seat")
        sentences.append(f"Each group has {seats}: it may get no more seeds than that.")
    if curve.accepted is not None:
        sentences.append(
            "A seed may decline, and then counts only if contacts convert them later. "
            "<em>Say yes</em> is the number of seeds who are expected to accept."
        )
    return f"<p>{' '.join(sentences)}</p>" if sentences else ""


def _grid_section(grid: Sequence[GridRow]) -> str:
    head, *rows = grid_rows(grid)
    *others, hedged = (min(each.share or 0 for each in row.models) for row in grid)
    return "\n".join(
        [
            "<h2>Picked for, judged under</h2><p>A row is a set of seeds, and a column is a model "
            "of how people follow. Each cell is the share of the best spread in its column.</p>",
            table([head[0].capitalize(), *head[1:]], rows),
            f'<p class="verdict"><strong>The hedged seeds keep at least {hedged:.0%} under every '
            f"model.</strong> The safest seeds for a single model keep {max(others):.0%}.</p>",
            _seed_list("If the model is unknown, give the product to", grid[-1].seeds),
        ]
    )


def _seed_list(lead: str, seeds: Sequence[NodeId]) -> str:
    items = "".join(f"<li>{escape(str(seed))}</li>" for seed in seeds)
    return f'<p>{lead}:</p><ol class="seeds">{items}</ol>'


def _model_section(model: str, curves: Sequence[Curve], goal: float | None, *, alone: bool) -> str:
    ranked = best_first(curves, goal)
    best = ranked[0]
    results = [_cells_of(curve, goal) for curve in ranked]
    by_rank = zip_longest(*(curve.seeds for curve in ranked), fillvalue="")
    seeds = [(rank, *nodes) for rank, nodes in enumerate(by_rank, 1)]
    return "\n".join(
        [
            f"<h2>Model: {escape(model)}</h2><p>{_MEANINGS.get(model, '')}</p>",
            f'<p class="verdict">{_goal_verdict(ranked, goal) if goal else _verdict(ranked)}</p>',
            _seed_list(f"{'Give' if alone else 'If it holds, give'} the product to", best.seeds),
            f"<p>{_worth_of(best)}</p>",
            table(list(results[0]), [list(cells.values()) for cells in results]),
            f"<p>Guarantee for {_label(best)}: {escape(best.guarantee.reason)}.</p>",
            "<details><summary>Every method's seeds, in order</summary>",
            table(["Rank", *map(_label, ranked)], seeds),
            "</details>",
            _groups_of(best),
        ]
    )


def _cells_of(curve: Curve, goal: float | None) -> dict[str, str]:
    """By the head of their column."""
    spread = curve.spreads[-1]
    cells = {"Method": _label(curve)}
    if goal:
        cells["Seeds"] = f"{len(curve.seeds):,}"
    if curve.accepted is not None:
        cells["Say yes"] = f"{curve.accepted:,.1f}"
    if lift := curve.lift:
        cells["Lift"] = f"{lift.mean:+,.1f} ± {lift.stderr:,.1f}"
        cells["In 9 launches of 10"] = as_range(lift.low, lift.high)
    cells["Spread"] = f"{spread.mean:,.1f} ± {spread.stderr:,.1f}"
    if curve.cost:
        cells["Cost"] = f"{curve.cost:,.12g}"
    if curve.worth_random is not None:
        cells["Worth in random seeds"] = f"{curve.worth_random:,}"
    cells["Time"] = duration(curve.seconds)
    cells["Guarantee applies"] = "yes" if curve.guarantee else "no"
    return cells


def _worth_of(curve: Curve) -> str:
    if curve.worth_random is None:
        return ""
    these = f"These {len(curve.seeds):,} seeds are" if len(curve.seeds) > 1 else "This seed is"
    text = f"{these} worth {counted(curve.worth_random, 'random one')}."
    if (more := curve.worth_random - len(curve.seeds)) > 0:
        seeds = counted(more, "more seed")
        return f"{text} Knowing the network pays if it costs less than {seeds} would."
    return f"{text} Knowing the network does not pay here."


def _groups_of(curve: Curve) -> str:
    if not curve.groups:
        return ""
    head = ["Group", "People", "Seeds", "Spread", "Reached"]
    rows = [group.cells() for group in curve.groups]
    summary = f"<summary>Each group, with the seeds of {_label(curve)}</summary>"
    return f"<details>{summary}{table(head, rows)}</details>"


def _goal_verdict(ranked: Sequence[Curve], goal: float) -> str:
    def outlay(curve: Curve) -> str:
        cost = f" at a cost of {curve.cost:,.12g}" if curve.cost else ""
        return counted(len(curve.seeds), "seed") + cost

    best, *others = ranked
    if not reaches(best.spreads[-1], goal):
        return f"<strong>No method reaches the goal of {goal:,.12g}.</strong>"
    text = f"<strong>{_label(best)} reaches the goal of {goal:,.12g} with {outlay(best)}.</strong>"
    if rival := next((curve for curve in others if curve.computed_by), None):
        outcome = f"takes {outlay(rival)}" if reaches(rival.spreads[-1], goal) else "falls short"
        text += f" The best baseline, {_label(rival)}, {outcome}."
    return text


def _achievement(curve: Curve) -> str:
    seeds = counted(len(curve.seeds), "seed")
    spread = curve.spreads[-1].mean
    if curve.lift and curve.baseline:
        return (
            f"<strong>{_label(curve)} adds {curve.lift.mean:,.1f}</strong> with {seeds}"
            f"{_in_most_launches(curve.lift)}. That brings the spread from "
            f"{curve.baseline.mean:,.1f} to {spread:,.1f}."
        )
    span = _in_most_launches(curve.by_period[-1]) if curve.by_period else ""
    return f"<strong>{_label(curve)} reaches a spread of {spread:,.1f}</strong> with {seeds}{span}."


def _in_most_launches(figure: Lift | Period) -> str:
    if figure.low == figure.high:
        return ""
    return f", and {as_range(figure.low, figure.high)} in nine launches of ten"


def _verdict(ranked: Sequence[Curve]) -> str:
    best = ranked[0]
    text = _achievement(best)
    baseline = next((curve for curve in ranked if curve.computed_by), None)
    method = next((curve for curve in ranked if not curve.computed_by), None)
    if baseline is None or method is None:
        return text
    ours, theirs = (curve.lift or curve.spreads[-1] for curve in (method, baseline))
    lead = ours.mean - theirs.mean
    subject = "That" if method is best and not best.baseline else _label(method)
    rival = f"the best baseline, {_label(baseline)}"
    if lead == 0:
        return f"{text} {subject} is level with {rival}."
    share = f" ({abs(lead) / theirs.mean:.1%})" if theirs.mean else ""
    text += f" {subject} is {abs(lead):,.1f}{share} {'ahead of' if lead > 0 else 'behind'} {rival}"
    clear = abs(lead) > 2 * math.hypot(ours.stderr, theirs.stderr)
    return text + ("." if clear else ", a gap that is within the noise of the simulation.")


def _label(curve: Curve) -> str:
    return style_of(curve.algorithm).label

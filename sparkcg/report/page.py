"""One self-contained HTML page, which opens with the decision, and can be passed on."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from html import escape
from itertools import zip_longest

from sparkcg.caveats import Topic
from sparkcg.errors import counted
from sparkcg.report.adoption import network_figure, periods_figure, steps_figure
from sparkcg.report.contents import SHOWN_SEEDS, Contents, Terms
from sparkcg.report.decision import decision, hedged_decision, label
from sparkcg.report.figures import (
    Timing,
    as_png,
    duration,
    profit_figure,
    spread_figure,
    time_figure,
)
from sparkcg.report.groups import groups_figure
from sparkcg.report.html import figure_section, folded, page, table
from sparkcg.report.tables import grid_rows, network_worth
from sparkcg.report.wording import rounded
from sparkcg.results import Curve
from sparkcg.results.curves import extras_of
from sparkcg.storage.reports import SEEDS_FILE

_CAPTIONS = {
    "profit.png": (
        "How many seeds pay",
        "The lift less the cost. A star marks where a method stops, and dashes what would follow.",
    ),
    "periods.png": (
        "How the launch goes",
        "The lines are expected spreads. The band holds nine launches of ten with our seeds.",
    ),
    "spread.png": (
        "What each further seed adds",
        "Spread against the number of seeds. Bands show two standard errors of the simulation.",
    ),
    "groups.png": ("How much of each group is reached", "A good total may hide groups left out."),
    "steps.png": (
        "Step by step",
        "At each step, everyone looks at their contacts and may switch. Seeds start at step 0. "
        "A step is no unit of time: for a forecast by date, give a deadline.",
    ),
    "network.png": ("Who is reached", "The darker a person, the likelier they are to switch."),
    "time.png": ("How long each method took", "Each step of the scale is a factor of ten."),
}
_TOPICS = {"periods.png": Topic.COURSE, "steps.png": Topic.COURSE, "groups.png": Topic.GROUPS}
_HEADS = {"node": "Person", "accept": "Says yes", "spread": "Spread so far"}


def draw_figures(contents: Contents) -> dict[str, bytes]:
    curves = contents.curves
    ranked = contents.ranked
    unit = contents.terms.unit
    figures = {"spread.png": spread_figure(curves, unit)}
    if curves[0].profit is not None:
        figures["profit.png"] = profit_figure(curves, unit)
    if curves[0].by_period:
        figures["periods.png"] = periods_figure(ranked, unit)
    else:
        figures["steps.png"] = steps_figure(ranked, unit)
    if curves[0].groups:
        figures["groups.png"] = groups_figure(ranked)
    if contents.drawing:
        figures["network.png"] = network_figure(ranked, contents.drawing)
    timings = [Timing(curve.model, curve.algorithm, curve.seconds) for curve in curves]
    figures["time.png"] = time_figure({"Time to pick the seeds": timings})
    return {name: as_png(figures[name]) for name in _CAPTIONS if name in figures}


def render_page(contents: Contents, figures: Mapping[str, bytes]) -> str:
    beside_figures = {_TOPICS[name] for name in figures if name in _TOPICS}
    *results, times = (
        figure_section(*_CAPTIONS[name], image, _caveats(contents, {_TOPICS.get(name)}))
        for name, image in figures.items()
    )
    sections = [
        *_decisions(contents),
        _caveats(contents, set(Topic) - beside_figures - {Topic.METHODS}),
        _terms_paragraph(contents),
        _grid_section(contents),
        *results,
        _seeds_section(contents),
        "<h2>The methods side by side</h2>",
        _caveats(contents, {Topic.METHODS}),
        *(_model_section(ranked, contents.terms) for ranked in contents.ranked.values()),
        times,
    ]
    simulations = max(curve.spread.simulations for curve in contents.curves)
    use = "none of which was used to pick seeds"
    if contents.terms.goal:
        use = "which also settled the last seed"
    small_print = (
        f"All methods were judged on the same {counted(simulations, 'simulation')}, {use}. "
        "± is one standard error of the simulation; it says nothing of "
        "how well a model fits real people."
    )
    return page("Who should get the product first?", sections, small_print, contents.rng)


def _decisions(contents: Contents) -> list[str]:
    texts = [hedged_decision(contents.grid)] if contents.grid else []
    for model, ranked in contents.ranked.items():
        condition = f"Under {escape(model)}: " if len(contents.ranked) > 1 else ""
        texts.append(condition + decision(ranked, contents.terms))
    return [f'<p class="verdict">{text}</p>' for text in texts]


def _caveats(contents: Contents, topics: set[Topic] | set[Topic | None]) -> str:
    texts = [each.text for each in contents.caveats if each.topic in topics]
    return "".join(f'<p class="caveat">Warning: {escape(text)}</p>' for text in texts)


def _terms_paragraph(contents: Contents) -> str:
    terms = contents.terms
    curve = contents.curves[0]
    when = "by the deadline" if terms.deadline else "in the end"
    what = "the value of all who" if terms.unit.is_value else "how many people"
    sentences = [
        f"The network has {contents.graph.nodes:,} people and {contents.graph.edges:,} ties.",
        "The <em>seeds</em> get the product first.",
        f"The <em>spread</em> is {what} are expected to use it {when}, seeds included.",
    ]
    if terms.unit.is_value:
        sentences.append("It is in the <em>units of value</em> that the customer table has.")
    if terms.deadline:
        sentences.append(f"The launch lasts {escape(terms.deadline)}.")
    if terms.reaction is not None and terms.reaction < 1:
        sentences.append(
            f"A convinced person acts in a period with a chance of {terms.reaction:.3g}."
        )
    if curve.lift:
        sentences.append("The <em>lift</em> is what the seeds add to those who would adopt anyway.")
    if terms.budget:
        sentences.append(f"The budget is {terms.budget:,.12g}.")
    if terms.per_group:
        seats = counted(terms.per_group, "seat")
        sentences.append(f"Each group has {seats}: it may get no more seeds than that.")
    if curve.accepted is not None:
        sentences.append("A seed may decline, and then counts only if contacts convert them later.")
    assumptions = [
        f"<p>One assumption is the model {escape(model)}. {escape(extras_of(best).meaning)}</p>"
        for model, (best, *_) in contents.ranked.items()
    ]
    return "\n".join([f"<p>{' '.join(sentences)}</p>", *assumptions])


def _grid_section(contents: Contents) -> str:
    if not contents.grid:
        return ""
    head, *rows = grid_rows(contents.grid)
    return (
        "<h2>Picked for, judged under</h2><p>A row is a set of seeds, and a column is a model "
        "of how people follow. Each cell is the share of the best spread in its column.</p>"
    ) + table([head[0].capitalize(), *head[1:]], rows)


def _seeds_section(contents: Contents) -> str:
    tables = contents.seed_tables
    picked_for, seeds = next(iter(tables.items()))
    if not len(seeds):
        return ""
    head, *rows = seeds.first(SHOWN_SEEDS).cells()
    title = f"The first {SHOWN_SEEDS} seeds" if len(seeds) > SHOWN_SEEDS else "The seeds"
    text = f"These were picked for {escape(picked_for)}. " if len(tables) > 1 else ""
    if contents.needs_file:
        rest = "every list in full" if len(tables) > 1 else f"all {len(seeds):,}"
        file = f'<code data-sha256="{sha256(contents.seeds_csv()).hexdigest()}">{SEEDS_FILE}</code>'
        text += f"The file {file}, in the folder of this page, has {rest}."
    heads = [_HEADS.get(name, name.capitalize()) for name in head]
    return f"<h2>{title}</h2><p>{text}</p>{table(heads, rows)}"


def _model_section(ranked: Sequence[Curve], terms: Terms) -> str:
    best = ranked[0]
    results = [_cells_of(curve) for curve in ranked]
    by_rank = zip_longest(*(curve.seeds[:SHOWN_SEEDS] for curve in ranked), fillvalue="")
    seeds = [(rank, *nodes) for rank, nodes in enumerate(by_rank, 1)]
    return "\n".join(
        [
            f"<h3>Model: {escape(best.model)}</h3><p>Lifts and spreads are in {terms.unit}.</p>",
            table(list(results[0]), [list(cells.values()) for cells in results]),
            f"<p>{_worth_of(ranked)}</p>",
            f"<p>Guarantee for {label(best)}: {escape(best.guarantee.reason)}.</p>",
            folded("Every method's first seeds", table(["Rank", *map(label, ranked)], seeds)),
            _groups_of(best),
        ]
    )


def _cells_of(curve: Curve) -> dict[str, str]:
    """By the head of their column."""
    added = extras_of(curve).added
    cells = {"Method": label(curve), "Seeds": f"{len(curve.seeds):,}"}
    if curve.cost is not None:
        cells["Cost"] = f"{curve.cost:,.12g}"
    if curve.accepted is not None:
        cells["Say yes"] = rounded(curve.accepted)
    if curve.profit is not None:
        cells["Profit"] = rounded(curve.profit)
    cells["Lift" if curve.lift else "Spread"] = f"{rounded(added.mean)} ± {rounded(added.stderr)}"
    cells["In 9 launches of 10"] = f"{rounded(added.low)} to {rounded(added.high)}"
    if curve.fairness:
        cells["Worst-off group"] = f"{curve.fairness.worst_share:.1%}"
    if curve.worth_random is not None:
        cells["Worth in random seeds"] = f"{curve.worth_random:,}"
    cells["Time"] = duration(curve.seconds)
    return cells


def _worth_of(ranked: Sequence[Curve]) -> str:
    curve = ranked[0]
    if curve.worth_random is None or not curve.seeds:
        return ""
    these = f"These {len(curve.seeds):,} seeds are" if len(curve.seeds) > 1 else "This seed is"
    text = f"{these} worth {counted(curve.worth_random, 'random one')}."
    reads_the_table = network_worth(ranked) or curve.algorithm.endswith("-value")
    if reads_the_table or curve.fairness:  # then not all of that is owed to the network
        return text
    if (more := curve.worth_random - len(curve.seeds)) > 0:
        seeds = counted(more, "more seed")
        return f"{text} Knowing the network pays if it costs less than {seeds} would."
    return f"{text} Knowing the network does not pay here."


def _groups_of(curve: Curve) -> str:
    if not curve.groups:
        return ""
    head = ["Group", "People", "Seeds", "Spread", "Reached"]
    rows = [group.cells() for group in curve.groups]
    return folded(f"Each group, with the seeds of {label(curve)}", table(head, rows))

"""A comparison as rows."""

import math
from collections.abc import Mapping, Sequence

from sparkcg.algorithms.catalog import OWN_VALUE
from sparkcg.graph import NodeId
from sparkcg.results import Curve, GridRow, as_table, reaches
from sparkcg.results.curves import extras_of
from sparkcg.results.launch import as_range
from sparkcg.support.files import as_csv

CURVE_COLUMNS = "model", "algorithm", "k", "node", "spread", "stderr", "seconds"
_USERS_TEXT = "node", "group"


def by_model(curves: Sequence[Curve]) -> dict[str, list[Curve]]:
    models = dict.fromkeys(curve.model for curve in curves)
    return {model: [curve for curve in curves if curve.model == model] for model in models}


def merit_of(curve: Curve) -> float:
    """Its profit if that was the aim, and else what its seeds add."""
    return extras_of(curve).added.mean if curve.profit is None else curve.profit


def network_worth(curves: Sequence[Curve]) -> tuple[Curve, Curve] | None:
    """Under one model: the best curve that knows the network, and the one that does not."""
    blind = [curve for curve in curves if curve.algorithm == OWN_VALUE.name]
    informed = [curve for curve in curves if curve.algorithm not in (OWN_VALUE.name, "random")]
    return (max(informed, key=merit_of), blind[0]) if blind and informed else None


def curve_rows(curves: Sequence[Curve]) -> list[dict[str, NodeId | float]]:
    return [
        {
            "model": curve.model,
            "algorithm": curve.algorithm,
            "k": k,
            "node": node,
            "spread": spread.mean,
            "stderr": spread.stderr,
            "seconds": curve.seconds,
        }
        for curve in curves
        for k, (node, spread) in enumerate(zip(curve.seeds, curve.spreads, strict=True), 1)
    ]


def spreadsheet_csv(rows: Sequence[Mapping[str, object]], names: Sequence[str]) -> bytes:
    def safe(row: Mapping[str, object]) -> dict[str, object]:
        return {**row, **{name: _kept_as_text(row[name]) for name in _USERS_TEXT if name in row}}

    text = as_csv(list(map(safe, rows)), names)
    # Excel assumes a legacy code page unless it finds a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _kept_as_text(node: object) -> NodeId:
    """An apostrophe stops a spreadsheet from running `=1+1`, or making a number of `007`."""
    if isinstance(node, int):
        return node if abs(node) < 10**15 else f"'{node}"
    node = str(node)
    harmless = node[:1].isalpha() and node.lower() not in ("true", "false")
    return node if harmless else f"'{node}"


def summary(curves: Sequence[Curve]) -> str:
    head, *_ = rows = list(map(_summary_cells, curves))
    cells = [[name for name, _ in head], *([cell for _, cell in row] for row in rows)]
    return as_table(cells, "<<".ljust(len(head), ">"))


def worth_in_words(curves: Sequence[Curve], goal: float | None) -> list[str]:
    """A line for each model under which `own-value` ran."""
    lines = []
    for informed, blind in filter(None, map(network_worth, by_model(curves).values())):
        lead = merit_of(informed) - merit_of(blind)
        share = f" ({lead / merit_of(blind):+.1%})" if merit_of(blind) > 0 else ""
        worth = f"{lead:+,.2f}{share} in {'spread' if blind.profit is None else 'profit'}"
        if goal:
            cheapest = min(outlay_for(goal, each) for each in curves if each.model == blind.model)
            saved = outlay_for(goal, blind) - cheapest
            worth = f"a cost of {saved:,.12g}" if blind.cost else f"{saved:,} seeds"
            worth = worth if saved < math.inf else "reaching the goal at all"
        lines.append(f"Under {blind.model}, the network is worth {worth}, against own-value.")
    return lines


def outlay_for(goal: float | None, curve: Curve) -> float:
    """Infinite unless it reaches the goal."""
    has_reached = goal and reaches(curve.spread, goal)
    return (curve.cost or len(curve.seeds)) if has_reached else math.inf


def _summary_cells(curve: Curve) -> list[tuple[str, str]]:
    """Each with the head of its column. A range follows the figure that it is of."""
    spread = curve.spread
    cells = [("model", curve.model), ("algorithm", curve.algorithm)]
    cells.append(("seeds", str(len(curve.seeds))))
    if curve.profit is not None:
        cells.append(("cost", f"{curve.cost:,.12g}"))
        cells.append(("profit", f"{curve.profit:+,.2f}"))
    if curve.fairness:
        cells.append(("worst group", f"{curve.fairness.worst_share:.1%}"))
    if lift := curve.lift:
        cells.append(("lift", f"{lift.mean:+,.2f} ± {lift.stderr:,.2f}"))
        cells.append(("nine of ten", as_range(lift.low, lift.high)))
    cells.append(("spread", f"{spread.mean:,.2f}"))
    if curve.by_period:
        cells.append(("nine of ten", as_range(curve.by_period[-1].low, curve.by_period[-1].high)))
    cells.append(("stderr", f"{spread.stderr:,.2f}"))
    cells.append(("seconds", f"{curve.seconds:,.3f}"))
    cells.append(("worth random", "" if curve.worth_random is None else f"{curve.worth_random:,}"))
    return cells


def grid_rows(grid: Sequence[GridRow]) -> list[list[str]]:
    """With a head."""
    head = ["picked for", *(each.model for each in grid[0].models), "at worst"]
    shares = ([each.share or 0 for each in row.models] for row in grid)
    return [head] + [
        [row.picked_for or "all (hedged)", *(f"{share:.0%}" for share in [*kept, min(kept)])]
        for row, kept in zip(grid, shares, strict=True)
    ]

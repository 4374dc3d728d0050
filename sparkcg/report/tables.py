"""A comparison as rows."""

import math
from collections.abc import Sequence

from sparkcg.graph import NodeId
from sparkcg.results import Curve, GridRow, as_table, reaches
from sparkcg.results.launch import as_range
from sparkcg.support.files import as_csv


def by_model(curves: Sequence[Curve]) -> dict[str, list[Curve]]:
    models = dict.fromkeys(curve.model for curve in curves)
    return {model: [curve for curve in curves if curve.model == model] for model in models}


def best_first(curves: Sequence[Curve], goal: float | None) -> list[Curve]:
    def shortfall(curve: Curve) -> tuple[float, float]:
        outlay = curve.cost or len(curve.seeds)
        spread = curve.spreads[-1]
        has_reached = goal and reaches(spread, goal)
        return outlay if has_reached else math.inf, -spread.mean

    return sorted(curves, key=shortfall)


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


def spreadsheet_csv(curves: Sequence[Curve]) -> bytes:
    text = as_csv([row | {"node": _kept_as_text(row["node"])} for row in curve_rows(curves)])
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


def _summary_cells(curve: Curve) -> list[tuple[str, str]]:
    """Each with the head of its column. A range follows the figure that it is of."""
    spread = curve.spreads[-1]
    cells = [("model", curve.model), ("algorithm", curve.algorithm)]
    cells.append(("seeds", str(len(curve.seeds))))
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

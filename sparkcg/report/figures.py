"""The figures. They are drawn without pyplot, so they need no display and leave no state."""

import io
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from sparkcg.algorithms.catalog import style_of
from sparkcg.report.tables import by_model
from sparkcg.report.wording import Unit
from sparkcg.results import Curve
from sparkcg.results.curves import extras_of

Ranked = Mapping[str, Sequence[Curve]]  # by model, with the recommended curve first

_LEGEND_COLUMNS = 6


class Timing(NamedTuple):
    group: str
    algorithm: str
    seconds: float
    estimated: bool = False


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Lets a notebook show the figure though pyplot was never loaded."""
        return as_png(self, dpi=100)


def as_png(figure: Figure, dpi: int = 130) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(image, format="png", dpi=dpi)
    return image.getvalue()


def panels(titles: Sequence[str]) -> tuple[Figure, list[Axes]]:
    columns = min(2, len(titles))
    rows = math.ceil(len(titles) / columns)
    size = (7.5, 4.6) if len(titles) == 1 else (10, 3.6 * rows + 0.4)
    figure = _Figure(figsize=size, layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(len(titles))]
    for axis, title in zip(axes, titles, strict=True):
        axis.set_title(title, parse_math=False)
        axis.spines[["top", "right"]].set_visible(False)
        axis.grid(axis="y", alpha=0.25)
        axis.set_axisbelow(True)
    return figure, axes


def add_legend(figure: Figure) -> None:
    entries = {
        label: handle
        for axis in figure.axes
        for handle, label in zip(*axis.get_legend_handles_labels(), strict=True)
    }
    place: dict[str, Any] = {"loc": "outside lower center", "frameon": False, "columnspacing": 1}
    rows = math.ceil(len(entries) / _LEGEND_COLUMNS)
    figure.legend(entries.values(), entries, ncols=math.ceil(len(entries) / rows), **place)


def plot_line(axis: Axes, algorithm: str, heights: ArrayLike, across: range) -> None:
    label, colour, marker = style_of(algorithm)
    every = max(1, len(across) // 20)
    axis.plot(across, heights, c=colour, label=label, lw=1.4, marker=marker, ms=4, markevery=every)


def label_counts(axis: Axes, across: str, up: str) -> None:
    axis.set(xlabel=across, ylabel=up, ylim=(0, None))
    axis.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    for side in (axis.xaxis, axis.yaxis):
        side.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def profit_figure(curves: Sequence[Curve], unit: Unit) -> Figure:
    models = by_model(curves)
    figure, axes = panels([f"Model: {model}" for model in models])
    for axis, group in zip(axes, models.values(), strict=True):
        for curve in group:
            profits = extras_of(curve).profits
            colour = style_of(curve.algorithm).colour
            k = len(curve.seeds)
            plot_line(axis, curve.algorithm, profits[: k + 1], range(k + 1))
            axis.plot(range(k, len(profits)), profits[k:], c=colour, lw=1.2, ls="--")
            axis.plot(k, profits[k], c=colour, marker="*", ms=13, mec="white", zorder=4)
        lowest, highest = axis.get_ylim()
        label_counts(axis, "Seeds (k)", f"Lift in {unit}, less the cost")
        has_seeds = any(curve.seeds for curve in group)
        axis.set_ylim(max(lowest, -highest / 4) if has_seeds else lowest, highest)
        axis.axhline(0, c="#566273", lw=0.8)
    add_legend(figure)
    return figure


def spread_figure(curves: Sequence[Curve], unit: Unit) -> Figure:
    models = by_model(curves)
    return spread_panels({f"Model: {model}": group for model, group in models.items()}, unit)


def spread_panels(groups: Mapping[str, Sequence[Curve]], unit: Unit) -> Figure:
    """The paper's Figure 2."""
    figure, axes = panels(list(groups))
    for axis, group in zip(axes, groups.values(), strict=True):
        for curve in group:
            k, colour = range(1, len(curve.spreads) + 1), style_of(curve.algorithm).colour
            mean, error = np.array([(s.mean, s.stderr) for s in curve.spreads]).reshape(-1, 2).T
            plot_line(axis, curve.algorithm, mean, k)
            axis.fill_between(k, mean - 2 * error, mean + 2 * error, color=colour, alpha=0.2, lw=0)
        label_counts(axis, "Seeds (k)", f"Spread, in {unit}")
    add_legend(figure)
    return figure


def time_figure(timings: Mapping[str, Sequence[Timing]]) -> Figure:
    """The paper's Figure 3. An estimate is hatched."""
    figure, axes = panels(list(timings))
    for axis, bars in zip(axes, timings.values(), strict=True):
        groups = list(dict.fromkeys(bar.group for bar in bars))
        members = {group: [bar for bar in bars if bar.group == group] for group in groups}
        width = 0.8 / max(map(len, members.values()))
        for bar in bars:
            label, colour, _ = style_of(bar.algorithm)
            offset = members[bar.group].index(bar) - (len(members[bar.group]) - 1) / 2
            drawn = axis.bar(
                groups.index(bar.group) + offset * width,
                bar.seconds,
                width,
                color=colour,
                edgecolor="white",
                hatch="//" if bar.estimated else "",
                label=f"{label} (estimate)" if bar.estimated else label,
            )
            axis.bar_label(drawn, [duration(bar.seconds)], fontsize=7, padding=3, rotation=90)
        seconds = [max(bar.seconds, 1e-6) for bar in bars]
        axis.set(yscale="log", ylabel="Seconds", ylim=(min(seconds) / 3, max(seconds) * 12))
        axis.set_xticks(range(len(groups)), groups, parse_math=False)
    add_legend(figure)
    return figure


def duration(seconds: float) -> str:
    if seconds < 0.1:
        return f"{seconds * 1000:.2g} ms" if seconds < 0.0995 else "0.1 s"
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:,.0f} s"

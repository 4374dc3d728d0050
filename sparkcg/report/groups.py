"""The figure of how much of each group is reached."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sparkcg.algorithms.catalog import style_of
from sparkcg.kernels.data import Array
from sparkcg.report.figures import Ranked, add_legend, label_counts, panels, plot_line
from sparkcg.results import Curve

MOST_NAMED = 60  # groups that get a row each
_ROW_HEIGHT = 0.17  # inches
_LONGEST_NAME = 24


def groups_figure(models: Ranked) -> Figure:
    figure, axes = panels([f"Model: {model}" for model in models])
    count = len(next(iter(models.values()))[0].groups or ())
    for axis, rivals in zip(axes, models.values(), strict=True):
        if count <= MOST_NAMED:
            _row_for_each(axis, rivals, rivals[0])
        else:
            _ranked(axis, rivals)
    if count <= MOST_NAMED:
        panel_rows = (len(axes) + 1) // 2
        figure.set_figheight(0.4 + panel_rows * max(2.2, 1.2 + _ROW_HEIGHT * count))
    add_legend(figure)
    return figure


def _row_for_each(axis: Axes, curves: Sequence[Curve], best: Curve) -> None:
    groups = best.groups or []
    order = np.argsort(_shares(best), kind="stable")
    rows = np.arange(len(groups))
    for curve in curves:
        label, colour, marker = style_of(curve.algorithm)
        layer = 3 if curve is best else 2
        shares = _shares(curve)[order]
        axis.scatter(
            shares, rows, s=22, c=colour, marker=marker, label=label, zorder=layer, clip_on=False
        )
    names = [f"{_shortened(groups[place].group)} ({groups[place].people:,})" for place in order]
    axis.set_yticks(rows, names, parse_math=False, fontsize=8)
    axis.set(
        xlabel="Reached", ylabel="Group (people)", xlim=(0, None), ylim=(-0.7, len(rows) - 0.3)
    )
    axis.xaxis.set_major_formatter(PercentFormatter(1))


def _ranked(axis: Axes, curves: Sequence[Curve]) -> None:
    """Names would not be legible, so each algorithm's groups are sorted on their own."""
    for curve in curves:
        shares = np.sort(_shares(curve))[::-1]
        plot_line(axis, curve.algorithm, shares, range(1, len(shares) + 1))
    label_counts(axis, "Groups, from the best reached to the worst", "Reached")
    axis.yaxis.set_major_formatter(PercentFormatter(1))


def _shares(curve: Curve) -> Array:
    return np.array([group.share for group in curve.groups or ()])


def _shortened(name: object) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"

"""Figures of how the product spreads: over steps, and over the network."""

from dataclasses import astuple
from typing import Any

import networkx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sparkcg.algorithms.catalog import style_of
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array
from sparkcg.report.figures import Ranked, add_legend, label_counts, panels, plot_line
from sparkcg.report.wording import Unit
from sparkcg.results import Drawing

_MOST_LABELS = 20
_Style = dict[str, Any]
_SHADES: _Style = {"cmap": "Blues", "vmin": 0, "vmax": 1, "edgecolors": "#566273", "lw": 0.5}
_SQUARE: _Style = {"marker": "s", "c": "#1c2430", "label": "Adopted already"}
_STAR: _Style = {"marker": "*", "c": "#E69F00", "edgecolors": "black", "lw": 0.6, "label": "Seed"}
_NAME: _Style = {"textcoords": "offset points", "fontsize": 8}
_RANGE: _Style = {"alpha": 0.18, "lw": 0}
_NO_SEEDS: _Style = {"c": "#1c2430", "ls": "--", "lw": 1.2, "label": "No seeds"}
_BOX = {"facecolor": "white", "alpha": 0.75, "pad": 0.8, "lw": 0}


def steps_figure(models: Ranked, unit: Unit) -> Figure:
    figure, axes = panels([f"Model: {model}" for model in models])
    for axis, group in zip(axes, models.values(), strict=True):
        # A few simulations run on for long after the curve has gone flat.
        steps = 2 + max(int(np.searchsorted(c.by_step, 0.999 * c.by_step[-1])) for c in group)
        for curve in group:
            heights = np.pad(curve.by_step, (0, steps), "edge")[:steps]
            plot_line(axis, curve.algorithm, heights, range(steps))
        label_counts(axis, "Step", f"Spread so far, in {unit}")
    add_legend(figure)
    return figure


def periods_figure(models: Ranked, unit: Unit) -> Figure:
    """The best algorithm of each model gets the range of one launch."""
    figure, axes = panels([f"Model: {model}" for model in models])
    for axis, group in zip(axes, models.values(), strict=True):
        for curve in group:
            spreads = [each.spread for each in curve.by_period or ()]
            plot_line(axis, curve.algorithm, spreads, range(len(spreads)))
        best = group[0]
        periods, _, baseline, low, high = np.array(list(map(astuple, best.by_period or ()))).T
        label, colour, _ = style_of(best.algorithm)
        axis.fill_between(periods, low, high, color=colour, label=f"{label}, 9 of 10", **_RANGE)
        if best.baseline:
            axis.plot(periods, baseline, **_NO_SEEDS)
        label_counts(axis, "Period", f"Spread so far, in {unit}")
    add_legend(figure)
    return figure


def network_figure(models: Ranked, drawing: Drawing) -> Figure:
    """For each model, the best algorithm's seeds and everyone's chance of adopting."""
    leaders = [group[0] for group in models.values()]
    figure, axes = panels(
        [f"Model: {c.model}; seeds by {style_of(c.algorithm).label}" for c in leaders]
    )
    figure.set_figheight(1.4 * figure.get_figheight())
    ties = np.column_stack(csr_of(drawing.graph).arcs()[:2])
    places = _layout(drawing.graph, ties)
    x, y = places.T
    size = np.clip(5000 / len(places), 16, 110) / min(2, len(leaders))
    for axis, curve in zip(axes, leaders, strict=True):
        axis.set_axis_off()
        axis.add_collection(LineCollection(list(places[ties]), colors="#c9ced6", lw=0.5, zorder=1))
        chances = drawing.probabilities[curve.model, curve.algorithm]
        nodes = axis.scatter(x, y, s=size, c=chances, zorder=2, **_SHADES)
        if len(drawing.adopted):
            axis.scatter(x[drawing.adopted], y[drawing.adopted], s=size, zorder=3, **_SQUARE)
        seeds = csr_of(drawing.graph).ids.find_all(curve.seeds)
        axis.scatter(x[seeds], y[seeds], s=4 * size, zorder=4, **_STAR)
        for node, place in zip(curve.seeds[:_MOST_LABELS], places[seeds], strict=False):
            text = "".join(letter if letter.isprintable() else " " for letter in str(node)[:24])
            axis.annotate(text, place, (6, 6), parse_math=False, bbox=_BOX, zorder=5, **_NAME)
    add_legend(figure)
    figure.colorbar(nodes, ax=axes, label="Probability of adopting", shrink=0.6)
    return figure


def _layout(graph: Graph, ties: Array) -> Array:
    network = networkx.empty_graph(graph.info.nodes)
    network.add_edges_from(ties.tolist())
    if networkx.is_connected(network) and len(network) > 2:
        found = networkx.kamada_kawai_layout(network)
    else:
        found = networkx.spring_layout(network, seed=0)
    return np.array([found[node] for node in network])

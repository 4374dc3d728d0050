"""From seeds to a decision: what `--profit` and `--fair` reach, and what they take."""

from __future__ import annotations

import json
import sys
import time
from typing import Any

import numpy as np
import pyarrow as pa
from measure import Bench, table

import sparkcg
from sparkcg.graph import csr_of
from sparkcg.kernels.data import Array

GROUPS = 50
BUDGETS = np.geomspace(1 / 2, 2, 7)  # times what the profitable seeds cost


def _timed(graph: sparkcg.Graph, **options: Any) -> tuple[sparkcg.Selection, float]:
    began = time.perf_counter()
    found = sparkcg.select(graph, algorithm="auto", **options)
    return found, time.perf_counter() - began


def _shown(row: list[object]) -> list[object]:
    sys.stderr.write(f"{' | '.join(map(str, row))}\n")
    return row


def customers(graph: sparkcg.Graph, price: float) -> pa.Table:
    """Values vary, and so do costs, which also rise with the ties."""
    random = np.random.default_rng(0)
    csr = csr_of(graph)
    ties = np.diff(csr.offsets)
    costs = price * np.sqrt((1 + ties) / (1 + ties.mean())) * random.lognormal(0, 0.5, len(ties))
    values = random.lognormal(0, 0.7, len(ties))
    return pa.table({"id": csr.ids.values, "cost": costs.round(2) + 0.01, "value": values.round(2)})


def profit(bench: Bench) -> str:
    """`--profit` beside the best of seven budgets around its cost, all on other simulations."""
    lastfm = sparkcg.read_graph(bench.folder.parent / "groups/lastfm_edges.csv")
    graphs = {"LastFM": lastfm, "1M edges": sparkcg.read_graph(bench.stored("1M edges"))}
    in_time = {"deadline": 4, "reaction": 0.5, "outside": 0.01, "accept": 0.5}
    cases: list[tuple[str, float, dict[str, Any], dict[str, Any]]] = [
        ("LastFM", 8, {"model": "linear"}, {}),
        ("LastFM", 8, {"model": "linear"}, {"k": 50}),
        ("LastFM", 3, {"model": "linear", **in_time}, {}),
        ("LastFM", 5, {"model": "ic:0.1"}, {}),
        ("LastFM", 8, {"model": "concave"}, {}),
        ("LastFM", 8, {"model": "convex"}, {}),
        ("1M edges", 1, {"model": "linear"}, {}),
    ]
    rows = []
    for name, price, game, limits in cases:
        graph = graphs[name]
        game = game | {"nodes": customers(graph, price)}
        found, seconds = _timed(graph, profit=True, **game, **limits)
        ours = _profit_of(found.seeds, graph, game)
        runs = [_timed(graph, budget=found.cost * each, **game, **limits) for each in BUDGETS]
        best = max(_profit_of(each.seeds, graph, game) for each, _ in runs)
        given = ", ".join(
            f"{key} {game.get(key) or limits[key]}"
            for key in list(game | limits)[1:]
            if key != "nodes"
        )
        figures = f"{len(found.seeds):,}", f"{ours:,.0f}", f"{ours / best:.1%}"
        times = f"{seconds:.0f}", f"{seconds / runs[len(runs) // 2][1]:.1f}"
        rows.append(_shown([name, f"`{game['model']}`", given, *figures, *times]))
    head = (
        "graph | model | with | seeds | profit | of the best budget's | seconds | times one budget"
    )
    return table(head, rows)


def _profit_of(seeds: list[Any], graph: sparkcg.Graph, game: dict[str, Any]) -> float:
    simulations = 2000 if graph.info.nodes < 10**4 else 100
    found = sparkcg.evaluate(graph, seeds, simulations=simulations, rng=99, **game)
    return (found.lift or found.spread).mean - found.cost


def _worst_share(seeds: list[Any], graph: sparkcg.Graph, game: dict[str, Any]) -> float:
    simulations = 40_000 if graph.info.nodes < 10**4 else 100
    found = sparkcg.evaluate(graph, seeds, simulations=simulations, rng=99, **game)
    return min(group.share for group in found.groups)


def _with_and_without(graph: sparkcg.Graph, k: int, game: dict[str, Any]) -> list[str]:
    unfair, alone = _timed(graph, k=k, **game)
    fair, seconds = _timed(graph, k=k, fair=True, **game)
    shares = [f"{_worst_share(each.seeds, graph, game):.1%}" for each in (unfair, fair)]
    return [*shares, f"{fair.fairness.price:.1%}", f"{seconds:.1f}", f"{seconds / alone:.1f}"]


def fairness(bench: Bench) -> str:
    """The worst-off group's share on other simulations, beside published integer programs."""
    folder = bench.folder.parent / "groups"
    sparkcg.select("example:karate", k=2, fair=True, **_clubs())  # which loads the kernels
    rows = []
    for name, cases in json.loads((folder / "published.json").read_text()).items():
        graph = sparkcg.read_graph(folder / f"{name}_edges.csv", directed=True, weight="chance")
        for column, published in cases.items():
            game = {"model": "ic:weight", "nodes": folder / f"{name}_nodes.csv", "group": column}
            figures = _with_and_without(graph, 25, game | {"keep_isolated": True})[:-1]
            rows.append(
                _shown([f"{name} by {column}", f"{published['worst_share']:.1%}", *figures])
            )
    graph = sparkcg.read_graph(folder / "lastfm_edges.csv")
    for model in ("ic:degree", "concave", "convex", "majority"):
        game = {"model": model, "nodes": folder / "lastfm_nodes.csv", "group": "group"}
        rows.append(_shown([f"LastFM, `{model}`", "", *_with_and_without(graph, 50, game)[:-1]]))
    return table("case | integer program | `auto` | `--fair` | price | seconds", rows)


def _clubs() -> dict[str, Any]:
    return {"nodes": pa.table({"id": np.arange(34), "club": np.arange(34) // 17}), "group": "club"}


def _communities(edges: int) -> tuple[sparkcg.Graph, Array]:
    """Groups of unequal size and density, with hubs, and a tenth of the ties across them."""
    random = np.random.default_rng(0)
    sizes = random.lognormal(0, 0.6, GROUPS)
    sizes = (sizes / sizes.sum() * (edges // 10)).astype(int)
    starts = np.append(0, sizes.cumsum())
    ties = sizes * random.lognormal(0, 0.4, GROUPS)
    home = random.choice(GROUPS, edges, p=ties / ties.sum())
    crosses = random.random(edges) < 0.1
    away = np.where(crosses, random.choice(GROUPS, edges, p=ties / ties.sum()), home)
    ends = {
        name: starts[groups] + (sizes[groups] * random.random(edges) ** 2).astype(int)
        for name, groups in (("source", home), ("target", away))
    }
    graph = sparkcg.read_graph(pa.table(ends), duplicates="once")
    return graph, starts.searchsorted(csr_of(graph).ids.values, "right") - 1


def fairness_at_scale(bench: Bench) -> str:
    """The whole `select --fair` with 50 groups under `linear`, beside the same without."""
    sparkcg.select("example:karate", k=2, fair=True, **_clubs())
    rows = []
    for edges, k in ((10**7, 2000), (10**6, 20_000)):
        graph, communities = _communities(edges)
        at_random = np.random.default_rng(1).integers(GROUPS, size=graph.info.nodes)
        for kind, groups in (("communities", communities), ("at random", at_random)):
            nodes = pa.table({"id": csr_of(graph).ids.values, "part": groups})
            figures = _with_and_without(graph, k, {"nodes": nodes, "group": "part"})
            rows.append(_shown([f"{edges // 10**6}M", f"{k:,}", kind, *figures]))
    return table("edges | k | groups | `auto` | `--fair` | price | seconds | times `auto`", rows)


SUITES = (profit, fairness, fairness_at_scale)

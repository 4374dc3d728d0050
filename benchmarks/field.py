"""Campaigns as they run in the field: refusals, seats, and random seeds."""

from __future__ import annotations

import time
from itertools import product
from statistics import median
from typing import Any

import numpy as np
import pyarrow as pa
from measure import Bench, K, shown, table

import sparkcg
from sparkcg.graph import csr_of

GROUPS = 10
CASES = [
    ("linear", "greedy++"),
    ("linear", "auto"),
    ("ic:0.05", "auto"),
    ("concave", "auto"),
    ("convex", "auto"),
    ("majority", "greedy++"),
    ("majority", "auto"),
    ("count:2", "greedy++"),
    ("count:2", "auto"),
]


def _seconds(graph: sparkcg.Graph, options: dict[str, Any]) -> float:
    began = time.perf_counter()
    sparkcg.select(graph, **options)
    return time.perf_counter() - began


def refusals_and_seats(bench: Bench) -> str:
    """The whole `select` with each option, over the same k without. The groups are random."""
    rows = []
    for name, (model, algorithm) in product(("NetHEPT", "Epinions"), CASES):
        graph = bench.graph(name)
        ids = csr_of(graph).ids.values
        nodes = pa.table(
            {"id": ids, "part": np.random.default_rng(0).integers(0, GROUPS, len(ids))}
        )
        seats = {"nodes": nodes, "group": "part", "per_group": K // GROUPS}
        plain = {"k": K, "model": model, "algorithm": algorithm}
        contenders = [plain, plain | {"accept": 0.5}, plain | seats]
        rounds = 1 if algorithm == "auto" and model in ("convex", "majority", "count:2") else 3
        times = [[_seconds(graph, options) for options in contenders] for _ in range(rounds)]
        without, *others = map(median, zip(*times, strict=True))
        ratios = [f"{seconds / without:.1f}" for seconds in others]
        rows.append([f"{name} `{model}`", f"`{algorithm}`", f"{without:.2f}", *ratios])
    return table("case | algorithm | without, s | `--accept 0.5` | `--per-group 2`", rows)


def villages(bench: Bench) -> str:
    """Two seeds in each of 43 villages."""
    folder = bench.folder.parent / "villages"
    graph = sparkcg.read_graph(folder / "ties.csv")
    seats = {"nodes": folder / "households.csv", "group": "village", "per_group": 2}
    algorithms = ["auto", "degree", "friends", "random"]
    rows = []
    for model in ("linear", "ic:0.05", "convex", "majority"):
        curves = sparkcg.compare(graph, model=model, algorithm=algorithms, **seats).curves
        cells = [f"{shown(each.spreads[-1])} ({each.worth_random:,})" for each in curves]
        rows.append([f"`{model}`", *cells])
    return table(" | ".join(["model", *(f"`{name}`" for name in algorithms)]), rows)


SUITES = (refusals_and_seats, villages)

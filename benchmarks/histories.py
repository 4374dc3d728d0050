"""Simulated launches, and how well `fit` and `--hedge` do. As a program, it writes the example."""

from __future__ import annotations

import sys
from collections.abc import Sequence

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from graphs import write_power_law
from measure import Bench, K, command, table

import sparkcg
from sparkcg.fitting.exposure import share_matrix
from sparkcg.fitting.likelihood import Point
from sparkcg.fitting.replay import replayed
from sparkcg.graph import csr_of
from sparkcg.history import NEVER, Launch
from sparkcg.model import PAPERS

NO_EFFECT = Point(1, 1, 0)


def simulated(
    graph: sparkcg.Graph, point: Point, rates: Sequence[float], seed: int, products: int = 1
) -> pa.Table:
    """2% of the people, and at least three, adopt in period 0."""
    dice, csr, launches = np.random.default_rng(seed), csr_of(graph), []
    nodes = graph.info.nodes
    for product in range(1, products + 1):
        given = dice.permutation(nodes) < max(3, nodes // 50)
        start = Launch(np.where(given, 0, NEVER), given, [], np.full(nodes, len(rates)))
        times = replayed(share_matrix(csr, nodes), start, point, np.array(rates), dice)
        rows = np.flatnonzero(times != NEVER)
        columns = {"product": [product] * len(rows), "id": csr.ids.of(rows), "time": times[rows]}
        launches.append(pa.table(columns))
    return pa.concat_tables(launches)


def _rates(periods: int, mean: float) -> list[float]:
    """Outside reasons come in waves, which is what misleads a constant rate."""
    return list(mean * (1 + 0.9 * np.sin(np.arange(periods))))


def _small_graphs() -> dict[str, sparkcg.Graph]:
    clustered = nx.powerlaw_cluster_graph(1000, 3, 0.3, seed=1)
    return {"lesmis": sparkcg.read_graph("example:lesmis"), "1,000": sparkcg.read_graph(clustered)}


def false_alarms(_bench: Bench) -> str:
    """Histories of 12 periods in which the network plays no part."""
    rows = []
    for name, graph in _small_graphs().items():
        histories = (simulated(graph, NO_EFFECT, _rates(12, 0.04), seed) for seed in range(200))
        tests = [sparkcg.fit(graph, history).network_effect for history in histories]
        alarms, most = sum(test.found for test in tests), max(test.gain for test in tests)
        rows.append([name, len(tests), f"{alarms / len(tests):.1%}", f"{most:.1f}"])
    return table("graph | histories | effect found | largest gain", rows)


def recovery(bench: Bench) -> str:
    """One launch of 20 periods on NetHEPT, 50 times each."""
    graph, rows = bench.graph("NetHEPT"), []
    for truth in (Point(0.5, 0.3, 0.5), Point(1, 1, 0.2), Point(2, 0.7, 0.8)):
        histories = (simulated(graph, truth, _rates(20, 0.005), seed) for seed in range(50))
        fits = [sparkcg.fit(graph, history) for history in histories]
        estimates = zip(*((fit.exponent, fit.willing, fit.reaction) for fit in fits), strict=True)
        covered = [
            f"{np.mean([each.low <= true <= each.high for each in found]):.0%}"
            for true, found in zip(truth, estimates, strict=True)
        ]
        error = np.median([abs(fit.exponent.estimate / truth.exponent - 1) for fit in fits])
        rows.append([", ".join(map(str, truth)), f"{error:.1%}", *covered])
    return table("A, Q, p | median error of A | A covered | Q covered | p covered", rows)


def large_history(bench: Bench) -> str:
    """`fit` over 52 periods on generated graphs, with A = 0.8, Q = 0.3 and p = 0.3."""
    rows = []
    for edges in (10**6, 10**7):
        path, file = write_power_law(edges, bench.scratch), bench.scratch / "history.parquet"
        graph = sparkcg.read_graph(path)
        history = simulated(graph, Point(0.8, 0.3, 0.3), _rates(52, 0.003), seed=0)
        pyarrow.parquet.write_table(history, file)
        run = command("fit", path, "--history", file)
        sizes = f"{graph.info.nodes:,}", f"{len(history):,}"
        costs = f"{run.result['seconds']['fit']:.1f}", f"{run.driver_bytes / 1e9:.2f}"
        rows.append([*sizes, *costs, f"`{run.result['model']}`"])
    return table("people | adoptions | fit, s | peak GB | model", rows)


def hedging(bench: Bench) -> str:
    """The smallest share that hedged seeds keep, beside that of the safest single model's."""
    rows = []
    for name in ("NetHEPT", "GrQc"):
        graph = sparkcg.read_graph(bench.folder / f"{name}.txt")
        for models in (PAPERS, PAPERS[:2]):
            options = {"k": K, "algorithm": "auto", "simulations": 0}
            own = [sparkcg.select(graph, model=model, **options) for model in models]
            hedged = sparkcg.select(graph, hedge=models, **options)
            spreads = np.array(
                [
                    [sparkcg.evaluate(graph, seeds, model=m, rng=99).spread.mean for m in models]
                    for seeds in (*own, hedged)
                ]
            )
            *single, kept = (spreads / spreads.max(axis=0)).min(axis=1)
            seconds = hedged.seconds["select"]
            ratio = seconds / sum(each.seconds["select"] for each in own)
            cells = f"{max(single):.1%}", f"{kept:.1%}", f"{seconds:.1f}", f"{ratio:.2f}"
            rows.append([name, ", ".join(models), *cells])
    return table("graph | models | safest single | hedged | seconds | over the `auto` runs", rows)


SUITES = (false_alarms, recovery, large_history, hedging)

if __name__ == "__main__":
    example = simulated(_small_graphs()["lesmis"], Point(0.7, 0.6, 0.5), _rates(10, 0.01), 0, 12)
    plainly = pyarrow.csv.WriteOptions(quoting_style="none")
    pyarrow.csv.write_csv(example, sys.stdout.buffer, plainly)

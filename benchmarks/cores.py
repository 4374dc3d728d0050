"""What more cores give: projections from real runs on two, and a check of them."""

from __future__ import annotations

import hashlib
import math
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

from graphs import write_power_law
from measure import Bench, check, table
from projection import Trace, cluster_of

import sparkcg
from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.readers.building import on_executors

ROWS = 40 * 10**6


class Case(NamedTuple):
    graph: str
    model: str
    k: int
    options: tuple[tuple[str, object], ...] = ()

    def __str__(self) -> str:
        flags = [f"`--{name} {value}`" for name, value in self.options]
        return ", ".join([self.graph, f"`{self.model}`", f"k = {self.k:,}", *flags])

    def selection(self, bench: Bench) -> Callable[..., sparkcg.Selection]:
        """With as few simulations as may be, since those are easy to share out."""
        graph = sparkcg.read_graph(bench.stored(self.graph))
        options = {"k": self.k, "model": self.model, "algorithm": "auto", "simulations": 2}
        sparkcg.select("example:karate", **options | {"k": 2})  # loads the driver's kernels
        return partial(sparkcg.select, graph, **options, **dict(self.options))


LONG = [
    Case("10M edges", "linear", 100_000),
    Case("100M edges", "linear", 200_000),
    Case("100M edges", "concave", 20_000, (("snapshots", 32), ("memory", "2G"))),
    Case("100M edges", "ic:0.05", 20_000),
]
SHORT = [
    Case("NetHEPT", "convex", 20),
    Case("Twitter", "ic:0.05", 2000),
    *(Case("1M edges", model, k) for model in ("concave", "convex") for k in (100, 2000)),
    Case("1M edges", "majority", 20),
    *(Case("10M edges", model, 20) for model in ("linear", "concave", "ic:0.05", "convex")),
    Case("10M edges", "concave", 100),
    Case("10M edges", "linear", 20_000),
    Case("1M edges", "concave", 20, (("accept", 0.3),)),
    Case("1M edges", "linear", 2000, (("hedge", "concave"),)),
]


def _timed(action: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    value = action()
    return time.perf_counter() - start, value


def _shown(row: list[object]) -> list[object]:
    sys.stderr.write(f"{' | '.join(map(str, row))}\n")  # a table takes up to hours
    return row


def _picking(
    select: Callable[..., sparkcg.Selection], cores: int, master: str = "local[2]"
) -> Trace:
    """Of the selection alone, which is what `seconds["select"]` times."""
    pick = Algorithm.pick
    traces = []

    def traced_pick(algorithm: Algorithm, problem: Problem) -> Picks:
        traces.append(cluster.trace(partial(pick, algorithm, problem)))
        return traces[-1].value

    with cluster_of(cores, master) as cluster, patch.object(Algorithm, "pick", traced_pick):
        selection = select(spark=cluster.spark)
    return replace(traces[0], value=selection)


def _projected(bench: Bench, case: Case) -> list[object]:
    """The work is cut for 32 cores, and dealt out to 8 too. Only samples can be cut finer."""
    select = case.selection(bench)
    alone = select(threads=1)
    trace = _picking(select, 32)
    finer = trace if case.options else _picking(select, 128)
    check(trace.value.seeds == finer.value.seeds == alone.seeds, "one answer")
    seconds = alone.seconds["select"]
    cells = [
        f"{each:.0f} ({seconds / each:.1f})" for each in (trace.on(8), trace.on(32), finer.on(128))
    ]
    return _shown([case, f"{seconds:.0f}", *cells, f"{trace.serial:.0f}"])


def long_runs(bench: Bench) -> str:
    """A projection of the selection onto more cores: its seconds, and how many times as fast."""
    rows = [_projected(bench, case) for case in LONG]
    return table("case | one thread, s | 8 cores | 32 cores | 128 cores | serial on 32, s", rows)


def short_runs(bench: Bench) -> str:
    """A projection of `auto` onto 32 cores, in a session that is running, beside one thread."""
    rows = []
    with cluster_of(32) as cluster:
        cluster.warm_up()
        for case in SHORT:
            select = case.selection(bench)
            alone, expected = _timed(partial(select, threads=1))
            trace = cluster.trace(partial(select, spark=cluster.spark))
            check(trace.value.seeds == expected.seeds, "one answer")
            figures = (f"{each:.1f}" for each in (alone, trace.on(32), trace.on(32) - alone))
            rows.append(_shown([case, *figures, trace.jobs]))
    return table("case | one thread, s | 32 cores, s | more, s | jobs", rows)


def real_executors(bench: Bench) -> str:
    """The projection from `local[2]` beside real executor processes, and those beside threads."""
    rows = []
    for case, cores in ((LONG[0], 1), (LONG[0], 2), (LONG[3], 2)):
        select = case.selection(bench)
        in_process = select(threads=cores).seconds["select"]
        projected = _picking(select, cores).on(cores)
        real = _picking(select, cores, f"local-cluster[{cores},1,1024]").seconds
        figures = (f"{each:.1f}" for each in (in_process, projected, real))
        rows.append(_shown([case, cores, *figures, f"{real / in_process:.2f}"]))
    return table("case | cores | threads, s | projected, s | executors, s | over threads", rows)


def building(bench: Bench) -> str:
    """A projection of reading 40 million rows of a DataFrame onto 32 cores, both ways."""
    integers = str(write_power_law(ROWS, bench.scratch, parquet=True))
    ends = ["src", "dst"]
    kinds = {
        "integers, the first time": ends,
        "integers": ends,
        "integers, with weights": [*ends, "(src + dst) % 9 / 4 AS weight"],
        "text": [f"concat('customer-', {end}) AS {end}" for end in ends],
    }
    rows = []
    with cluster_of(32) as cluster:
        cluster.warm_up()
        for kind, columns in kinds.items():
            frame = cluster.spark.read.parquet(integers).selectExpr(*columns)
            by_executors = cluster.trace(partial(sparkcg.read_graph, frame))
            with patch.object(on_executors, "FEWEST_CORES", math.inf):
                by_driver = cluster.trace(partial(sparkcg.read_graph, frame))
            traces = by_driver, by_executors
            check(len({_digest(bench, each.value) for each in traces}) == 1, "the same bytes")
            figures = [f"{x:.1f}" for each in traces for x in (each.on(32), each.serial)]
            rows.append(_shown([kind, *figures, f"{by_executors.on(32) / by_driver.on(32):.2f}"]))
    return table("ids | the driver, s | serial, s | executors, s | serial, s | ratio", rows)


def _digest(bench: Bench, graph: sparkcg.Graph) -> bytes:
    graph.save(bench.scratch / "built.arrow")
    return hashlib.sha256((bench.scratch / "built.arrow").read_bytes()).digest()


SUITES = (long_runs, short_runs, real_executors, building)

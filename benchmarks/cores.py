"""What more cores give: projections from real runs on two, and a check of them."""

from __future__ import annotations

import hashlib
import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

from graphs import write_power_law
from measure import Bench, check, table
from projection import Trace, cluster_of

import sparkcg
from sparkcg.readers.building import on_executors

CORES = 8, 32, 128
MODELS = ("linear", "concave", "ic:0.05", "convex", "majority", "count:2")
ROWS = 40 * 10**6


class Case(NamedTuple):
    graph: str
    model: str
    k: int

    def __str__(self) -> str:
        return f"{self.graph}, `{self.model}`, k = {self.k:,}"

    def selection(self, bench: Bench) -> Callable[..., sparkcg.Selection]:
        """The whole call, with the gains but without the spread."""
        graph = sparkcg.read_graph(bench.stored(self.graph))
        options = {"k": self.k, "model": self.model, "algorithm": "auto", "simulations": 0}
        sparkcg.select("example:karate", **options | {"k": 2})  # loads the driver's kernels
        return partial(sparkcg.select, graph, **options)


LONG = [
    Case("10M edges", "linear", 100_000),
    Case("100M edges", "linear", 200_000),
    Case("100M edges", "concave", 20_000),
    Case("100M edges", "ic:0.05", 20_000),
]
SHORT = [
    *(Case("1M edges", model, k) for model in MODELS for k in (100, 2000)),
    *(Case("10M edges", model, 20) for model in MODELS),
    Case("10M edges", "concave", 100),
    Case("10M edges", "linear", 20_000),
]


def _timed(action: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    value = action()
    return time.perf_counter() - start, value


def _shown(row: list[object]) -> list[object]:
    sys.stderr.write(f"{' | '.join(map(str, row))}\n")  # a table takes up to hours
    return row


def _traced(
    select: Callable[..., sparkcg.Selection], cores: int, master: str = "local[2]"
) -> Trace:
    with cluster_of(cores, master) as cluster:
        cluster.warm_up()
        return cluster.trace(partial(select, spark=cluster.spark))


def long_runs(bench: Bench) -> str:
    """A projection of `auto` onto more cores: its seconds, and how many times as fast that is."""
    rows = []
    for case in LONG:
        select = case.selection(bench)
        alone, expected = _timed(partial(select, threads=1))
        traces = {cores: _traced(select, cores) for cores in CORES}
        check(all(each.value.seeds == expected.seeds for each in traces.values()), "one answer")
        times = (trace.on(cores) for cores, trace in traces.items())
        cells = [f"{seconds:.0f} ({alone / seconds:.1f})" for seconds in times]
        rows.append(_shown([case, f"{alone:.0f}", *cells, f"{traces[32].serial:.0f}"]))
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
    select = LONG[0].selection(bench)
    rows = []
    for cores in (1, 2):
        in_process, _ = _timed(partial(select, threads=cores))
        projected = _traced(select, cores).on(cores)
        real = _traced(select, cores, f"local-cluster[{cores},1,1024]").seconds
        figures = (f"{each:.1f}" for each in (in_process, projected, real))
        rows.append(_shown([cores, *figures, f"{real / in_process:.2f}"]))
    return table("cores | threads, s | projected, s | executors, s | over threads", rows)


def building(bench: Bench) -> str:
    """A projection of reading 40 million rows of a DataFrame onto 32 cores, both ways."""
    integers = str(write_power_law(ROWS, bench.scratch, parquet=True))
    ends = ["src", "dst"]
    kinds = {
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

"""One core against one: the C++ of OPIM and SUBSIM, at equal spread. Give their binaries' paths."""

from __future__ import annotations

import re
import subprocess
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from statistics import mean

import numpy as np
from measure import FILES, Bench, K, table

import sparkcg
from sparkcg.campaign import Campaign
from sparkcg.engines.threads import LocalEngine
from sparkcg.games.final.game import FinalGame
from sparkcg.graph import csr_of
from sparkcg.kernels.data import Stream
from sparkcg.model import as_model

RUNS, JUDGING_SETS, NEAR = 10, 2**23, 0.9995
SAMPLE_SIZES = [
    thousands * 1000 for thousands in (100, 200, 300, 500, 700, 1000, 1400, 2000, 2800, 4000, 5600)
]


def _judge(graph: sparkcg.Graph, model: str) -> Callable[[tuple[int, ...]], float]:
    """All seeds meet the same fresh sets, so that their differences are precise."""
    game = FinalGame(graph, Campaign(), as_model(model), 99, LocalEngine(None, None, 2**32))
    sets = game.reverse_sets(Stream.CERTIFY_SEEDS).grown_to(JUDGING_SETS)
    return lambda seeds: sets.mean(sets.totals(list(seeds))[-1])


def _write_arcs(graph: sparkcg.Graph, path: Path, *, with_shares: bool) -> None:
    sources, targets, weights = csr_of(graph).arcs()
    columns = [sources, targets, weights / csr_of(graph).totals[targets]][: 2 + with_shares]
    layout, head = "%d %d %.9g" if with_shares else "%d %d", f"{graph.info.nodes} {len(sources)}"
    np.savetxt(path, np.column_stack(columns), layout, header=head, comments="")


def _call(binary: Path, arcs: Path, *flags: str) -> str:
    words = [binary.resolve(), f"-dir={arcs.parent}", f"-gname={arcs.name}", *flags]
    return subprocess.run(words, capture_output=True, text=True).stdout  # OPIM's status is no guide


def _pick(binary: Path, arcs: Path, flags: Iterable[str]) -> tuple[float, list[int]]:
    began, out = time.time(), arcs.parent / "picked"
    shown = _call(binary, arcs, f"-seedsize={K}", f"-outpath={out}", *flags)
    (file,) = (out / "seed").iterdir()
    seeds = list(map(int, file.read_text().split()))
    file.unlink()
    time.sleep(max(0, int(began) + 1 - time.time()))  # its random seed is the clock's second
    return float(re.findall(r"Time \(sec\): (\S+)", shown)[0]), seeds


def _row(
    bench: Bench, name: str, model: str, binary: Path, sweep: Iterable[list[str]]
) -> list[str]:
    """The rival works harder, step by step, until its mean spread is ours. We take turns."""
    graph, judge = bench.graph(name), cache(_judge(bench.graph(name), model))
    options, ratios = {"model": model, "algorithm": "ris", "threads": 1}, [""]
    for flags in sweep:
        ours, its = [], []
        for rng in range(RUNS):
            best = bench.select(name, rng=rng, **options)
            ours.append((best.seconds["select"], csr_of(graph).ids.find_all(best.seeds).tolist()))
            its.append(_pick(binary, bench.scratch / name, flags))
        (seconds, spread), (its_seconds, its_spread) = (
            (mean(t for t, _ in runs), mean(judge(tuple(seeds)) for _, seeds in runs))
            for runs in (ours, its)
        )
        ratios.append(f"{its_seconds / seconds:.1f}")
        if its_spread >= NEAR * spread:
            break
    cells = f"{seconds:.2f}", f"{spread:,.1f}", f"`{flags[-1]}`", f"{its_seconds:.2f}"
    return [name, *cells, f"{its_spread:,.1f}", ratios[-1], ratios[-2]]


_HEAD = "graph | `ris`, s | spread | its setting | its seconds | its spread | ratio | a step before"


def opim(bench: Bench) -> str:
    """`ris` beside OPIM, `linear`. Half of OPIM's sets only validate."""
    if not (binary := bench.others["opim"]):
        return "Not run: give --opim."
    rows = []
    for name in (*FILES, "Twitter"):
        _write_arcs(bench.graph(name), bench.scratch / name, with_shares=True)
        _call(binary, bench.scratch / name, "-func=0", "-mode=w")  # -mode=g misplaces weights
        flags = ["-func=1", "-alg=opim", "-model=LT"]
        sweep = ([*flags, f"-samplesize={size}"] for size in SAMPLE_SIZES)
        rows.append(_row(bench, name, "linear", binary, sweep))
    return table(_HEAD, rows)


def subsim(bench: Bench) -> str:
    """`ris` beside SUBSIM, `ic:degree`. Where all ties weigh 1, it gets its own quicker mode."""
    if not (binary := bench.others["subsim"]):
        return "Not run: give --subsim."
    rows = []
    for name in (*FILES, "Twitter"):
        weighted = bool((csr_of(bench.graph(name)).arcs().weight > 1).any())
        _write_arcs(bench.graph(name), bench.scratch / name, with_shares=weighted)
        _call(
            binary,
            bench.scratch / name,
            "-func=format",
            f"-pdist={'weights' if weighted else 'wc'}",
        )
        # No epsilon makes it draw enough sets, but a tiny chance of failure does.
        sweep = (["-func=im", "-eps=0.01", f"-delta=1e-{n}"] for n in (12, 25, 50, 100, 200, 300))
        rows.append(_row(bench, name, "ic:degree", binary, sweep))
    return table(_HEAD, rows)


SUITES = (opim, subsim)

"""Thousands of seeds: beside Degree, the last release and SKIM, and what they cost."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterable

import numpy as np
from measure import FILES, Bench, check, command, in_turns, table
from release import run_in

import sparkcg
from sparkcg.graph import csr_of

SUBMODULAR = ("linear", "concave", "ic:0.05")
OTHERS = ("convex", "majority", "count:2")
GRAPHS = (*FILES, "Twitter", "1M edges")
SHARES = (0.001, 0.02, 0.1)
SIMULATIONS = 200
PATIENCE = 60  # seconds, for the release


def _of_release(bench: Bench, name: str, model: str, k: int) -> float | None:
    words = ["select", bench.stored(name), "-k", k, "--model", model, "--algorithm", "auto"]
    try:
        found = run_in(bench.others["release"], [*words, "--simulations", SIMULATIONS], PATIENCE)
    except subprocess.TimeoutExpired:
        return None
    return found["spread"]["mean"]


def _row(bench: Bench, name: str, model: str) -> list[str]:
    """One `rng` gives all of them the same simulations, so that their ratios are precise."""
    graph = sparkcg.read_graph(bench.stored(name))
    release_ends = bench.others["release"] is not None
    cells = []
    for share in SHARES:
        k = round(share * graph.info.nodes)
        options = {"k": k, "model": model, "simulations": SIMULATIONS}
        ours = sparkcg.select(graph, algorithm="auto", **options)
        degree = sparkcg.select(graph, algorithm="degree", snapshots=1, **options)
        of_release = _of_release(bench, name, model, k) if release_ends else None
        release_ends = of_release is not None  # more seeds would take longer still
        rivals = degree.spread.mean, of_release
        ratios = (f"{ours.spread.mean / each:.2%}" if each else "-" for each in rivals)
        cells.append(f"{' / '.join(ratios)} in {ours.seconds['select']:.1f} s")
    row = [f"{name} `{model}`", *cells]
    sys.stderr.write(f"{' | '.join(row)}\n")  # a table takes up to an hour
    return row


def _beside_degree(bench: Bench, names: Iterable[str], models: Iterable[str]) -> str:
    rows = [_row(bench, name, model) for name in names for model in models]
    return table("case | " + " | ".join(f"k = {share:.1%}" for share in SHARES), rows)


def many_submodular(bench: Bench) -> str:
    """The spread of `auto` over Degree's and, with --release, over that release's."""
    return _beside_degree(bench, GRAPHS, SUBMODULAR)


def many_others(bench: Bench) -> str:
    """The same where the spread is not submodular."""
    return _beside_degree(bench, GRAPHS, OTHERS)


def many_of_10m(bench: Bench) -> str:
    """The same on 10 million edges."""
    return _beside_degree(bench, ["10M edges"], SUBMODULAR + OTHERS)


def many_cost(bench: Bench) -> str:
    """k = 2,000 beside k = 20 on a million edges, with its jobs if all of them run on Spark."""
    graph, rows, seconds = sparkcg.read_graph(bench.stored("1M edges")), [], {}
    for model in SUBMODULAR + OTHERS:
        options = {"model": model, "algorithm": "auto", "simulations": 2}
        few, many = (sparkcg.select(graph, k=k, **options) for k in (20, 2000))
        there = sparkcg.select(graph, k=2000, master="local[2]", partitions=2, **options)
        check(there.seeds == many.seeds, f"the same seeds on Spark under {model}")
        before, seconds[model] = few.seconds["select"], many.seconds["select"]
        ratio = max(1, seconds[model]) / max(1, before)
        rows.append([f"`{model}`", f"{before:.1f}", f"{seconds[model]:.1f}", f"{ratio:.1f}"])
        rows[-1].append(there.spark_jobs)
    hedged = sparkcg.select(graph, k=2000, hedge=SUBMODULAR, simulations=2).seconds["select"]
    ratio = hedged / sum(seconds[model] for model in SUBMODULAR)
    hedge = f"A hedge over the first three takes {hedged:.1f} s, or {ratio:.1f} times their sum."
    return table("model | k = 20, s | k = 2,000, s | ratio | Spark jobs", rows) + f"\n\n{hedge}"


def many_memory(bench: Bench) -> str:
    """The whole command for 2% of the nodes under `linear`, from a stored graph."""
    rows = []
    for name, k in (("10M edges", 20_000), ("100M edges", 200_000)):
        run = command("select", bench.stored(name), "-k", k, "--algorithm", "auto")
        seconds, spread = run.result["seconds"], run.result["spread"]
        figures = seconds["select"], seconds["evaluate"], run.driver_bytes / 1e9
        rows.append([name, f"{k:,}", *(f"{x:.1f}" for x in figures), f"{spread['mean']:,.0f}"])
    return table("graph | k | select, s | checks and spread, s | peak GB | spread", rows)


def _skim(bench: Bench, model: str, k: int) -> tuple[float, list[int]]:
    """Its seconds and its seeds, with its default 64 instances."""
    chance = model.removeprefix("ic:")
    flags = ["-m", "weighted"] if chance == "degree" else ["-m", "binary", "-p", chance]
    files = ["-i", bench.scratch / "skim.gr", "-type", "dimacs", "-oc", bench.scratch / "skim.txt"]
    words = [bench.others["skim"].resolve(), *files, "-N", k, "-v", *flags]
    subprocess.run(list(map(str, words)), capture_output=True, check=True)
    _, _, milliseconds, *lines = (bench.scratch / "skim.txt").read_text().splitlines()
    return float(milliseconds) / 1000, [int(line.split()[0]) for line in lines]


def _beside_skim(bench: Bench, graph: sparkcg.Graph, model: str, k: int) -> list[str]:
    """A ranking of everyone is judged by its first 10,000."""
    options = {"k": k, "model": model, "algorithm": "auto", "threads": 1, "simulations": 2}
    quicker = {"epsilon": 0.2, "snapshots": 64}
    its_seconds, its_seeds = _skim(bench, model, k)

    def spread_of(seeds: list) -> float:
        judged = sparkcg.evaluate(graph, seeds[:10_000], model=model, simulations=2000, rng=99)
        return judged.spread.mean

    its_spread = spread_of(csr_of(graph).ids.of(its_seeds))
    cells = [f"{its_seconds:.2f}"]
    for seconds, ours in in_turns(
        lambda: sparkcg.select(graph, **options),
        lambda: sparkcg.select(graph, **options, **quicker),
        rounds=1,
    ):
        cells += [f"{seconds / its_seconds:.2f}", f"{spread_of(ours.seeds) / its_spread:.2%}"]
    return cells


def skim(bench: Bench) -> str:
    """`auto` on one thread beside SKIM, by default and with --epsilon 0.2 or --snapshots 64."""
    if not bench.others["skim"]:
        return "Not run: give --skim."
    rows = []
    for name in ("NetHEPT", "Epinions"):
        graph = sparkcg.read_graph(bench.folder / FILES[name], duplicates="once")
        sources, targets, _ = csr_of(graph).arcs()
        head = f"p sp {graph.info.nodes} {len(sources)}"
        arcs = np.column_stack([sources + 1, targets + 1])
        np.savetxt(bench.scratch / "skim.gr", arcs, "a %d %d 1", header=head, comments="")
        for model in ("ic:degree", "ic:0.05"):
            for k in (1000, 10_000, graph.info.nodes):
                rows.append([f"{name} `{model}`", f"{k:,}", *_beside_skim(bench, graph, model, k)])
    return table("case | k | SKIM, s | our time | our spread | quicker: time | spread", rows)


SUITES = (many_submodular, many_others, many_of_10m, many_cost, many_memory, skim)

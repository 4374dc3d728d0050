"""The measurements. Each suite returns Markdown, and stops the run if an answer is wrong."""

from __future__ import annotations

import math
import subprocess
import sys
from functools import partial
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.csv
from graphs import write_power_law
from measure import FILES, Bench, K, check, command, in_turns, shown, table
from peers import CyNetDiff, PyNetIM

import sparkcg
from sparkcg.graph import csr_of

MODELS = ("linear", "concave", "convex", "majority")
SETTINGS = ("-k", K, "--snapshots", 100)


def greedy(bench: Bench) -> str:
    """Greedy++ with 100 snapshots, beside CyNetDiff with CELF and 100 trials on NetHEPT."""
    cases = [(name, model) for name in FILES for model in ("linear", "concave")]
    contenders = [
        partial(bench.select, name, model=model, snapshots=100, threads=threads)
        for name, model in cases
        for threads in (2, 1)
    ]
    peer, *ours = in_turns(partial(CyNetDiff(bench.graph("NetHEPT")).celf, K, 100), *contenders)
    spread = shown(bench.judge("NetHEPT", peer.value))
    rows = [["CyNetDiff, NetHEPT `linear`", f"{peer.seconds:.2f}", "1", "", spread]]
    for (name, model), two, one in zip(cases, ours[::2], ours[1::2], strict=True):
        check(two.value.gains == one.value.gains, "the same gains on one thread and on two")
        ratios = f"{peer.seconds / two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}"
        spread = shown(bench.judge(name, two.value, model))
        rows.append([f"{name} `{model}`", f"{two.seconds:.2f}", *ratios, spread])
    return table("case | seconds | CyNetDiff's time over this | 1 thread over 2 | spread", rows)


def evaluate(bench: Bench) -> str:
    """`evaluate` on the 20 nodes of highest degree."""
    rows = []
    counts = dict(zip(FILES, (10_000, 4000, 400), strict=True))
    for model, name in product(("linear", "ic:degree", "ic:0.01"), FILES):
        graph, seeds = bench.graph(name), bench.reference(name)["degree_seeds"]
        count = counts[name] * (5 if model == "ic:0.01" else 1)
        peer, ours = in_turns(
            partial(CyNetDiff(graph, model).spread, seeds, count),
            partial(sparkcg.evaluate, graph, seeds, model=model, simulations=count, threads=2),
        )
        spread = ours.value.spread
        agree = abs(peer.value - spread.mean) < 4 * math.sqrt(2) * spread.stderr
        check(agree, f"CyNetDiff's spread on {name}")
        times = f"{peer.seconds:.2f}", f"{ours.seconds:.3f}", f"{peer.seconds / ours.seconds:.1f}"
        rows.append(
            [f"{name} `{model}`", f"{count:,}", *times, f"{peer.value:,.1f}", shown(spread)]
        )
    return table("case | simulations | CyNetDiff, s | ours, s | ratio | its spread | ours", rows)


def ris(bench: Bench) -> str:
    """`ris` beside PyNetIM's IMM, both with epsilon 0.1, `linear`."""
    rows = []
    for name in FILES:
        peer, ours = in_turns(
            partial(PyNetIM(bench.graph(name)).imm, K, 0.1),
            partial(bench.select, name, algorithm="ris", threads=2),
        )
        theirs, spread = bench.judge(name, peer.value), bench.judge(name, ours.value)
        times = f"{peer.seconds:.2f}", f"{ours.seconds:.2f}", f"{peer.seconds / ours.seconds:.1f}"
        rows.append([name, *times, shown(theirs), shown(spread)])
    return table("graph | IMM, s | `ris`, s | ratio | its spread | ours", rows)


def quality(bench: Bench) -> str:
    """`auto` with its defaults, beside the best of our own earlier trials."""
    rows = []
    for name in FILES:
        for model in MODELS:
            certify = model in ("linear", "concave")
            best = bench.select(name, model=model, algorithm="auto", certify=certify)
            spread, known = (
                bench.judge(name, best, model),
                bench.reference(name)["best_known_spread"][model],
            )
            picked = f"`{best.algorithm}`", f"{best.seconds['select']:.1f}", shown(spread)
            proof = f"{best.certificate.ratio:.3f}" if best.certificate else ""
            rows.append(
                [f"{name} `{model}`", *picked, f"{known:,}", f"{spread.mean / known:.2%}", proof]
            )
    return table("case | picks | seconds | spread | earlier | share | certified ratio", rows)


def spark(bench: Bench) -> str:
    """Spark `local[2]` beside two threads."""
    jobs = [(name, "concave", 100) for name in FILES] + [("Epinions", "linear", 5500)]
    rows = []
    for name, model, snapshots in jobs:
        job = ["select", bench.folder / FILES[name], "--model", model, "--snapshots", snapshots]
        job += ["--simulations", 0, "--memory", "2G"]
        local, remote = (
            command(*job, *where).result for where in (["--threads", 2], ["--master", "local[2]"])
        )
        check(local["seeds"] == remote["seeds"], "the same seeds and gains on Spark")
        here, there = local["seconds"]["select"], remote["seconds"]["select"]
        times = f"{here:.1f}", f"{there:.1f}", f"{there / here:.2f}"
        rows.append([f"{name} `{model}`", f"{snapshots:,}", *times, remote["spark_jobs"]])
    return table("case | snapshots | threads, s | Spark, s | ratio | Spark jobs", rows)


def growth(bench: Bench) -> str:
    """Generated power-law graphs of 1 and 10 million edges, `linear`."""
    rows = []
    for algorithm in ("greedy++", "ris"):
        first = None
        for edges in (10**6, 10**7):
            path = write_power_law(edges, bench.scratch)
            run = command("select", path, *SETTINGS, "--algorithm", algorithm, "--simulations", 200)
            seconds, memory = run.result["seconds"]["select"], run.driver_bytes
            first = first or (seconds, memory)
            spread = shown(sparkcg.Spread(**run.result["spread"]))
            time_cells = f"{seconds:.1f}", f"{seconds / first[0]:.1f}"
            memory_cells = f"{memory / 1e9:.2f}", f"{memory / first[1]:.1f}"
            rows.append([f"`{algorithm}`", f"{edges:,}", *time_cells, *memory_cells, spread])
    return table("algorithm | edges | seconds | growth | peak GB | growth | spread", rows)


def budget(bench: Bench) -> str:
    """A budget of 500 on a million generated edges, `linear`; costs are from 1 to 10 at random."""
    graph = sparkcg.read_graph(write_power_law(10**6, bench.scratch))
    ids = csr_of(graph).ids.of(range(graph.info.nodes))
    nodes = pa.table({"id": ids, "cost": np.random.default_rng(0).integers(1, 11, len(ids))})
    rows = []
    for algorithm in ("greedy++", "auto"):
        best = sparkcg.select(graph, nodes=nodes, budget=500, algorithm=algorithm)
        check(best.cost is not None and best.cost <= 500, "seeds within the budget")
        seconds = f"{best.seconds['select']:.1f}"
        rows.append([f"`{best.algorithm}`", seconds, len(best.seeds), shown(best.spread)])
    return table("algorithm | seconds | seeds | spread", rows)


def search_budget(bench: Bench) -> str:
    """A budget of 40 on NetHEPT, `majority`, under three draws of costs from 1 to 5."""
    graph = bench.graph("NetHEPT")
    ids = csr_of(graph).ids.of(range(graph.info.nodes))
    rows = []
    for draw in range(3):
        costs = np.random.default_rng(draw).integers(1, 6, len(ids))
        nodes = pa.table({"id": ids, "cost": costs})
        select = partial(sparkcg.select, graph, nodes=nodes, budget=40, model="majority")
        greedy = select(algorithm="greedy++").spread
        searched = select(algorithm="search").spread
        assert greedy
        assert searched
        more = f"{searched.mean / greedy.mean - 1:.1%}"
        rows.append([draw, f"{greedy.mean:.0f}", f"{searched.mean:.0f}", more])
    return table("costs | `greedy++` | `search` | more", rows)


def budget_and_k(bench: Bench) -> str:
    """k = 20 and a budget on NetHEPT, `linear`, where both can bind."""
    graph = bench.graph("NetHEPT")
    csr = csr_of(graph)
    cases = [
        ("1 + contacts", 1 + np.diff(csr.offsets), 300),
        ("1 to 10 at random", np.random.default_rng(0).integers(1, 11, graph.info.nodes), 60),
    ]
    rows = []
    for name, costs, money in cases:
        nodes = pa.table({"id": csr.ids.values, "cost": costs})
        select = partial(sparkcg.select, graph, nodes=nodes, k=K, budget=money, simulations=10_000)
        spreads = [select(algorithm=algorithm).spread for algorithm in ("greedy++", "auto")]
        rows.append([name, money, *map(shown, spreads)])
    return table("costs | budget | `greedy++` | `auto`", rows)


def startup(_bench: Bench) -> str:
    """Whole commands, after a first run has compiled the kernels."""
    lines = ["--help", "select example:lesmis -k 5 --model concave"]
    runs = [
        partial(
            subprocess.run,
            [sys.executable, "-m", "sparkcg", *line.split()],
            capture_output=True,
            check=True,
        )
        for line in lines
    ]
    timings = in_turns(*runs, rounds=7)
    rows = [
        [f"`sparkcg {line}`", f"{timed.seconds:.2f}"]
        for line, timed in zip(lines, timings, strict=True)
    ]
    return table("command | seconds", rows)


SUITES = (
    greedy,
    evaluate,
    ris,
    quality,
    budget,
    search_budget,
    budget_and_k,
    spark,
    growth,
    startup,
)

"""`auto` under every model: beside PaC-IM and the release, and from 1 to 100 million edges."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path
from statistics import mean, median

import numpy as np
from measure import FILES, Bench, K, Run, probe, table
from release import HERE, run_in

import sparkcg
from sparkcg.graph import csr_of

MODELS = ("linear", "concave", "convex", "majority", "count:2", "ic:0.05")
RUNS = 3


def _auto(graph: str, model: str) -> Run:
    options = {"hedge": "all"} if model == "--hedge all" else {"model": model}
    return probe(graph, algorithm="auto", simulations=0, **options)


def _seconds(run: Run) -> float:
    return run.result["seconds"]["select"]


def every_model(bench: Bench) -> str:
    """The selection by `auto`, from a stored graph."""
    times = []
    for model in (*MODELS, "--hedge all"):
        graphs = [bench.stored(f"{size}M edges") for size in (1, 10)]
        turns = [[_seconds(_auto(graph, model)) for graph in graphs] for _ in range(RUNS)]
        small, large = map(median, zip(*turns, strict=True))
        at_size = ["", ""]
        if model in MODELS:
            run = _auto(bench.stored("100M edges"), model)
            at_size = [f"{_seconds(run):.0f}", f"{run.driver_bytes / 1e9:.1f}"]
        times.append([f"`{model}`", f"{small:.2f}", f"{large:.1f}", *at_size])
    return table("model | 1M edges, s | 10M edges, s | 100M edges, s | its peak GB", times)


def _write_for_pacim(graph: sparkcg.Graph, path: Path) -> None:
    """In the binary format of GBBS: three sizes, the offsets and the targets."""
    csr = csr_of(graph)
    size = 24 + 8 * len(csr.offsets) + 4 * len(csr.targets)
    with path.open("wb") as file:
        np.array([graph.info.nodes, len(csr.targets), size], np.uint64).tofile(file)
        csr.offsets.astype(np.uint64).tofile(file)
        csr.targets.tofile(file)


def _by_pacim(binary: Path, path: Path, chance: float) -> tuple[float, list[int]]:
    words = [binary.resolve(), path, "-k", str(K), "-R", "256", "-UIC", str(chance), "-t", "1"]
    one_core = os.environ | {"PARLAY_NUM_THREADS": "1"}
    shown = subprocess.run(words, capture_output=True, text=True, env=one_core, check=True).stdout
    seconds = float(re.findall(r"average total time: (\S+)", shown)[0])
    return seconds, list(map(int, shown.rpartition("seeds:")[2].split()))


def pacim(bench: Bench) -> str:
    """Wide cascades on one core, undirected, each tie once: `auto`, the release's, and PaC-IM."""
    binary = bench.others["pacim"]
    old = bench.others["release"]
    if not (binary and old):
        return "Not run: give --pacim and --release."
    files = {name: bench.folder / file for name, file in FILES.items()}
    files["Twitter"] = bench.folder.parent / "large/twitter_combined.txt.gz"
    rows = []
    for name, chance in [("Epinions", 0.02), ("NetPHY", 0.1), ("Twitter", 0.02)]:
        model = f"ic:{chance}"
        graph = sparkcg.read_graph(files[name], directed=False, duplicates="once")
        stored = bench.scratch.resolve() / f"{name}.arrow"
        graph.save(stored)
        _write_for_pacim(graph, its_file := bench.scratch / f"{name}_sym.bin")
        job = ["select", stored, "--model", model, "--algorithm", "auto", "--threads", 1]
        turns = []
        for rng in range(RUNS):
            turn = []
            for tree in (HERE, old):
                found = run_in(tree, [*job, "--simulations", 0, "--rng", rng])
                turn.append((found["seconds"]["select"], [row["node"] for row in found["seeds"]]))
            seconds, numbers = _by_pacim(binary, its_file, chance)
            turns.append([*turn, (seconds, csr_of(graph).ids.of(numbers))])

        times = []
        spreads = []
        for runs in zip(*turns, strict=True):
            times.append(median(seconds for seconds, _ in runs))
            judged = [sparkcg.evaluate(graph, seeds, model=model, rng=99) for _, seeds in runs]
            spreads.append(mean(each.spread.mean for each in judged))
        rivals = [
            f"{times[i]:.2f} | {times[i] / times[0]:.1f} | {spreads[0] / spreads[i]:.2%}"
            for i in (1, 2)
        ]
        rows.append([f"{name} `{model}`", f"{times[0]:.2f}", *rivals])
    head = "case | `auto`, s | release, s | ratio | share of its spread"
    return table(f"{head} | PaC-IM, s | ratio | share of its spread", rows)


SUITES = (pacim, every_model)

"""This tree beside a checkout of the last release, taking turns."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from graphs import write_power_law
from measure import FILES, Bench, check, table

HERE = Path(__file__).parent.parent
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2"}


def run_in(tree: Path, words: list[object], timeout: float | None = None, **settings: str) -> dict:
    """`python -m` takes the package from its folder."""
    line = [sys.executable, "-m", "sparkcg", *map(str, words), "--format", "json", "--quiet"]
    environment, began = os.environ | settings, time.time()
    done = subprocess.run(
        line, cwd=tree, env=environment, capture_output=True, check=True, timeout=timeout
    )
    result = json.loads(done.stdout)
    result["seconds"]["command"] = time.time() - began
    return result


def _first_run(tree: Path, words: list[object]) -> dict:
    with tempfile.TemporaryDirectory() as empty:
        return run_in(tree, words, NUMBA_CACHE_DIR=empty)


def release(bench: Bench) -> str:
    """Both must give the same seeds, and on as many simulations the same spread."""
    if not (old := bench.others["release"]):
        return "Not run: give --release."
    paths = {name: [(bench.folder / file).resolve()] for name, file in FILES.items()}
    twitter = (bench.folder.parent / "large/twitter_combined.txt.gz").resolve()
    paths["Twitter"], rows = [twitter, "--directed", "--reverse"], []

    def add(case: str, part: str, words: list[object], rounds: int = 3, run=run_in) -> None:
        pairs = [[run(tree, words) for tree in (old, HERE)] for _ in range(rounds)]
        then, now = pairs[0]
        seeds = [[row["node"] for row in each["seeds"]] for each in (then, now)]
        check(seeds[0] == seeds[1], f"the release's seeds for {case}")
        counts = {each["spread"] and each["spread"]["simulations"] for each in (then, now)}
        check(len(counts) > 1 or then["spread"] == now["spread"], f"its spread for {case}")
        before, after = (median(pair[side]["seconds"][part] for pair in pairs) for side in (0, 1))
        rows.append([case, f"{before:.2f}", f"{after:.2f}", f"{before / after:.1f}"])

    for name, graph in paths.items():
        job = ["select", *graph, "--threads", 1]
        add(f"`ris`, {name}", "select", [*job, "--algorithm", "ris", "--simulations", 0])
        job += ["--model", "concave", "--algorithm", "degree", "--snapshots", 1]
        job += ["--simulations", 1000]
        add(f"1,000 simulations, {name} `concave`", "evaluate", job)
        add("the same without AVX-512", "evaluate", job, run=partial(run_in, **AVX2))
    job = ["select", *paths["Twitter"], "--model", "concave", "--simulations", 0]
    add("Greedy++, Twitter `concave`, two threads", "select", job)
    job = ["select", write_power_law(10**7, bench.scratch).resolve()]
    add("Greedy++, 10 million edges, two threads", "select", [*job, "--simulations", 0], rounds=1)
    job += ["--algorithm", "auto"]
    add("the whole command, 10 million edges, two threads", "command", job, rounds=1)
    job = ["select", "example:lesmis", "-k", 5, "--model", "concave"]
    add("a first run, which compiles", "command", job, run=_first_run)
    return table("case | release, s | now, s | ratio", rows)


SUITES = (release,)

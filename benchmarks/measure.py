"""The data, and timing in this process and in new ones."""

from __future__ import annotations

import itertools
import json
import os
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from graphs import write_power_law

import sparkcg

FILES = {"NetHEPT": "NetHEPT.txt", "NetPHY": "NetPHY.txt", "Epinions": "soc-Epinions1.txt.gz"}
K = 20


class Bench:
    def __init__(self, data: Path, scratch: Path, others: dict[str, Path | None]) -> None:
        self.folder, self.scratch, self.others = data / "paper", scratch, others
        self.graph = cache(self._read)

    def _read(self, name: str) -> sparkcg.Graph:
        if name == "Twitter":  # a row says that one follows the other
            path = self.folder.parent / "large/twitter_combined.txt.gz"
            return sparkcg.read_graph(path, directed=True, reverse=True)
        return sparkcg.read_graph(self.folder / FILES[name])

    def stored(self, name: str) -> str:
        """The path of a stored graph. A name such as "10M edges" is that of a generated one."""
        path = self.scratch.resolve() / f"{name.replace(' ', '-')}.arrow"
        if not path.exists():
            if name.endswith("M edges"):
                edges = int(name.removesuffix("M edges")) * 10**6
                sparkcg.read_graph(write_power_law(edges, self.scratch, parquet=True)).save(path)
            else:
                self.graph(name).save(path)
        return str(path)

    def reference(self, name: str) -> Any:
        return json.loads((self.folder / "reference.json").read_text())[FILES[name]]

    def select(self, name: str, **options: Any) -> sparkcg.Selection:
        return sparkcg.select(self.graph(name), k=K, simulations=0, **options)

    def judge(self, name: str, seeds: Any, model: str = "linear") -> sparkcg.Spread:
        """The spread on simulations that no selection has seen."""
        simulations = 4000 if model == "concave" else 20_000 if name == "Epinions" else 100_000
        graph = self.graph(name)
        return sparkcg.evaluate(graph, seeds, model=model, simulations=simulations, rng=99).spread


def shown(spread: sparkcg.Spread) -> str:
    return f"{spread.mean:,.1f} ± {spread.stderr:.1f}"


def check(holds: bool, claim: str) -> None:
    if not holds:
        raise SystemExit(f"Wrong answer: expected {claim}.")


class Timed(NamedTuple):
    seconds: float
    value: Any


def in_turns(*contenders: Callable[[], Any], rounds: int = 3) -> list[Timed]:
    """Median times. Contenders take turns, so that a slow spell of the machine hits them all."""
    runs: list[list[Timed]] = [[] for _ in contenders]
    for _ in range(rounds):
        for contender, timings in zip(contenders, runs, strict=True):
            began = time.perf_counter()
            value = contender()
            elapsed = time.perf_counter() - began
            # Our results time themselves, without start-up.
            own = getattr(value, "seconds", {})
            timings.append(Timed(own.get("select", own.get("evaluate", elapsed)), value))
    return [Timed(statistics.median(run.seconds for run in each), each[0].value) for each in runs]


class Run(NamedTuple):
    result: Any
    seconds: float
    driver_bytes: int  # peak resident memory of the command's own process
    worker_bytes: int  # the same for the largest of Spark's Python workers
    total_bytes: int  # peak of it and its descendants, with shared pages counted once


def command(*words: object) -> Run:
    """Run `sparkcg` with these arguments, watching its memory."""
    return _watched("-m", "sparkcg", *map(str, words), "--format", "json", "--quiet")


def probe(graph: Path | str, **options: object) -> Run:
    """Likewise `select`, by way of probe.py."""
    given = json.dumps({"graph": str(graph), **options})
    return _watched(str(Path(__file__).with_name("probe.py")), given)


def _watched(*words: str) -> Run:
    began, own, worker, total = time.perf_counter(), 0, 0, 0
    environment = os.environ | {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    with tempfile.TemporaryFile() as output:
        child = psutil.Popen([sys.executable, *words], stdout=output, env=environment)
        for tick in itertools.count():
            with suppress(psutil.Error):
                own = max(own, _peak(child))
                if tick % 20 == 0 and (family := child.children(recursive=True)):  # slow to read
                    family = [one for one in family if one.status() != psutil.STATUS_ZOMBIE]
                    total = max(total, sum(one.memory_full_info().pss for one in (child, *family)))
                    workers = (one for one in family if "pyspark.daemon" in one.cmdline())
                    worker = max([worker, *map(_peak, workers)])
            if child.poll() is not None:
                break
            time.sleep(0.05)
        if child.returncode:
            raise SystemExit(f"Failed: {' '.join(words)}")
        output.seek(0)
        return Run(json.load(output), time.perf_counter() - began, own, worker, max(own, total))


def _peak(process: psutil.Process) -> int:
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
    return 0


def table(head: str, rows: Sequence[Sequence[object]]) -> str:
    lines = [f"| {head} |", "|---" * (head.count("|") + 1) + "|"]
    return "\n".join(lines + [f"| {' | '.join(map(str, row))} |" for row in rows])

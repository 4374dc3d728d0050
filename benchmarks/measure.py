"""Timing, in this process and in new ones."""

from __future__ import annotations

import itertools
import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil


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
    total_bytes: int  # peak of it and its descendants, with shared pages counted once


def command(*words: object, environment: dict[str, str] | None = None) -> Run:
    """Run `sparkcg` with these arguments, watching its memory."""
    line = [sys.executable, "-m", "sparkcg", *map(str, words), "--format", "json", "--quiet"]
    began, own, total = time.perf_counter(), 0, 0
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, env=os.environ | (environment or {})
    ) as child:
        process, ticks = psutil.Process(child.pid), itertools.count()
        while child.poll() is None:
            with suppress(psutil.Error, OSError, TypeError):
                status = Path(f"/proc/{child.pid}/status").read_text()
                own = max(
                    [own, *(1024 * int(kib) for kib in re.findall(r"VmHWM:\s*(\d+)", status))]
                )
                if next(ticks) % 10 == 0:  # this one is slow to read
                    family = [process, *process.children(recursive=True)]
                    total = max(total, sum(member.memory_full_info().pss for member in family))
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.1)
        output, _ = child.communicate()
    if child.returncode:
        raise SystemExit(f"Failed: {' '.join(line)}")
    return Run(json.loads(output), time.perf_counter() - began, own, total)


def table(head: str, rows: Sequence[Sequence[object]]) -> str:
    lines = [f"| {head} |", "|---" * (head.count("|") + 1) + "|"]
    return "\n".join(lines + [f"| {' | '.join(map(str, row))} |" for row in rows])

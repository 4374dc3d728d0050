"""How much memory there is, and how much a graph needs. The benchmarks check the estimates."""

import os
import re
from contextlib import suppress
from numbers import Integral
from pathlib import Path

from sparkcg.errors import InputError
from sparkcg.support import cgroups

DEFAULT_BUDGET = 2**30
PYTHON_BYTES = 250_000_000  # the interpreter with NumPy and Numba
WORKER_BYTES = 200_000_000  # the same in a worker, which needs neither Arrow nor SciPy
SETS_BYTES = 60_000_000  # what ris draws for 20 seeds, on a graph of any size
SCRATCH_PER_NODE = 50  # what a running task holds beside its snapshots
TIMED_SCRATCH_PER_NODE = 90  # the same under a deadline
RUNNING_PER_NODE = 50  # on the driver: the ids, the lazy queue and the gains that feed it


def reading_bytes(rows: int, nodes: int, *, directed: bool, weighted: bool) -> int:
    """The graph, and each column on its way there, which spills to disk beyond 128 MiB."""
    arcs = rows if directed else 2 * rows
    columns = [4 * rows, 4 * rows, 8 * arcs, *([8 * rows, 8 * arcs] if weighted else [])]
    graph = 48 * nodes + 12 * arcs if weighted else 24 * nodes + 4 * arcs
    return graph + sum(min(size, 2**27) for size in columns)


def parse_size(size: object) -> int:
    """Bytes, or text such as 512M, 2G or 1.5GiB. As in Spark, the units are powers of 1024."""
    if isinstance(size, Integral) and not isinstance(size, bool) and int(size) >= 0:
        return int(size)
    found = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?)\s*([kmgt]?)(?:i?b)?", str(size).strip().lower())
    if not found:
        raise InputError(f"--memory must be a size such as 512M or 2G; got {size!r}.")
    return int(float(found[1]) * 1024 ** " kmgt".index(found[2] or " "))


def readable(size: float) -> str:
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    if size < 1e5:
        return f"{max(size / 1e3, 1):.0f} kB"
    return f"{size / 1e6:,.{0 if size >= 1e7 else 2}f} MB"


def available() -> int | None:
    """What this process may still take, by the machine's, the container's and its own limit."""

    def number(path: str, label: str = "") -> int:
        return int(re.findall(rf"(?m)^{label}\s*(\d+)", Path(path).read_text())[0])

    limits = list(cgroups.memory_left())
    unknown = suppress(OSError, IndexError, ValueError, AttributeError, ImportError)
    with unknown:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with unknown:
        limits.append(1024 * number("/proc/meminfo", "MemAvailable:"))
    with unknown:  # spark.executor.pyspark.memory sets this one
        import resource

        if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            limits.append(most - 1024 * number("/proc/self/status", "VmSize:"))
    return max(0, min(limits)) if limits else None


def within_reach(budget: int) -> int:
    """A budget for state that can be recomputed. It never takes over half of what is free."""
    free = available()
    return budget if free is None else min(budget, free // 2)


def require(size: int, purpose: str, fix: str) -> None:
    free = available()
    if free is not None and size > free:
        raise InputError(
            f"{purpose} needs about {readable(size)}, but {readable(free)} is free. {fix}"
        )

"""The limits that Linux's control groups set on this process: containers, YARN, Slurm."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

SELF = Path("/proc/self")


def memory_left() -> Iterator[int]:
    """Under each limit. Cached files do not count as used, since they give way."""
    for group in _groups("memory"):
        for limit, uses in [
            ("memory.max", "anon|shmem"),
            ("memory.limit_in_bytes", "total_rss|total_shmem"),
        ]:
            with suppress(OSError, ValueError):
                most = int((group / limit).read_text())
                used = re.findall(rf"(?m)^(?:{uses}) (\d+)", (group / "memory.stat").read_text())
                yield most - sum(map(int, used))


def available_cores() -> int:
    cores = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    for group in _groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = (
                    int(n) for file in files for n in (group / file).read_text().split()
                )
                cores.append(math.ceil(quota / period) if quota > 0 else None)
    return min(filter(None, cores), default=1)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all above it, in either version of cgroups."""
    with suppress(OSError, ValueError):
        rows = (line.split(":", 2) for line in (SELF / "cgroup").read_text().splitlines())
        paths = {name: PurePosixPath(path) for _, names, path in rows for name in names.split(",")}
        for line in (SELF / "mountinfo").read_text().splitlines():
            mount, _, system = line.partition(" - cgroup")
            is_unified = system.startswith("2 ")
            name = "" if is_unified else controller
            if name in paths and (is_unified or controller in system.rpartition(" ")[2].split(",")):
                root, top = mount.split()[3:5]
                own = paths[name].relative_to(
                    root if paths[name].is_relative_to(root) else paths[name]
                )
                yield from (Path(top, each) for each in (own, *own.parents))

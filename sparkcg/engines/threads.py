"""Tasks on the threads of this process. The kernels release the GIL."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from sparkcg.engines.base import Engine, Part, Result, Shared, Task
from sparkcg.engines.worker import StateCache, Worker
from sparkcg.support.memory import require, within_reach


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalEngine(Engine):
    name = "local"
    job_cost = 300_000

    def __init__(self, *, threads: int | None, partitions: int | None, memory: int) -> None:
        threads = threads or available_cores()
        # Several parts a thread even out snapshots of unequal cost, and move the progress bar.
        self.parts = partitions or 4 * threads
        self._threads = threads
        self._checked: set[str] = set()
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="sparkcg")
        self._cache = StateCache(within_reach(memory))

    def run(
        self,
        task: Task[Part, Result],
        shared: Shared,
        parts: Sequence[Part],
        description: str,
        on_progress: Callable[[float], Any] | None = None,
    ) -> list[Result]:
        if shared.token not in self._checked:
            require(self._threads * shared.scratch, "This graph", "Lower --threads, or use Spark.")
            self._checked.add(shared.token)
        worker = Worker(shared.arrays, self._cache)
        results = []
        try:
            for result in self._pool.map(lambda part: task(worker, part), parts):
                results.append(result)
                if on_progress:
                    on_progress(len(results) / len(parts))
        except BaseException:
            worker.stop[0] = 1
            raise
        return results

    def close(self, *, interrupted: bool = False) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._cache = StateCache(0)

"""Tasks on the threads of this process. The kernels release the GIL."""

import os
from concurrent.futures import ThreadPoolExecutor

from sparkcg.engines.base import Engine, Job, Part, Result
from sparkcg.engines.worker import StateCache, Worker
from sparkcg.support.memory import require, within_reach


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalEngine(Engine):
    name = "local"
    job_cost = 300_000

    def __init__(self, threads: int | None, partitions: int | None, memory: int) -> None:
        threads = threads or available_cores()
        # Several parts a thread even out snapshots of unequal cost, and move the progress bar.
        self.parts = partitions or 4 * threads
        self._threads, self.memory = threads, memory
        self._checked: set[str] = set()
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="sparkcg")
        self._cache = StateCache(within_reach(memory))

    def run(self, job: Job[Part, Result]) -> list[Result]:
        if job.shared.token not in self._checked:
            require(
                self._threads * job.shared.scratch, "This graph", "Lower --threads, or use Spark."
            )
            self._checked.add(job.shared.token)
        worker = Worker(job.shared.arrays, self._cache)
        results = []
        job.report(0)
        try:
            for result in self._pool.map(lambda part: job.task(worker, part), job.parts):
                results.append(result)
                job.report(len(results) / len(job.parts))
        except BaseException:
            worker.stop[0] = 1
            raise
        return results

    def close(self, *, interrupted: bool = False) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._cache = StateCache(0)

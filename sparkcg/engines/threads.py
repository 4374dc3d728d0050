"""Tasks on the threads of this process. The kernels release the GIL."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sparkcg.engines.base import Engine, Job, Part, Result
from sparkcg.engines.worker import Store, Worker
from sparkcg.kernels.data import Array
from sparkcg.support.cgroups import available_cores
from sparkcg.support.memory import require, within_reach

JOB_COST = 300_000


class LocalEngine(Engine):
    name = "local"

    def __init__(self, threads: int | None, partitions: int | None, memory: int) -> None:
        self._threads = threads or available_cores()
        self._memory = memory
        self._partitions = partitions
        self._checked: set[str] = set()
        self._pool = ThreadPoolExecutor(self._threads, thread_name_prefix="sparkcg")
        self._store = Store(within_reach(memory))

    @property
    def memory(self) -> int:
        return self._memory

    def parts_for(self, work: float, *, even: bool = False) -> int:
        # Several parts a thread even out snapshots of unequal cost, and move the progress bar.
        return self._partitions or self._threads * (1 if even else 4)

    def job_cost(self, parts: int) -> float:
        return JOB_COST

    def run(self, job: Job[Part, Result]) -> list[Result]:
        return self._map(job, job.task)

    def sum(self, job: Job[Part, Array], total: Array) -> Array:
        turn = threading.Lock()

        def add(worker: Worker, part: Part) -> None:
            result = job.task(worker, part)
            with turn:
                np.add(total, result, out=total)

        self._map(job, add)
        return total

    def _map(self, job: Job[Part, object], task: Callable[[Worker, Part], Result]) -> list[Result]:
        if job.shared.token not in self._checked:
            needed = self._threads * job.shared.scratch
            require(needed, "This graph", "Lower --threads, or use Spark.")
            self._checked.add(job.shared.token)
        worker = Worker(job.shared.arrays, self._store)
        results = []
        job.report(0)
        try:
            for result in self._pool.map(lambda part: task(worker, part), job.parts):
                results.append(result)
                job.report(len(results) / len(job.parts))
        except BaseException:
            worker.stop[0] = 1
            raise
        return results

    def close(self, *, interrupted: bool = False) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._store.clear()

"""Tasks on a classic Spark session: an RDD of parts, and the graph in a broadcast."""

from __future__ import annotations

import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from pyspark import InheritableThread, SparkContext

from sparkcg.engines.base import Shared
from sparkcg.engines.cluster import ClusterEngine, Entry
from sparkcg.engines.mapped import to_bytes
from sparkcg.engines.remote import job_failure

Value = TypeVar("Value")


class SparkEngine(ClusterEngine):
    name = "spark"

    def __init__(
        self, context: SparkContext, *, partitions: int | None, memory: int, own_workers: bool
    ) -> None:
        parts = partitions or context.defaultParallelism
        super().__init__(parts=parts, memory=memory, own_workers=own_workers)
        self._context = context

    def described(self, description: str, action: Callable[[], Value]) -> Value:
        def counting_jobs(tag: str) -> Value:
            result = action()
            self.spark_jobs += len(_tagged_jobs(self._context, tag))
            return result

        return _run_tagged(self._context, description, counting_jobs)

    def _ship(self, shared: Shared) -> Any:
        return self._context.broadcast([b"".join(to_bytes(shared.arrays))])

    def _discard(self, carrier: Any) -> None:
        with suppress(Exception):  # a stopped session has released it already
            carrier.destroy()

    def _map(
        self,
        entry: Entry,
        carrier: Any,
        parts: list[bytes],
        description: str,
        on_progress: Callable[[float], Any] | None,
    ) -> list[bytes]:
        def pieces() -> Any:
            # Only the worker that writes its host's copy gets here, and it keeps none itself.
            yield from carrier.value
            vars(carrier).pop("_value", None)

        def collect(_tag: str) -> list[bytes]:
            rdd = self._context.parallelize(parts, len(parts))
            return rdd.map(lambda part: entry(part, pieces())).collect()

        return _run_tagged(self._context, description, collect, on_progress)


def _run_tagged(
    context: SparkContext,
    description: str,
    action: Callable[[str], Value],
    on_progress: Callable[[float], Any] | None = None,
) -> Value:
    """Run `action`'s Spark jobs under a description, and cancel them on Ctrl-C.

    They run on a thread of their own, which inherits the caller's job group and scheduler pool
    and leaves the caller's properties untouched.
    """
    tag = f"sparkcg-{uuid.uuid4().hex}"
    outcome: dict[str, Any] = {}
    finished = threading.Event()

    def work() -> None:
        try:
            context.addJobTag(tag)
            context.setInterruptOnCancel(True)
            context.setJobDescription(description)
            outcome["value"] = action(tag)
        except Exception as error:
            outcome["error"] = error
        finally:
            finished.set()

    InheritableThread(target=work, daemon=True).start()
    try:
        while not finished.wait(0.5):
            if on_progress:
                with suppress(Exception):  # progress is not worth a failed run
                    on_progress(_fraction_done(context, tag))
    except BaseException:
        # More than once, as the job may not have been submitted yet.
        for _ in range(20):
            context.cancelJobsWithTag(tag)
            if finished.wait(0.1):
                break
        raise
    if "error" in outcome:
        raise job_failure(outcome["error"]) from outcome["error"]
    value: Value = outcome["value"]
    return value


def _tagged_jobs(context: SparkContext, tag: str) -> list[int]:
    return list(context._jsc.sc().statusTracker().getJobIdsForTag(tag))


def _fraction_done(context: SparkContext, tag: str) -> float:
    tracker = context.statusTracker()
    jobs = [tracker.getJobInfo(job) for job in _tagged_jobs(context, tag)]
    stages = [tracker.getStageInfo(stage) for job in jobs if job for stage in job.stageIds]
    done = sum(stage.numCompletedTasks for stage in stages if stage)
    return done / max(1, sum(stage.numTasks for stage in stages if stage))

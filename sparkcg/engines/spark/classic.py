"""Tasks on a classic Spark session: an RDD of parts, and the graph in a broadcast."""

import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress

from pyspark import Broadcast, InheritableThread, SparkContext

from sparkcg.engines.base import Job, Part, Result, Shared
from sparkcg.engines.spark.background import in_background
from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.spark.mapped import to_bytes
from sparkcg.engines.spark.remote import Entry
from sparkcg.engines.spark.session import Session
from sparkcg.errors import EngineError

Bytes = Broadcast[list[bytes]]
_PIECE = 2**28


class SparkEngine(ClusterEngine[Bytes]):
    name = "spark"

    def __init__(self, session: Session, partitions: int | None, memory: int) -> None:
        self._context = session.spark.sparkContext
        if self._context._jsc is None:
            raise EngineError("This Spark session has been stopped. Start a new one.")
        super().__init__(session, partitions or self._context.defaultParallelism, memory)

    def described(self, description: str, action: Callable[[], Result]) -> Result:
        def counting_jobs(tag: str) -> Result:
            result = action()
            self.spark_jobs += len(_tagged_jobs(self._context, tag))
            return result

        return _run_tagged(self._context, description, counting_jobs)

    def _ship(self, shared: Shared) -> Bytes:
        return self._context.broadcast(
            [
                bytes(view[start : start + _PIECE])
                for view in to_bytes(shared.arrays)
                for start in range(0, len(view), _PIECE)
            ]
        )

    def _discard(self, carrier: Bytes) -> None:
        with suppress(Exception):  # a stopped session has released it already
            carrier.destroy()

    def _map(self, entry: Entry, carrier: Bytes | None, job: Job[Part, Result]) -> list[bytes]:
        def pieces() -> list[bytes]:
            assert carrier
            # Only the worker that writes its host's copy gets here, and it keeps none itself.
            value = carrier.value
            vars(carrier).pop("_value", None)
            return value

        def collect(_tag: str) -> list[bytes]:
            rdd = self._context.parallelize(map(pickle.dumps, job.parts), len(job.parts))
            return rdd.map(lambda part: entry(part, pieces)).collect()

        self.spark_jobs += 1
        return _run_tagged(self._context, f"sparkcg: {job.description}", collect, job.report)


def _run_tagged(
    context: SparkContext,
    description: str,
    action: Callable[[str], Result],
    on_progress: Callable[[float], None] = lambda _: None,
) -> Result:
    """Run `action`'s jobs under a description and a tag, in the caller's job group and pool."""
    tag = f"sparkcg-{uuid.uuid4().hex}"

    def tagged() -> Result:
        context.addJobTag(tag)
        context.setInterruptOnCancel(True)
        context.setJobDescription(description)
        return action(tag)

    def report() -> None:
        with suppress(Exception):  # progress is not worth a failed run
            on_progress(_fraction_done(context, tag))

    return in_background(
        tagged,
        cancel=lambda: context.cancelJobsWithTag(tag),
        while_waiting=report,
        thread=InheritableThread,
    )


def _tagged_jobs(context: SparkContext, tag: str) -> list[int]:
    return list(context._jsc.sc().statusTracker().getJobIdsForTag(tag))


def _fraction_done(context: SparkContext, tag: str) -> float:
    tracker = context.statusTracker()
    jobs = [tracker.getJobInfo(job) for job in _tagged_jobs(context, tag)]
    stages = [tracker.getStageInfo(stage) for job in jobs if job for stage in job.stageIds]
    done = sum(stage.numCompletedTasks for stage in stages if stage)
    return done / max(1, sum(stage.numTasks for stage in stages if stage))

"""Tasks on a classic Spark session: an RDD of parts, and the graph in broadcasts."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from pyspark import RDD, InheritableThread, SparkContext

from sparkcg.engines.base import Result
from sparkcg.engines.shared import Shared
from sparkcg.engines.spark.background import in_background
from sparkcg.engines.spark.cluster import ClusterEngine, Plan
from sparkcg.engines.spark.jvm import quietly
from sparkcg.engines.spark.mapped import to_bytes
from sparkcg.engines.spark.messages import Message, added_up
from sparkcg.engines.spark.private import is_stopped, jobs_with_tag
from sparkcg.engines.spark.remote import Pieces
from sparkcg.engines.spark.session import Session
from sparkcg.errors import EngineError

# A broadcast passes through the JVM's heap whole. Small ones spill to disk, so any heap will do.
BROADCAST_BYTES = 32 * 2**20


class SparkEngine(ClusterEngine[RDD[int]]):
    name = "spark"
    stretch = 2**18

    def __init__(
        self, session: Session, partitions: int | None, memory: int, scratch_dir: Path | None
    ) -> None:
        self._context = session.spark.sparkContext
        if is_stopped(self._context):
            raise EngineError("This Spark session has been stopped. Start a new one.")
        super().__init__(session, partitions, memory, scratch_dir)

    def described(self, description: str, action: Callable[[], Result]) -> Result:
        def counting_jobs(tag: str) -> Result:
            result = action()
            self.spark_jobs += len(jobs_with_tag(self._context, tag))
            return result

        return _run_tagged(self._context, description, counting_jobs)

    def _cores_now(self) -> int:
        return self._context.defaultParallelism

    def _send(self, shared: Shared) -> Pieces:
        broadcasts = []
        for piece in to_bytes(shared.arrays, BROADCAST_BYTES):
            broadcasts.append(self._context.broadcast(piece))
            self._cleanup.callback(quietly, broadcasts[-1].destroy)

        def pieces() -> Iterator[bytes]:
            # Only the worker that writes its host's copy gets here, and it keeps none itself.
            from sparkcg.engines.spark.private import forget_value

            for broadcast in broadcasts:
                yield broadcast.value
                forget_value(broadcast)

        return pieces

    def _execute(self, plan: Plan) -> Iterator[Message]:
        sent = self._numbers(plan).flatMap(plan.entry)
        stretch = self.stretch
        if plan.waves:
            sent = sent.partitionBy(plan.waves * self.cores, lambda key: key // stretch)
            sent = sent.mapPartitions(added_up)

        def collect(wave: int, _tag: str) -> list[Message]:
            if plan.waves < 2:
                return sent.collect()
            return self._context.runJob(
                sent, iter, range(wave, sent.getNumPartitions(), plan.waves)
            )

        for wave in range(max(1, plan.waves)):
            self.spark_jobs += 1
            report = plan.report if wave == 0 else lambda _: None
            yield from _run_tagged(self._context, plan.description, partial(collect, wave), report)
        if plan.waves:
            quietly(sent.cleanShuffleDependencies)

    def _new_numbers(self, count: int) -> RDD[int]:
        return self._context.parallelize(list(range(count)), count)


class _Thread(InheritableThread):
    def run(self) -> None:
        with suppress(Exception):  # its own call to the JVM failed, which the caller finds out
            super().run()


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
        thread=_Thread,
    )


def _fraction_done(context: SparkContext, tag: str) -> float:
    tracker = context.statusTracker()
    jobs = [tracker.getJobInfo(job) for job in jobs_with_tag(context, tag)]
    stages = [tracker.getStageInfo(stage) for job in jobs if job for stage in job.stageIds]
    done = sum(stage.numCompletedTasks for stage in stages if stage)
    return done / max(1, sum(stage.numTasks for stage in stages if stage))

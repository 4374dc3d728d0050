"""What the engines on Spark have in common. They differ in how bytes travel."""

import math
import pickle
import uuid
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from sparkcg.engines.base import Engine, Job, Part, Result
from sparkcg.engines.centrality import Centrality
from sparkcg.engines.shared import Shared
from sparkcg.engines.sparing import SparingEngine
from sparkcg.engines.spark import messages, scratch
from sparkcg.engines.spark.allocation import most_cores, tasks_for
from sparkcg.engines.spark.executor import Order, Release, Shipment, ShippedFunction
from sparkcg.engines.spark.graphframes import GraphFramesCentrality
from sparkcg.engines.spark.jars import what_graphframes_lacks
from sparkcg.engines.spark.jvm import quietly
from sparkcg.engines.spark.mapped import layout_of
from sparkcg.engines.spark.messages import Message
from sparkcg.engines.spark.remote import Entry, Pieces, executor_entry, job_failure
from sparkcg.engines.spark.session import Session
from sparkcg.engines.threads import LocalEngine
from sparkcg.errors import logger_for
from sparkcg.kernels.data import Array
from sparkcg.storage import LocalPlace

if TYPE_CHECKING:
    from pyspark import RDD
    from pyspark.sql import DataFrame

log = logger_for(__name__)

MOST_AT_ONCE = 2**26  # bytes of a sum that the driver receives from one Spark job
WORTH_A_FILE = 2**20  # bytes
JOB_COST_A_TASK = 15_000_000  # the work that a core does while Spark starts and ends a job
WORTH_A_TASK = 5_000_000  # work; with less, a task mostly starts and ends


Numbers = TypeVar("Numbers", "RDD[int]", "DataFrame")


@dataclass(frozen=True)
class Plan:
    """One Spark job: `entry` is called with each number below `tasks`."""

    entry: Entry
    tasks: int
    description: str
    pinned: bool  # each task should run where it ran before
    report: Callable[[float], None] = lambda _: None
    waves: int = 0  # if any, executors add the messages up, and send them in as many goes


class ClusterEngine(Engine, Generic[Numbers]):
    stretch: int  # how many numbers of a sum go in a message

    def __init__(
        self, session: Session, partitions: int | None, memory: int, scratch_dir: Path | None
    ) -> None:
        if scratch_dir is not None:
            LocalPlace.named(scratch_dir).check_folder_writable()
        self._spark, self._own_workers = session
        self._partitions = partitions
        self._memory_a_core = memory
        self._scratch_dir = scratch_dir
        self._token = uuid.uuid4().hex
        self._cleanup = ExitStack()
        self._shipped: dict[str, Pieces] = {}
        self._pins: dict[tuple[int, int], Numbers] = {}
        self.leases = np.zeros(2, np.int64)  # how often tasks looked for their state, and found it
        self.cores = 0
        self._most_cores = most_cores(self._spark)
        self._count_cores()

    @property
    def memory(self) -> int:
        return self._memory_a_core * self.cores

    @property
    def ships_any_size(self) -> bool:
        return True

    @abstractmethod
    def described(self, description: str, action: Callable[[], Result]) -> Result:
        """Run `action`, with its Spark jobs described in the UI and cancelled by Ctrl-C."""

    @abstractmethod
    def _cores_now(self) -> int: ...

    @abstractmethod
    def _send(self, shared: Shared) -> Pieces:
        """A function, which travels by value, that gives an executor the arrays' bytes."""

    @abstractmethod
    def _new_numbers(self, count: int) -> Numbers:
        """0, 1, 2, ..., a partition each."""

    @abstractmethod
    def _execute(self, plan: Plan) -> Iterable[Message]: ...

    @cached_property
    def centrality(self) -> Centrality:
        if (fix := what_graphframes_lacks(self._spark)) is None:
            return GraphFramesCentrality(self._spark, self.described, self._entry, self._cores_now)
        log.warning(
            "This session has no GraphFrames to use, so the driver ranks the nodes. %s", fix
        )
        return super().centrality

    def parts_for(self, work: float, *, even: bool = False) -> int:
        most = tasks_for(self.cores, self._most_cores)
        return self._partitions or int(np.clip(work / WORTH_A_TASK, 1, most))

    def job_cost(self, parts: int) -> float:
        return JOB_COST_A_TASK * parts

    def sparing(self) -> Engine:
        """Whoever gives the number of partitions wants tasks."""
        return self if self._partitions else SparingEngine(self, self._driver)

    @cached_property
    def _driver(self) -> Engine:
        """One thread, since a driver often shares its machine."""
        driver = LocalEngine(1, None, self._memory_a_core)
        self._cleanup.callback(driver.close)
        return driver

    def run(self, job: Job[Part, Result]) -> list[Result]:
        pickled = messages.results(self._messages(job, stretch=None, waves=0), len(job.parts))
        return list(map(pickle.loads, pickled))

    def sum(self, job: Job[Part, Array], total: Array) -> Array:
        numbers = total.reshape(-1)
        small = len(job.parts) * total.nbytes <= MOST_AT_ONCE
        waves = 0 if small else math.ceil(total.nbytes / MOST_AT_ONCE)
        for start, payload in self._messages(job, self.stretch, waves):
            messages.add_to(numbers[start:], payload)
        return total

    def _messages(
        self, job: Job[Part, object], stretch: int | None, waves: int
    ) -> Iterator[Message]:
        job.report(0)
        entry = self._entry(job, stretch)
        why = f"sparkcg: {job.description}"
        plan = Plan(entry, len(job.parts), why, job.keeps_state, job.report, waves)
        yield from messages.checked(self._execute(plan), self.leases)
        self._count_cores()

    def _entry(self, job: Job[Part, object], stretch: int | None = None) -> Entry:
        order = Order(
            task=job.task,
            parts=job.parts,
            stretch=stretch,
            run_token=self._token,
            memory=self._memory_a_core,
            shipment=self._shipment_of(job.shared),
            own_workers=self._own_workers,
        )
        return executor_entry(order, self._shipped[job.shared.token])

    def entry_of(self, function: Entry) -> Entry:
        """For a task to call. The arrays that `function` holds are shipped as a graph is."""
        buffers: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(function, protocol=5, buffer_callback=buffers.append)
        pieces = [memoryview(pickled), *(buffer.raw() for buffer in buffers)]
        shared = Shared(tuple(np.frombuffer(piece, np.uint8) for piece in pieces))
        order = ShippedFunction(self._shipment_of(shared), self._own_workers)
        return executor_entry(order, self._shipped[shared.token])

    def kept(self, frame: "DataFrame") -> "DataFrame":
        """On the executors' disks, until the run ends."""
        from pyspark import StorageLevel

        try:
            kept = frame.persist(StorageLevel.DISK_ONLY)
        except Exception as error:  # serverless compute has no cache
            raise job_failure(error) from error
        self._cleanup.callback(quietly, kept.unpersist)
        return kept

    def _shipment_of(self, shared: Shared) -> Shipment:
        if shared.token not in self._shipped:
            self._shipped[shared.token] = self._ship(shared)
        return Shipment(shared.token, layout_of(shared.arrays), shared.size + shared.scratch)

    def _ship(self, shared: Shared) -> Pieces:
        if self._scratch_dir is None or shared.size < WORTH_A_FILE:
            return self._send(shared)
        return self._cleanup.enter_context(scratch.written(shared, self._scratch_dir))

    def _numbers(self, plan: Plan) -> Numbers:
        """Spark sends a task to the executor that has its partition cached."""
        if not plan.pinned:
            return self._new_numbers(plan.tasks)
        key = (plan.tasks, self.cores)  # so that executors that join get their share
        if key not in self._pins:
            self._pins[key] = self._new_numbers(plan.tasks)
            with suppress(Exception):  # serverless compute has no cache
                self._cleanup.callback(quietly, self._pins[key].cache().unpersist)
        return self._pins[key]

    def _count_cores(self) -> None:
        """Executors may join at any time. Those that leave are expected back."""
        before = self.cores
        self.cores = max(self.cores, self._cores_now())
        if 0 < before < self.cores:
            log.info("Executors have joined: the run now has %d cores.", self.cores)

    def close(self, *, interrupted: bool = False) -> None:
        log.debug("Tasks looked for their state %d times, and found it %d times.", *self.leases)
        with self._cleanup:
            # After Ctrl-C a job could queue for long. The next run on a host clears what is left.
            if self._shipped and not interrupted:
                entry = executor_entry(Release(self._token, list(self._shipped)), lambda: [])
                try:
                    list(self._execute(Plan(entry, self.cores, "sparkcg: releasing", False)))
                except Exception as error:  # the JVM may be what failed
                    log.debug("Executors were not told to release the graph: %s", error)

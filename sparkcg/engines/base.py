"""The one interface between algorithms and engines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from sparkcg.engines.centrality import Centrality, DriverCentrality
from sparkcg.engines.shared import Shared
from sparkcg.engines.worker import Store, Worker
from sparkcg.kernels.data import Array
from sparkcg.support import progress

Part = TypeVar("Part")
Result = TypeVar("Result")
Given = TypeVar("Given", covariant=True)

# A picklable, pure function of the shared arrays and a part, such as a range of samples.
Task = Callable[[Worker, Part], Result]


@dataclass(frozen=True)
class Job(Generic[Part, Given]):
    task: Task[Part, Given]
    shared: Shared
    parts: Sequence[Part]
    description: str  # for Spark's UI
    stage: str = ""  # the name under which to report progress, if at all
    keeps_state: bool = False  # in the workers' stores, for the same part of a later job

    def report(self, done: float) -> None:
        progress.report(self.stage, done, 1)


class Engine(ABC):
    """*Work* is counted in the arcs that a cascade could cross meanwhile, some 10 ns each.

    Estimates of it decide how a job is cut and where it runs, and never change an answer.
    """

    name: str
    spark_jobs = 0

    @property
    def memory(self) -> int:
        """The bytes that samples may fill, in all its processes."""
        return 0

    @abstractmethod
    def parts_for(self, work: float, *, even: bool = False) -> int:
        """How many parts to cut so much work into. They are `even` if all cost alike."""

    @abstractmethod
    def job_cost(self, parts: int) -> float:
        """The overhead of a job of so many parts, as work."""

    def suited_to(self, work: float) -> Engine:
        """Where a job of so much work should run."""
        return self

    def sparing(self) -> Engine:
        """The same, except that it may leave small jobs to this process."""
        return self

    @abstractmethod
    def run(self, job: Job[Part, Result]) -> list[Result]:
        """The task's result for each part, in order."""

    def sum(self, job: Job[Part, Array], total: Array) -> Array:
        """Add the results to `total`, never holding them all. They are integers, none negative."""
        for result in self.run(job):
            total += result
        return total

    @cached_property
    def centrality(self) -> Centrality:
        return DriverCentrality()

    @abstractmethod
    def close(self, *, interrupted: bool = False) -> None:
        """Release all that the engine shipped or cached."""


class InlineEngine(Engine):
    """Runs tasks in the calling thread, so that a task can use an algorithm's own steps."""

    name = "inline"

    def __init__(self, stop: Array | None = None) -> None:
        self._stop = np.zeros(1, np.uint8) if stop is None else stop

    def parts_for(self, work: float, *, even: bool = False) -> int:
        return 1

    def job_cost(self, parts: int) -> float:
        return 1

    def run(self, job: Job[Part, Result]) -> list[Result]:
        if self._stop[0]:
            raise CancelledError
        worker = Worker(job.shared.arrays, Store(0), self._stop)
        return [job.task(worker, part) for part in job.parts]

    def close(self, *, interrupted: bool = False) -> None:
        """It holds nothing."""


def split(samples: range, parts: int) -> list[range]:
    """At most `parts` consecutive ranges of near-equal length."""
    parts = max(1, min(parts, len(samples)))
    bounds = [len(samples) * part // parts for part in range(parts + 1)]
    return [samples[start:stop] for start, stop in pairwise(bounds)]

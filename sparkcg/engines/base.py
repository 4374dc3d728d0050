"""The one interface between algorithms and engines."""

from __future__ import annotations

import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from sparkcg.engines.worker import StateCache, Worker
from sparkcg.kernels.data import Array

Part = TypeVar("Part")
Result = TypeVar("Result")

# A picklable, pure function of the shared arrays and a part, such as a range of samples.
Task = Callable[[Worker, Part], Result]


@dataclass(frozen=True, eq=False)
class Shared:
    """Large read-only arrays. An engine ships them once, however many tasks use them."""

    arrays: tuple[Array, ...]
    scratch: int = 0  # the bytes that a running task needs beside them
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def size(self) -> int:
        return sum(array.nbytes for array in self.arrays)


class Engine(ABC):
    name: str
    parts: int  # how many parts to cut a job into
    job_cost: int  # the overhead of one job, in the arcs that could be crossed in that time
    spark_jobs = 0

    @abstractmethod
    def run(
        self,
        task: Task[Part, Result],
        shared: Shared,
        parts: Sequence[Part],
        description: str,
        on_progress: Callable[[float], Any] | None = None,
    ) -> list[Result]:
        """The task's result for each part, in order. `on_progress` hears the fraction done."""

    @abstractmethod
    def close(self, *, interrupted: bool = False) -> None:
        """Release all that the engine shipped or cached."""


class InlineEngine(Engine):
    """Runs tasks in the calling thread, so that a task can use an algorithm's own steps."""

    name, parts, job_cost = "inline", 1, 0

    def __init__(self, stop: Array | None = None) -> None:
        self._stop = np.zeros(1, np.uint8) if stop is None else stop

    def run(
        self,
        task: Task[Part, Result],
        shared: Shared,
        parts: Sequence[Part],
        description: str,
        on_progress: Callable[[float], Any] | None = None,
    ) -> list[Result]:
        if self._stop[0]:
            raise CancelledError
        return [task(Worker(shared.arrays, StateCache(0), self._stop), part) for part in parts]

    def close(self, *, interrupted: bool = False) -> None:
        """It holds nothing."""


def split(samples: range, parts: int) -> list[range]:
    """At most `parts` consecutive ranges of near-equal length."""
    parts = max(1, min(parts, len(samples)))
    bounds = [len(samples) * part // parts for part in range(parts + 1)]
    return [samples[start:stop] for start, stop in pairwise(bounds)]

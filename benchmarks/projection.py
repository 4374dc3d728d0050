"""A run on Spark, projected onto more cores than this machine has.

The session claims the cores, so that work is cut as for them. Spark's event log then tells how
long each task took, and a stage's tasks are dealt out again, each to the core that is free first.
This is a best case: there is no network, and the graph reaches only one host.
"""

import heapq
import json
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyspark.sql import SparkSession

import sparkcg
from sparkcg.engines.spark.private import end_jvm


class Span(NamedTuple):
    start: float
    end: float


@dataclass(frozen=True)
class Trace:
    value: Any
    seconds: float
    driver_cpu: float
    jobs: int
    stages: list[list[Span]]  # the tasks of each, in the order in which they began

    @property
    def serial(self) -> float:
        """The time in which no task ran, or that in which the driver worked, if it is longer."""
        starts, ends = np.array(sorted(chain([Span(0, 0)], *self.stages))).T
        ended_before = np.maximum.accumulate(np.append(0, ends[:-1]))
        with_tasks = (ends - np.maximum(starts, ended_before)).clip(min=0).sum()
        return max(self.seconds - with_tasks, self.driver_cpu)

    @property
    def in_tasks(self) -> float:
        return self.on(1) - self.serial

    def on(self, cores: int) -> float:
        return self.serial + sum(_length_on(cores, tasks) for tasks in self.stages)


def _length_on(cores: int, tasks: list[Span]) -> float:
    busy_until = [0.0] * cores
    for start, end in tasks:
        heapq.heappush(busy_until, heapq.heappop(busy_until) + end - start)
    return max(busy_until)


class Cluster:
    def __init__(self, spark: SparkSession, logs: Path) -> None:
        self.spark = spark
        (self._log,) = (path for path in logs.iterdir() if not path.name.startswith("."))

    def warm_up(self) -> None:
        """A session that is running has its Python workers, and a JVM that has done some work."""
        rows = self.spark.range(34).selectExpr("id AS src", "(id + 1) % 34 AS dst")
        sparkcg.select(rows, k=2, snapshots=10, partitions=4)

    def trace(self, action: Callable[[], Any]) -> Trace:
        self._catch_up()
        known = self._log.stat().st_size
        start = time.time()
        cpu = time.process_time()
        value = action()
        seconds = time.time() - start
        cpu = time.process_time() - cpu

        self._catch_up()
        stages = defaultdict(list)
        jobs = 0
        for line in self._log.read_bytes()[known:].splitlines():
            jobs += b"SparkListenerJobStart" in line[:40]
            if b"SparkListenerTaskEnd" in line[:40]:
                event = json.loads(line)
                times = (event["Task Info"][f"{each} Time"] / 1000 for each in ("Launch", "Finish"))
                stages[event["Stage ID"]].append(Span(*times))
        return Trace(value, seconds, cpu, jobs, list(map(sorted, stages.values())))

    def _catch_up(self) -> None:
        """Spark writes its log a moment late."""
        self.spark.sparkContext._jsc.sc().listenerBus().waitUntilEmpty()  # noqa: SLF001


@contextmanager
def cluster_of(cores: int, master: str = "local[2]") -> Iterator[Cluster]:
    """Apart from its claim and its log, the session has Spark's default settings."""
    with tempfile.TemporaryDirectory() as logs:
        settings = {
            "spark.default.parallelism": cores,
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.host": "127.0.0.1",
            "spark.eventLog.compress": False,
            "spark.eventLog.dir": logs,
            "spark.eventLog.enabled": True,
            "spark.eventLog.rolling.enabled": False,
            "spark.log.level": "ERROR",
            "spark.ui.enabled": False,
            "spark.ui.showConsoleProgress": False,
        }
        with SparkSession.builder.master(master).config(map=settings).getOrCreate() as spark:
            gateway = spark.sparkContext._gateway  # noqa: SLF001
            yield Cluster(spark, Path(logs))
        end_jvm(gateway)  # it would hand these settings on to later sessions

"""What happens inside a Spark executor's Python worker."""

import gc
import re
import sys
import zipimport
from dataclasses import dataclass, field
from typing import Generic

from sparkcg.engines.base import Part, Result, Task
from sparkcg.engines.spark import mapped
from sparkcg.engines.spark.remote import Pieces
from sparkcg.engines.worker import StateCache, Worker
from sparkcg.kernels.data import Array
from sparkcg.support import memory

_SPARKS_OWN = re.compile(r"(pyspark\.zip|py4j-[\d.]+-src\.zip|spark-core_[\d.-]+\.jar)$")


@dataclass
class _Run:
    """All that this worker holds for one run of the driver."""

    token: str = ""
    cache: StateCache = field(default_factory=lambda: StateCache(0))
    arrays: dict[str, tuple[Array, ...]] = field(default_factory=dict)


# One run at a time: two that interleave displace each other, which keeps the memory bounded.
_run = _Run()


@dataclass(frozen=True)
class Order(Generic[Part, Result]):
    task: Task[Part, Result]
    run_token: str
    memory: int
    shared_token: str
    layout: mapped.Layout
    bytes_needed: int
    own_workers: bool  # no other code runs in these workers

    def __call__(self, part: Part, pieces: Pieces) -> Result:
        global _run
        if _run.token != self.run_token:
            _run = _Run(self.run_token, StateCache(memory.within_reach(self.memory)))
        if self.shared_token not in _run.arrays:
            _run.arrays[self.shared_token] = self._load(pieces)
        result = self.task(Worker(_run.arrays[self.shared_token], _run.cache), part)
        _forget_sparks_archives()
        if self.own_workers and gc.get_freeze_count() < 50_000:
            gc.freeze()  # PySpark collects after every task, and would walk all of Numba
        return result

    def _load(self, pieces: Pieces) -> tuple[Array, ...]:
        fix = "Give executors more memory outside the JVM (spark.executor.memoryOverhead)."
        memory.require(self.bytes_needed, "This graph", fix)
        try:
            return mapped.map_on_host(
                self.shared_token, self.layout, lambda file: file.writelines(pieces())
            )
        except (OSError, ImportError):
            # No room or no right to write on this host.
            mapped.remove_from_host(self.shared_token)
            return mapped.from_bytes(b"".join(pieces()), self.layout)


@dataclass(frozen=True)
class Release:
    run_token: str
    shared_tokens: list[str]

    def __call__(self, _part: None, _pieces: Pieces) -> None:
        global _run
        if _run.token == self.run_token:
            _run = _Run()
        for token in self.shared_tokens:
            mapped.remove_from_host(token)


def _forget_sparks_archives() -> None:
    """Before every task, PySpark re-reads each zip that has an importer, which takes 150 ms.

    Spark's own archives never change, and Python makes their importers again when it needs them.
    """
    for path, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, zipimport.zipimporter) and _SPARKS_OWN.search(finder.archive):
            del sys.path_importer_cache[path]

"""What happens inside a Spark executor's Python worker."""

import gc
import pickle
import re
import sys
import zipimport
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from sparkcg.engines.base import Part, Task
from sparkcg.engines.spark import mapped, messages
from sparkcg.engines.spark.messages import Message
from sparkcg.engines.spark.remote import Pieces
from sparkcg.engines.spark.store import executor_store
from sparkcg.engines.worker import Store, Worker
from sparkcg.kernels.data import Array
from sparkcg.support import memory

_SPARKS_OWN = re.compile(r"(pyspark\.zip|py4j-[\d.]+-src\.zip|spark-core_[\d.-]+\.jar)$")


@dataclass
class _Run:
    """All that this worker holds for one run of the driver."""

    token: str = ""
    store: Store = field(default_factory=lambda: Store(0))
    arrays: dict[str, tuple[Array, ...]] = field(default_factory=dict)


# One run at a time: two that interleave displace each other, which keeps the memory bounded.
_run = _Run()


@dataclass(frozen=True)
class Shipment:
    """Shared arrays, as an executor finds them."""

    token: str
    layout: mapped.Layout
    bytes_needed: int

    def load(self, pieces: Pieces) -> tuple[Array, ...]:
        fix = "Give executors more memory outside the JVM (spark.executor.memoryOverhead)."
        memory.require(self.bytes_needed, "This graph", fix)
        try:
            return mapped.map_on_host(
                self.token, self.layout, lambda file: file.writelines(pieces())
            )
        except (OSError, ImportError):
            # No room or no right to write on this host.
            mapped.remove_from_host(self.token)
            return mapped.from_bytes(b"".join(pieces()), self.layout)


@dataclass(frozen=True)
class Order(Generic[Part]):
    task: Task[Part, Any]
    parts: Sequence[Part]
    stretch: int | None  # if results are to be added up, how many numbers go in a message
    run_token: str
    memory: int
    shipment: Shipment
    own_workers: bool  # no other code runs in these workers

    def __call__(self, number: int, pieces: Pieces) -> Iterator[Message]:
        global _run
        if _run.token != self.run_token:
            _run.store.clear()
            store = executor_store(self.run_token, memory.within_reach(self.memory))
            _run = _Run(self.run_token, store)
        token = self.shipment.token
        if token not in _run.arrays:
            _run.arrays[token] = self.shipment.load(pieces)
        store = _run.store
        before = _run.store.leases.copy()
        result = self.task(Worker(_run.arrays[token], store), self.parts[number])
        _spare_the_next_task(self.own_workers)
        yield messages.LEASES, messages.packed(store.leases - before)
        if self.stretch is None:
            yield from messages.of_result(number, result)
        else:
            yield from messages.of_summand(result.reshape(-1), self.stretch)


@dataclass(frozen=True)
class ShippedFunction:
    """The first array is its pickle, and the others are the buffers of that."""

    shipment: Shipment
    own_workers: bool

    def __call__(self, argument: object, pieces: Pieces) -> Iterator[Message]:
        pickled, *buffers = (array.data for array in self.shipment.load(pieces))
        yield from pickle.loads(pickled, buffers=buffers)(argument)
        _spare_the_next_task(self.own_workers)


@dataclass(frozen=True)
class Release:
    run_token: str
    shared_tokens: list[str]

    def __call__(self, _number: int, _pieces: Pieces) -> list[Message]:
        global _run
        if _run.token == self.run_token:
            _run.store.clear()
            _run = _Run()
        executor_store(self.run_token, 0).release()
        for token in self.shared_tokens:
            mapped.remove_from_host(token)
        return []


def _spare_the_next_task(own_workers: bool) -> None:
    _forget_sparks_archives()
    if own_workers and gc.get_freeze_count() < 50_000:
        gc.freeze()  # PySpark collects after every task, and would walk all of Numba


def _forget_sparks_archives() -> None:
    """Before every task, PySpark re-reads each zip that has an importer, which takes 150 ms.

    Spark's own archives never change, and Python makes their importers again when it needs them.
    """
    for path, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, zipimport.zipimporter) and _SPARKS_OWN.search(finder.archive):
            del sys.path_importer_cache[path]

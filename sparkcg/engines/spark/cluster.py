"""What the engines on Spark have in common. They differ in how bytes reach an executor."""

import logging
import uuid
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

from sparkcg.engines.base import Engine, Job, Part, Result, Shared
from sparkcg.engines.centrality import Centrality
from sparkcg.engines.spark.executor import Order, Release
from sparkcg.engines.spark.graphframes import GraphFramesCentrality
from sparkcg.engines.spark.jars import what_graphframes_lacks
from sparkcg.engines.spark.mapped import layout_of
from sparkcg.engines.spark.remote import Entry, executor_entry, unwrap
from sparkcg.engines.spark.session import Session
from sparkcg.errors import EngineError

log = logging.getLogger(__name__)

Carrier = TypeVar("Carrier")


class ClusterEngine(Engine, Generic[Carrier]):
    def __init__(self, session: Session, parts: int, memory: int) -> None:
        self._spark, self._own_workers = session
        self.parts, self.memory, self.job_cost = parts, memory, 15_000_000 * parts
        self._token = uuid.uuid4().hex
        self._carriers: dict[str, Carrier] = {}

    @abstractmethod
    def described(self, description: str, action: Callable[[], Result]) -> Result:
        """Run `action`, with its Spark jobs described in the UI and cancelled by Ctrl-C."""

    @abstractmethod
    def _ship(self, shared: Shared) -> Carrier:
        """A carrier: what `_map` needs to get the arrays' bytes to an executor."""

    @abstractmethod
    def _discard(self, carrier: Carrier) -> None: ...

    @abstractmethod
    def _map(self, entry: Entry, carrier: Carrier | None, job: Job[Part, Result]) -> list[bytes]:
        """In one Spark job, call `entry` on each pickled part and a way to get those bytes."""

    @cached_property
    def centrality(self) -> Centrality:
        if (fix := what_graphframes_lacks(self._spark)) is None:
            return GraphFramesCentrality(self._spark, self.described)
        log.warning("This session has no GraphFrames, so the driver ranks the nodes. %s", fix)
        return super().centrality

    def run(self, job: Job[Part, Result]) -> list[Result]:
        job.report(0)
        shared = job.shared
        if shared.token not in self._carriers:
            self._carriers[shared.token] = self._ship(shared)
        order = Order(
            task=job.task,
            run_token=self._token,
            memory=self.memory,
            shared_token=shared.token,
            layout=layout_of(shared.arrays),
            bytes_needed=shared.size + shared.scratch,
            own_workers=self._own_workers,
        )
        replies = self._map(executor_entry(order), self._carriers[shared.token], job)
        return [unwrap(reply) for reply in replies]

    def close(self, *, interrupted: bool = False) -> None:
        carriers, self._carriers = self._carriers, {}
        try:
            # After Ctrl-C a job could queue for long. The next run on a host clears what is left.
            if carriers and not interrupted:
                entry = executor_entry(Release(self._token, list(carriers)))
                job = Job(lambda *_: None, Shared(()), [None] * self.parts, "releasing the graph")
                self._map(entry, None, job)
        except EngineError as error:
            log.debug("Executors were not told to release the graph: %s", error)
        finally:
            for carrier in carriers.values():
                self._discard(carrier)

"""What the engines on Spark have in common. They differ in how bytes reach an executor."""

from __future__ import annotations

import logging
import pickle
import uuid
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from sparkcg.engines.base import Engine, Part, Result, Shared, Task
from sparkcg.engines.spark.executor import Job, Release
from sparkcg.engines.spark.mapped import layout_of
from sparkcg.engines.spark.remote import executor_entry, unwrap
from sparkcg.errors import EngineError

log = logging.getLogger(__name__)

Entry = Callable[[bytes, Any], bytes]


class ClusterEngine(Engine):
    def __init__(self, *, parts: int, memory: int, own_workers: bool) -> None:
        self.parts = parts
        self.job_cost = 15_000_000 * parts
        self._memory, self._own_workers = memory, own_workers
        self._token = uuid.uuid4().hex
        self._carriers: dict[str, Any] = {}

    @abstractmethod
    def described(self, description: str, action: Callable[[], Result]) -> Result:
        """Run `action`, with its Spark jobs described in the UI and cancelled by Ctrl-C."""

    @abstractmethod
    def _ship(self, shared: Shared) -> Any:
        """A carrier: what `_map` needs to get the arrays' bytes to an executor."""

    @abstractmethod
    def _discard(self, carrier: Any) -> None: ...

    @abstractmethod
    def _map(
        self,
        entry: Entry,
        carrier: Any,
        parts: list[bytes],
        description: str,
        on_progress: Callable[[float], Any] | None,
    ) -> list[bytes]:
        """In one Spark job, call `entry` on each part and a function that gives those bytes."""

    def run(
        self,
        task: Task[Part, Result],
        shared: Shared,
        parts: Sequence[Part],
        description: str,
        on_progress: Callable[[float], Any] | None = None,
    ) -> list[Result]:
        if shared.token not in self._carriers:
            self._carriers[shared.token] = self._ship(shared)
        layout = layout_of(shared.arrays)
        job = Job(
            task,
            self._token,
            self._memory,
            shared.token,
            layout,
            shared.size + shared.scratch,
            self._own_workers,
        )
        replies = self._map(
            executor_entry(job),
            self._carriers[shared.token],
            [pickle.dumps(part) for part in parts],
            f"sparkcg: {description}",
            on_progress,
        )
        return [unwrap(reply) for reply in replies]

    def close(self, *, interrupted: bool = False) -> None:
        carriers, self._carriers = self._carriers, {}
        try:
            # After Ctrl-C a job could queue for long. The next run on a host clears what is left.
            if carriers and not interrupted:
                entry = executor_entry(Release(self._token, list(carriers)))
                parts = [pickle.dumps(None)] * self.parts
                self._map(entry, None, parts, "sparkcg: releasing the graph", None)
        except EngineError as error:
            log.debug("Executors were not told to release the graph: %s", error)
        finally:
            for carrier in carriers.values():
                self._discard(carrier)

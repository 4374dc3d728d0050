"""Finished rounds on disk, so that a killed run goes on from where it was.

Format 1 is an archive (storage/archives.py) named "sparkcg checkpoint", whose header has the key
"run". Each pass of the algorithm has the integer arrays `<pass>.seeds` and `<pass>.gains` (summed
over snapshots) and, for a lazy one, `<pass>.queue`: every node's last known gain.
"""

import time
from collections.abc import Callable

import numpy as np

from sparkcg.algorithms.problem import Problem
from sparkcg.algorithms.solution import Found
from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.storage import Place
from sparkcg.storage.archives import Archive

log = logger_for(__name__)

FORMAT = Archive("sparkcg checkpoint", 1, "Give another path, or delete it to start again.")
_WAIT_FACTOR = 10  # so that saving takes a tenth of the time at most


class Checkpoint:
    """With no place, it remembers nothing."""

    def __init__(
        self,
        place: Place | None = None,
        run: dict[str, object] | None = None,
        equivalent_graph: Callable[[], str | None] = lambda: None,
    ) -> None:
        """`equivalent_graph` gives the digest of another graph on which the run is the same."""
        self._equivalent_graph = equivalent_graph
        self._place = place
        self._run = run or {}
        self._arrays: dict[str, Array] = {}
        self._due = 0.0
        if place is not None:
            place.recover()
            if place.size():
                self._load(place)

    def found(self, name: str) -> Found | None:
        if f"{name}.seeds" not in self._arrays:
            return None
        seeds, gains, queue = (self._arrays[f"{name}.{part}"] for part in vars(Found()))
        log.info("Resuming from %s after round %d.", self._place, len(seeds))
        return Found(seeds.tolist(), gains.tolist(), queue)

    def save(self, name: str, found: Found, *, last: bool = False) -> None:
        """Saving costs O(n), so rounds much quicker than that are saved several at a time."""
        if self._place is None or not (last or time.monotonic() >= self._due):
            return
        began = time.monotonic()
        self._arrays |= {
            f"{name}.{part}": np.asarray(values, np.int64) for part, values in vars(found).items()
        }
        self._place.write(FORMAT.packed({"run": self._run}, self._arrays))
        self._due = began + _WAIT_FACTOR * (time.monotonic() - began)

    def _load(self, place: Place) -> None:
        header, self._arrays = FORMAT.read(place)
        if not isinstance(run := header.get("run"), dict):
            raise FORMAT.damaged(place)
        for name in self._run | run:
            was = run.get(name)
            now = self._run.get(name)
            if was != now and not (name == "graph" and was == self._equivalent_graph()):
                values = f" ({was}, not {now})" if len(f"{was}{now}") < 50 else ""
                raise InputError(
                    f"The checkpoint {place} is for a different {name}{values}. {FORMAT.fix}"
                )


def checkpoint_of(problem: Problem, algorithm: str, snapshots: int) -> Checkpoint:
    if problem.settings.checkpoint is None:
        return Checkpoint()
    facts, equivalent_graph = problem.game.identity(problem.limits)
    run = facts | {
        "algorithm": algorithm,
        "rng": problem.game.rng,
        "number of snapshots": snapshots,
    }
    return Checkpoint(problem.settings.checkpoint, run, equivalent_graph)

"""Finished rounds on disk, so that a killed run goes on from where it was.

Format 1 is a NumPy .npz without pickles. `header` is UTF-8 JSON: {"format": "sparkcg checkpoint",
"format_version": 1, "run": {...}}. Each pass of the algorithm then has the integer arrays
`<pass>.seeds` and `<pass>.gains` (summed over snapshots) and, for a lazy one, `<pass>.queue`:
every node's last known gain.
"""

import io
import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sparkcg.algorithms.problem import Problem
from sparkcg.algorithms.solution import Found
from sparkcg.errors import InputError, logger_for
from sparkcg.kernels.data import Array
from sparkcg.storage import Place

log = logger_for(__name__)

FORMAT = "sparkcg checkpoint"
FORMAT_VERSION = 1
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
        header = {"format": FORMAT, "format_version": FORMAT_VERSION, "run": self._run}
        arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
        content = io.BytesIO()
        arrays |= self._arrays
        np.savez(content, **arrays)
        self._place.write(content.getvalue())
        self._due = began + _WAIT_FACTOR * (time.monotonic() - began)

    def _load(self, place: Place) -> None:
        fix = "Give another path, or delete it to start again."
        try:
            with place.on_disk() as path, np.load(path, allow_pickle=False) as stored:
                self._arrays = dict(stored)
            header = json.loads(self._arrays.pop("header").tobytes())
            known = header["format"] == FORMAT
            version = header["format_version"]
            run = header["run"]
        except (MemoryError, InputError):
            raise
        except Exception:
            known = False
        if not known:
            raise InputError(f"{place} is not a sparkcg checkpoint, or is damaged. {fix}")
        if version != FORMAT_VERSION:
            raise InputError(f"{place} has format {version}, from a newer sparkcg. Upgrade.")
        for name in self._run | run:
            was = run.get(name)
            now = self._run.get(name)
            if was != now and not (name == "graph" and was == self._equivalent_graph()):
                values = f" ({was}, not {now})" if len(f"{was}{now}") < 50 else ""
                raise InputError(f"The checkpoint {place} is for a different {name}{values}. {fix}")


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

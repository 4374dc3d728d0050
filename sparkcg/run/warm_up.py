"""Loading or compiling an algorithm's kernels ahead, so that its own time leaves that out."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from sparkcg.algorithms.greedy.lazy_queue import LazyQueue
from sparkcg.campaign import Campaign
from sparkcg.clock import LaunchClock
from sparkcg.engines.base import Job
from sparkcg.engines.worker import Worker
from sparkcg.games.network import NetworkGame
from sparkcg.graph import Csr, Graph, GraphInfo, Ids
from sparkcg.kernels.coverage import Sets
from sparkcg.kernels.data import Stream
from sparkcg.model import as_model
from sparkcg.run.problem import game_of
from sparkcg.samples.coverage import Coverage


def _use_queue(_game: NetworkGame) -> None:
    queue = LazyQueue(np.zeros(1, np.uint32), np.ones(1, np.int64), np.ones(1), current=False)
    queue.update(queue.stale_top(1), np.ones(1, np.int64), np.ones(1, bool))


def _use_sets(game: NetworkGame) -> None:
    sets = game.reverse_sets(Stream.RIS).grown_to(1)
    sets.gains([], [0])
    sets.fetch([0], np.ones(1, np.uint32))


def _use_coverage(_game: NetworkGame) -> None:
    coverage = Coverage(Sets(*np.ones((2, 1), np.uint32)), 2)
    coverage.uncovered().try_out(np.ones(1, np.intp))
    coverage.uncovered().take(np.ones(1, np.intp))


def _use_components(game: NetworkGame) -> None:
    components = game.under(as_model("ic:1")).components(1)
    components.seeded().gains([0])
    components.totals([0])


# Each uses some kernels once.
ON_WORKERS: dict[str, Callable[[NetworkGame], object]] = {
    "gains": lambda game: game.snapshots(1).gains([], [0]),
    "spread": lambda game: game.snapshots(1).totals([0, 1]),
    "coins": lambda game: game.under(as_model("ic:1")).spreads([0], 1),
    "reverse": _use_sets,
    "components": _use_components,
}
ON_DRIVER: dict[str, Callable[[NetworkGame], object]] = {
    "coverage": _use_coverage,
    "queue": _use_queue,
}


@dataclass(frozen=True)
class _WarmUp:
    kernels: list[str]
    width: str
    is_timed: bool

    def __call__(self, _worker: Worker, _part: int) -> None:
        for name in self.kernels:
            _load(name, self.width, self.is_timed)


def warm_up(game: NetworkGame, kernels: set[str]) -> None:
    """Ship the graph, and load the named kernels where they run."""
    width = game.weighed.csr.weights.dtype.name
    stage = "Loading the kernels (a first run compiles them)"
    is_timed = game.campaign.clock is not None
    task = _WarmUp(sorted(kernels & set(ON_WORKERS)), width, is_timed)
    parts = range(game.engine.parts_for(math.inf))
    game.engine.run(Job(task, game.network, parts, "loading the kernels", stage))
    for name in kernels - set(ON_WORKERS):
        _load(name, width, is_timed)


@cache
def _load(name: str, width: str, is_timed: bool) -> None:
    """Play on a graph of one tie, whose arrays have the real graph's types."""
    info = GraphInfo(nodes=2, edges=1, rows=1, self_loops=0, directed=False, weighted=False)
    offsets = np.array([0, 1, 2], np.uint32)
    targets = np.array([1, 0], np.uint32)
    ids = Ids(np.arange(2, dtype=np.int64))
    csr = Csr(ids, offsets, targets, np.ones(1, width), np.ones(2, np.int64))
    campaign = Campaign(clock=LaunchClock(1) if is_timed else None)
    game = game_of(Graph(info, csr), campaign, as_model("linear"), 0)
    (ON_WORKERS | ON_DRIVER)[name](game)

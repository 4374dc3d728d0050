"""Loading or compiling an algorithm's kernels ahead, so that its own time leaves that out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.engines.base import InlineEngine
from sparkcg.engines.worker import Worker
from sparkcg.graph import Csr, Graph, GraphInfo, Ids, csr_of
from sparkcg.kernels.data import Stream
from sparkcg.model import as_model
from sparkcg.samples.coverage import Coverage, Sets
from sparkcg.samples.game import Game, share_network
from sparkcg.samples.reverse_sets import ReverseSampler


@dataclass(frozen=True)
class _WarmUp:
    kernels: frozenset[str]
    width: str

    def __call__(self, _worker: Worker, _part: int) -> None:
        for kernel in sorted(self.kernels):
            _load(kernel, self.width)


def warm_up(game: Game, kernels: set[str]) -> None:
    """Ship the graph, and load the named kernels on every worker."""
    width = csr_of(game.graph).weights.dtype.name
    task = _WarmUp(frozenset(kernels), width)
    game.engine.run(task, game.network, range(game.engine.parts), "loading the kernels")
    if "reverse" in kernels:
        _load("coverage", width)  # runs on the driver


@cache
def _load(kernel: str, width: str) -> None:
    """Run a kernel on a graph of one tie, whose arrays have the real graph's types."""
    info = GraphInfo(nodes=2, edges=1, rows=1, self_loops=0, directed=False, weighted=False)
    offsets, targets = np.array([0, 1, 2], np.uint32), np.array([1, 0], np.uint32)
    graph = Graph(
        info, Csr(Ids(np.arange(2)), offsets, targets, np.ones(1, width), np.ones(2, np.int64))
    )
    game = Game(
        graph, share_network(graph, Campaign()), as_model("linear"), 0, InlineEngine(), Campaign()
    )
    if kernel == "gains":
        game.snapshots(1).gains([], [0])
    elif kernel == "spread":
        game.snapshots(1).total([0])
    elif kernel == "reverse":
        ReverseSampler(game).draw(Stream.RIS, range(1), [], keep=False)
    else:
        Coverage(Sets(np.ones(2, np.uint32), targets), np.ones(2, bool)).greedy(1, 1)

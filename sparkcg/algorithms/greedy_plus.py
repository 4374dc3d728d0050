"""Greedy++, the paper's Algorithm 2: lazy evaluation on fixed snapshots."""

from __future__ import annotations

import numpy as np

from sparkcg import progress
from sparkcg.algorithms.game import Game, Picks
from sparkcg.algorithms.lazy_queue import LazyQueue
from sparkcg.algorithms.snapshots import Snapshots
from sparkcg.checkpoint import Checkpoint, Rounds
from sparkcg.graph import Graph
from sparkcg.kernels.data import Array

FIRST_STAGE, STAGE = "Scoring every node", "Selecting seeds"
BATCH_GROWTH = 4


def default_snapshots(graph: Graph) -> int:
    """From 100 to 10,000: as many hundreds as visit about 20 million nodes and arcs."""
    size = graph.info.nodes + len(graph._targets)
    return 100 * min(100, max(1, 200_000 // size))


def greedy_plus(game: Game, k: int, snapshots: int, checkpoint: Checkpoint) -> Picks:
    fixed = game.snapshots(snapshots)
    done = checkpoint.rounds("gain")
    queue = _first_queue(fixed, done)
    while len(done.seeds) < k:
        progress.report(STAGE, len(done.seeds), k)
        batches = _Batches(game, fixed.count)
        while not queue.top_is_current():
            batch = batches.next(queue)
            description = f"Greedy++, seed {len(done.seeds) + 1}, {len(batch):,} candidates"
            queue.update(fixed.gains(done.seeds, batch, description))
        node, gain = queue.pop()
        done = Rounds([*done.seeds, node], [*done.gains, gain], queue.gains)
        checkpoint.save("gain", done)
    return Picks(done.seeds[:k], [gain / fixed.count for gain in done.gains[:k]], fixed.count)


def _first_queue(fixed: Snapshots, done: Rounds) -> LazyQueue:
    everyone = np.arange(fixed.nodes)
    if done.seeds:
        return LazyQueue(done.queue, np.setdiff1d(everyone, done.seeds), current=False)
    # Every gain starts at infinity, so the first round evaluates every node.
    progress.report(FIRST_STAGE, 0, 1)
    gains = fixed.gains(
        [],
        range(len(everyone)),
        description="Greedy++, every node's first gain",
        on_progress=lambda share: progress.report(FIRST_STAGE, share, 1),
    )
    return LazyQueue(gains, everyone, current=True)


class _Batches:
    """Sizes one round's batches: enough work to be worth a job, and more each time."""

    def __init__(self, game: Game, snapshots: int) -> None:
        arcs_per_adopter = 1 + 4 * len(game.graph._targets) / game.graph.info.nodes
        self._adopters = game.engine.job_cost / arcs_per_adopter
        self._snapshots = snapshots
        self._last: Array = np.empty(0, np.int64)
        self._taken = 0

    def next(self, queue: LazyQueue) -> Array:
        most = 1 + self._taken + int(self._adopters / self._snapshots)
        nodes = queue.stale_top(most)
        # A node costs about its old gain, unless the last batch showed that gains have collapsed.
        ceiling = 2 * queue.gains[self._last].mean() if len(self._last) else np.inf
        work = np.cumsum(np.minimum(queue.gains[nodes], ceiling) + self._snapshots)
        self._last = nodes[: 1 + max(self._taken, int(np.searchsorted(work, self._adopters)))]
        self._taken += len(self._last)
        self._adopters *= BATCH_GROWTH
        return self._last

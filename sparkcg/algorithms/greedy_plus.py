"""Greedy++, the paper's Algorithm 2: lazy evaluation on fixed snapshots."""

from __future__ import annotations

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Rounds
from sparkcg.algorithms.shared.lazy_queue import LazyQueue
from sparkcg.algorithms.shared.limits import Limits
from sparkcg.algorithms.shared.rounds import STAGE, Pass
from sparkcg.graph import Graph, arc_count
from sparkcg.kernels.data import Array
from sparkcg.samples.game import Game
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress

FIRST_STAGE = "Scoring every node"
BATCH_GROWTH = 4


def default_snapshots(graph: Graph) -> int:
    """From 100 to 10,000: as many hundreds as visit about 20 million nodes and arcs."""
    size = graph.info.nodes + arc_count(graph.info)
    return 100 * min(100, max(1, 200_000 // size))


def greedy_plus(game: Game, snapshots: int, run: Pass) -> Rounds:
    fixed, done = game.snapshots(snapshots), run.resume()
    queue = LazyQueue(done.queue if done.seeds else _first_gains(fixed, run.limits), run.prices)
    queue.fill(np.flatnonzero(run.limits.open_to(done.seeds)), current=not done.seeds)
    while queue:
        progress.report(STAGE, run.limits.share_used(done.seeds), 1)
        batches = _Batches(game, fixed.count)
        while not queue.top_is_current():
            batch = batches.next(queue)
            description = f"Greedy++, seed {len(done.seeds) + 1}, {len(batch):,} candidates"
            queue.update(fixed.gains(done.seeds, batch, description))
        node, gain = queue.pop()
        if run.not_worth_buying(done, gain):
            break
        done = run.record(done, node, gain, queue.gains)
        if run.limits.budget is not None or len(done.seeds) == run.limits.k:
            queue.keep(run.limits.open_to(done.seeds))
    return done


def _first_gains(fixed: Snapshots, limits: Limits) -> Array:
    """Every gain starts at infinity, so the first round evaluates every candidate."""
    progress.report(FIRST_STAGE, 0, 1)
    candidates, gains = limits.open_to([]), np.zeros(fixed.nodes, np.int64)
    gains[candidates] = fixed.gains(
        [],
        range(fixed.nodes) if candidates.all() else np.flatnonzero(candidates),
        "Greedy++, every node's first gain",
        lambda share: progress.report(FIRST_STAGE, share, 1),
    )
    return gains


class _Batches:
    """Sizes one round's batches: enough work to be worth a job, and more each time."""

    def __init__(self, game: Game, snapshots: int) -> None:
        arcs_per_adopter = 1 + 4 * arc_count(game.graph.info) / game.graph.info.nodes
        self._adopters = game.engine.job_cost / arcs_per_adopter
        self._snapshots = snapshots
        self._mean_value = game.campaign.values.mean() if len(game.campaign.values) else 1
        self._last: Array = np.empty(0, np.int64)
        self._taken = 0

    def next(self, queue: LazyQueue) -> Array:
        most = 1 + self._taken + int(self._adopters / self._snapshots)
        nodes = queue.stale_top(most)
        # A node costs about its old gain, unless the last batch showed that gains have collapsed.
        ceiling = 2 * queue.gains[self._last].mean() if len(self._last) else np.inf
        work = np.cumsum(
            np.minimum(queue.gains[nodes], ceiling) / self._mean_value + self._snapshots
        )
        self._last = nodes[: 1 + max(self._taken, int(np.searchsorted(work, self._adopters)))]
        self._taken += len(self._last)
        self._adopters *= BATCH_GROWTH
        return self._last

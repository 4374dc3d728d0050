"""Greedy++, the paper's Algorithm 2: lazy evaluation on fixed snapshots."""

from __future__ import annotations

import heapq

import numpy as np

from sparkcg import progress
from sparkcg.algorithms.game import Game, Picks
from sparkcg.graph import Graph

FIRST_STAGE, STAGE = "Scoring every node", "Selecting seeds"
BATCH_GROWTH = 4

# (-gain, node), so that the smallest entry is the largest gain, and then the smallest id.
Entry = tuple[int, int]


def default_snapshots(graph: Graph) -> int:
    """From 100 to 10,000: as many hundreds as visit about 20 million nodes and arcs."""
    size = graph.info.nodes + len(graph._targets)
    return 100 * min(100, max(1, 200_000 // size))


def greedy_plus(game: Game, k: int, snapshots: int) -> Picks:
    samples = range(game.samples(snapshots))
    seeds: list[int] = []
    gains: list[float] = []

    # Every gain starts at infinity, so the first round evaluates every node.
    progress.report(FIRST_STAGE, 0, 1)
    everyone = np.arange(game.graph.info.nodes)
    first_gains = game.gains(
        seeds,
        everyone,
        samples,
        description="Greedy++, every node's first gain",
        on_progress=lambda done: progress.report(FIRST_STAGE, done, 1),
    )
    order = np.argsort(-first_gains, kind="stable")
    queue = list(zip((-first_gains[order]).tolist(), order.tolist(), strict=True))
    current = set(order[:1].tolist())

    while len(seeds) < k:
        progress.report(STAGE, len(seeds), k)
        fetcher = _GainFetcher(game, samples, seeds, queue, current)
        while (node := queue[0][1]) not in current:
            heapq.heapreplace(queue, (-fetcher.gain(node), node))
            current.add(node)
        seeds.append(node)
        gains.append(-heapq.heappop(queue)[0] / len(samples))
        current = set()
    return Picks(seeds, gains, len(samples))


class _GainFetcher:
    """One round's gains, fetched in batches from the top of the queue to save jobs.

    The queue only sees the gains that Algorithm 2 asks for. A snapshot is not submodular on its
    own, so applying the others too would make the answer depend on the size of a batch.
    """

    def __init__(
        self, game: Game, samples: range, seeds: list[int], queue: list[Entry], current: set[int]
    ) -> None:
        self._game, self._samples, self._seeds = game, samples, seeds
        self._queue, self._current = queue, current
        self._fetched: dict[int, int] = {}

    def gain(self, node: int) -> int:
        if node not in self._fetched:
            batch = self._next_batch()
            description = f"Greedy++, seed {len(self._seeds) + 1}, {len(batch):,} candidates"
            gains = self._game.gains(self._seeds, batch, self._samples, description=description)
            self._fetched.update(zip(batch, gains.tolist(), strict=True))
        return self._fetched[node]

    def _next_batch(self) -> list[int]:
        """The next stale nodes: enough to be worth a job, and more each time in a round."""
        graph, queue = self._game.graph, self._queue
        arcs_per_adopter = 1 + 4 * len(graph._targets) / graph.info.nodes
        allowance = self._game.engine.job_cost / arcs_per_adopter
        least = max(2, BATCH_GROWTH * len(self._fetched))
        taken: list[Entry] = []
        # Algorithm 2 never looks past a node whose gain is current.
        while queue and queue[0][1] not in self._current and (allowance > 0 or len(taken) < least):
            taken.append(heapq.heappop(queue))
            allowance -= len(self._samples) - taken[-1][0]
        for entry in taken:
            heapq.heappush(queue, entry)
        return [node for _, node in taken]

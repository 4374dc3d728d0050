"""A graph and a model, bound to an engine: the two questions that algorithms ask of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparkcg import progress
from sparkcg.algorithms.tasks import Block, GainsTask, SpreadTask, WarmUp
from sparkcg.engines.base import Engine, Shared, split
from sparkcg.graph import Graph
from sparkcg.kernels.data import Array, Network, Stream, stream_key
from sparkcg.memory import SCRATCH_PER_NODE
from sparkcg.model import Model
from sparkcg.results import Spread


def share_network(graph: Graph) -> Shared:
    # Equality adopts, so delta * total must not round up past a whole number. The margin covers
    # the product's own rounding, and that of the weights if they were rounded.
    margin = 2.0**-50 if graph._units is None else 2.0**-40
    offsets, targets, weights = graph._offsets, graph._targets, graph._weights
    if len(weights) > 1 and graph._totals.sum(dtype=float) <= min(1.25 * len(targets), 2**32 - 1):
        # With only a few repeats, parallel arcs are faster than a weight for every arc.
        before = np.concatenate([np.zeros(1, np.uint32), np.cumsum(weights, dtype=np.uint32)])
        offsets, targets, weights = (
            before[offsets],
            targets.repeat(weights),
            np.ones(1, weights.dtype),
        )
    network = Network(offsets, targets, weights, graph._totals * (1 - margin))
    return Shared(tuple(map(read_only, network)), SCRATCH_PER_NODE * graph.info.nodes)


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True)
class Picks:
    """An algorithm's answer: node numbers in order, and what each adds to those before it."""

    nodes: list[int]
    gains: list[float]
    snapshots: int
    computed_by: str | None = None  # for a baseline


@dataclass(frozen=True)
class Game:
    graph: Graph
    network: Shared
    model: Model
    rng: int
    engine: Engine

    def samples(self, wanted: int) -> int:
        """A model with nothing random needs one sample, however many are wanted."""
        return wanted if self.model.random else 1

    def warm_up(self) -> None:
        """Ship the graph and load the kernels, so that no algorithm is charged for either."""
        key = stream_key(self.rng, Stream.SELECTION)
        nobody = np.empty(0, np.uint32)
        tasks = WarmUp(
            [
                (GainsTask(self.model.thresholds, key, nobody, nobody, None), Block(range(0))),
                (SpreadTask(self.model.thresholds, key, nobody), range(0)),
            ]
        )
        self.engine.run(tasks, self.network, range(self.engine.parts), "loading the kernels")

    def gains(
        self,
        seeds: Sequence[int],
        candidates: Sequence[int] | Array,
        snapshots: range,
        *,
        description: str,
        keep: bool = True,
        on_progress: Callable[[float], Any] | None = None,
    ) -> Array:
        """Each candidate's added adopters, given `seeds`, summed over the selection snapshots.

        `keep` says that these snapshots will be asked about again.
        """
        task = GainsTask(
            self.model.thresholds,
            stream_key(self.rng, Stream.SELECTION),
            np.array(seeds, np.uint32),
            candidates if isinstance(candidates, range) else np.asarray(candidates, np.uint32),
            owner=(self.network.token, self.model.token, self.rng, snapshots) if keep else None,
        )
        ranges = split(snapshots, self.engine.parts)
        shares = max(1, min(self.engine.parts // len(ranges), len(candidates)))
        blocks = [Block(samples, share, shares) for samples in ranges for share in range(shares)]
        gains = np.zeros(len(candidates), np.int64)
        results = self.engine.run(task, self.network, blocks, description, on_progress)
        for block, result in zip(blocks, results, strict=True):
            gains[block.share :: shares] += result
        return gains

    def spread_sums(self, seeds: Sequence[int], count: int, stream: Stream) -> Array:
        """Two rows: for the first 0, 1, 2, ... seeds, the sum of spreads and of their squares."""
        key = stream_key(self.rng, stream)
        progress.report("Simulating", 0, count)
        results = self.engine.run(
            SpreadTask(self.model.thresholds, key, np.array(seeds, np.uint32)),
            self.network,
            split(range(count), self.engine.parts),
            f"{count:,} simulations",
            lambda done: progress.report("Simulating", done * count, count),
        )
        sums: Array = np.sum(results, axis=0)
        return sums

    def spreads(self, seeds: Sequence[int], simulations: int) -> list[Spread]:
        """The spread of the first 0, 1, 2, ... seeds, in one pass over fresh simulations."""
        count = self.samples(simulations)
        totals, squares = self.spread_sums(seeds, count, Stream.EVALUATION)
        if count == 1:
            return [
                Spread(float(total), math.nan if self.model.random else 0.0, 1) for total in totals
            ]
        variances = (count * squares - totals**2) / (count**2 * (count - 1))
        return [
            Spread(total / count, math.sqrt(variance), count)
            for total, variance in zip(totals, variances, strict=True)
        ]

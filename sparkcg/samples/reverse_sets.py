"""Drawing reverse-reachable sets on an engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparkcg.engines.base import Shared, split
from sparkcg.engines.worker import Worker
from sparkcg.graph import csr_of
from sparkcg.kernels.coverage import invert
from sparkcg.kernels.data import Array, Network, Stream, stream_key
from sparkcg.kernels.reverse import Ties, sample_sets
from sparkcg.samples.coverage import Sets
from sparkcg.samples.game import Game, read_only

_CHUNK = 2**18


@dataclass(frozen=True)
class SetsTask:
    """Counts the sets that hold a seed or an adopter and, if `keep`, gives all the others."""

    exponent: float
    key: np.uint64
    seeds: Array
    keep: bool

    def __call__(self, worker: Worker, samples: range) -> tuple[int, Sets]:
        ties = Ties(*worker.arrays)
        marks = np.zeros(len(ties.offsets) - 1, np.uint8)
        marks[self.seeds] = marks[ties.adopted] = 2
        found, sizes = np.empty(len(marks) + 8 * _CHUNK, np.uint32), np.empty(_CHUNK, np.uint32)
        hits, kept = 0, [Sets(sizes[:0], found[:0])]
        while samples and not worker.stop[0]:
            span = samples.start, min(samples.stop, samples.start + _CHUNK)
            count, filled = sample_sets(
                ties, self.exponent, self.key, span, marks, found, sizes, worker.stop
            )
            missed = sizes[:count][sizes[:count] > 0]
            hits += count - len(missed)
            if self.keep:
                kept.append(Sets(missed, found[:filled].copy()))
            samples = samples[count:]
        return hits, joined(kept)


def joined(parts: Sequence[Sets]) -> Sets:
    return Sets(*map(np.concatenate, zip(*parts, strict=True)))


class ReverseSampler:
    def __init__(self, game: Game) -> None:
        assert game.model.exponent
        self.game, self._exponent = game, game.model.exponent
        self._ties = _share_ties(game)
        values, nodes = game.campaign.values, game.graph.info.nodes
        self.total_value = game.mean(int(values.sum()), 1) if len(values) else nodes

    def draw(
        self, stream: Stream, samples: range, seeds: Sequence[int], *, keep: bool
    ) -> tuple[int, Sets]:
        engine = self.game.engine
        key = stream_key(self.game.rng, stream)
        task = SetsTask(self._exponent, key, np.array(seeds, np.uint32), keep)
        parts = split(samples, engine.parts)
        results = engine.run(task, self._ties, parts, f"{len(samples):,} reverse-reachable sets")
        return sum(hits for hits, _ in results), joined([sets for _, sets in results])


def _share_ties(game: Game) -> Shared:
    network = Network(*game.network.arrays)
    offsets, sources, weights = network.offsets, network.targets, network.weights
    weighted = len(weights) > 1
    if game.graph.info.directed or csr_of(game.graph).units is not None:
        starts = np.zeros(len(offsets) + 1, np.int64)
        sources, places = np.empty_like(sources), np.empty(len(sources) * weighted, np.uint32)
        invert(offsets.astype(np.int64), network.targets.copy(), starts, sources, places)
        offsets, weights = starts[:-1].astype(np.uint32), weights[places]
    ends = np.empty(0)
    if weighted:
        # The running sum may wrap around, which leaves differences within a node exact.
        running = np.concatenate([[0], np.cumsum(weights, dtype=np.int64)])
        degrees = np.diff(offsets)
        ends = (running[1:] - running[offsets[:-1]].repeat(degrees)) / csr_of(
            game.graph
        ).totals.repeat(degrees)
    values = game.campaign.values
    roots = np.cumsum(values) / max(1, values.sum())
    return Shared(
        tuple(map(read_only, Ties(offsets, sources, ends, roots, game.campaign.adopted))),
        5 * len(offsets),
    )

"""A range of selection snapshots on an engine, and what algorithms ask of them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparkcg.engines.base import Engine, Shared, split
from sparkcg.kernels.data import Array, Network, Thresholds
from sparkcg.samples.tasks import Block, GainsTask, SpreadTask


@dataclass(frozen=True)
class Snapshots:
    engine: Engine
    network: Shared
    thresholds: Thresholds
    key: np.uint64
    samples: range
    owner: Hashable  # names them in the workers' caches; None if they are used only once

    @property
    def count(self) -> int:
        return len(self.samples)

    @property
    def nodes(self) -> int:
        return len(Network(*self.network.arrays).totals)

    def gains(
        self,
        seeds: Sequence[int],
        candidates: Sequence[int] | Array,
        description: str = "marginal gains",
        on_progress: Callable[[float], Any] | None = None,
    ) -> Array:
        """What each candidate adds to `seeds`, summed over the snapshots."""
        listed = candidates if isinstance(candidates, range) else np.asarray(candidates, np.uint32)
        task = GainsTask(self.thresholds, self.key, np.array(seeds, np.uint32), listed, self.owner)
        ranges = split(self.samples, self.engine.parts)
        shares = max(1, min(self.engine.parts // len(ranges), len(listed)))
        blocks = [Block(samples, share, shares) for samples in ranges for share in range(shares)]
        gains = np.zeros(len(listed), np.int64)
        results = self.engine.run(task, self.network, blocks, description, on_progress)
        for block, result in zip(blocks, results, strict=True):
            gains[block.share :: shares] += result
        return gains

    def sums(
        self, seeds: Sequence[int], on_progress: Callable[[float], Any] | None = None
    ) -> Array:
        """Two rows: for the first 0, 1, 2, ... seeds, the sum of spreads and of their squares."""
        task = SpreadTask(self.thresholds, self.key, np.array(seeds, np.uint32))
        parts = split(self.samples, self.engine.parts)
        results = self.engine.run(
            task, self.network, parts, f"{self.count:,} simulations", on_progress
        )
        sums: Array = np.sum(results, axis=0)
        return sums

    def total(self, seeds: Sequence[int]) -> int:
        return int(self.sums(seeds)[0, -1])

"""The one interface between algorithms and samples."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from sparkcg.kernels.data import Array

Nodes = Sequence[int] | Array


class Samples(Protocol):
    """Fixed samples of the game. Answers are integer sums over them, so no order matters."""

    @property
    def count(self) -> int: ...

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        """What each candidate adds to `seeds`. `why` and `stage` name the job and its progress."""

    def totals(self, seeds: list[int]) -> Array:
        """What the first 0, 1, 2, ... seeds reach."""

    def mean(self, total: int) -> float:
        """A gain or a total, as a spread."""

    def work(self, gains: Array) -> Array:
        """What it costs to find each of such gains, where the overhead of a call costs 1."""


def as_index(nodes: Nodes) -> Array | slice:
    """NumPy would walk a range one Python integer at a time."""
    return (
        slice(nodes.start, nodes.stop, nodes.step)
        if isinstance(nodes, range)
        else np.asarray(nodes)
    )


def as_array(nodes: Nodes) -> Array:
    if isinstance(nodes, range):
        return np.arange(nodes.start, nodes.stop, nodes.step, dtype=np.uint32)
    return np.array(nodes, np.uint32)

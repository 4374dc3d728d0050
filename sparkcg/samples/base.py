"""The one interface between algorithms and samples.

A *total* is what some seeds reach, added up over all the samples. A *gain* is how much one more
seed raises the total. `Samples.mean` turns either into a spread.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from sparkcg.kernels.data import Array

Nodes = Sequence[int] | Array


class Objective(Protocol):
    """Anything that seeds can be picked to make large."""

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        """What each candidate adds to `seeds`. `why` and `stage` name the job and its progress."""

    def totals(self, seeds: list[int]) -> Array:
        """What the first 0, 1, 2, ... seeds reach."""


class Samples(Objective, Protocol):
    """Fixed samples of the game. Answers are integer sums over them, so no order matters."""

    @property
    def count(self) -> int: ...

    def mean(self, total: int) -> float:
        """A gain or a total, as a spread."""

    def work(self, gains: Array) -> Array:
        """What it costs to find each of such gains, where the overhead of a call costs 1."""


class Poolable(Samples, Protocol):
    """Samples that may answer much sooner if only a few nodes are asked about."""

    def among(self, pool: Array) -> Samples:
        """The same answers, for seeds and candidates of the sorted `pool`."""


def gains_by_node(
    samples: Samples, seeds: list[int], candidates: Nodes, nodes: int, why: str, stage: str
) -> Array:
    """For all of so many nodes. Those who are no candidates get 0."""
    gains = np.zeros(nodes, np.int64)
    gains[as_index(candidates)] = samples.gains(seeds, candidates, why, stage)
    return gains


def gains_in_order(samples: Samples, seeds: list[int]) -> list[float]:
    """What each seed adds to those before it, as a spread."""
    return [samples.mean(gain) for gain in np.diff(samples.totals(seeds))]


def as_index(nodes: Nodes) -> Array | slice:
    """NumPy would walk a range one Python integer at a time."""
    if isinstance(nodes, range):
        return slice(nodes.start, nodes.stop, nodes.step)
    return np.asarray(nodes)


def as_array(nodes: Nodes) -> Array:
    if isinstance(nodes, range):
        return np.arange(nodes.start, nodes.stop, nodes.step, dtype=np.uint32)
    return np.array(nodes, np.uint32)

"""The one interface between algorithms and samples.

A *total* is what some seeds reach, added up over all the samples. A *gain* is how much one more
seed raises the total. `Samples.mean` turns either into a spread.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from sparkcg.kernels.data import Array

Nodes = Sequence[int] | Array


class Seeded(Protocol):
    """An objective with some seeds in place."""

    def add(self, nodes: Nodes) -> None: ...

    def gains(self, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        """What each candidate would add. `why` and `stage` name the job and its progress."""

    def gains_in_turn(self, nodes: Nodes, why: str = "") -> Array:
        """What each would add on top of those before it too."""

    def total(self) -> float: ...


class Objective(Protocol):
    """Anything that seeds can be picked to make large."""

    def seeded(self, seeds: Nodes = ()) -> Seeded: ...


class Samples(ABC):
    """Fixed samples of a game. Answers are integer sums over them, so no order matters."""

    @property
    @abstractmethod
    def count(self) -> int: ...

    @property
    def is_costly(self) -> bool:
        """Whether a question plays many cascades."""
        return False

    @abstractmethod
    def seeded(self, seeds: Nodes = ()) -> Seeded: ...

    @abstractmethod
    def totals(self, seeds: Nodes) -> Array:
        """What the first 0, 1, 2, ... seeds reach."""

    @abstractmethod
    def mean(self, total: float) -> float:
        """A gain or a total, as a spread."""

    def work(self, gains: Array) -> Array:
        """What it costs to find each of such gains, where the overhead of a call costs 1."""
        return np.full(len(gains), 1e-9)

    def entries(self, gains: Array) -> int:
        """The size of the table that `among` makes for nodes with these gains, in 8 bytes."""
        return 0

    def among(self, pool: Array, given: Nodes = ()) -> Samples:
        """The same, perhaps much quicker, for the sorted `pool`. Seeds must start with `given`."""
        return self

    def unseen(self) -> Samples:
        """As many others, if they are cheap enough, to judge seeds that were picked on these."""
        return self

    def taking_turns(self) -> Samples:
        """The same, but a worker keeps them beside others that take turns, not in their place."""
        return self


class OnWorkers(Samples):
    """Each question takes the seeds along, so that a worker can rebuild whatever it has lost."""

    @abstractmethod
    def gains(self, seeds: Nodes, candidates: Nodes, why: str = "", stage: str = "") -> Array: ...

    def gains_in_turn(self, seeds: Nodes, nodes: Nodes, why: str = "") -> Array:
        return np.diff(self.totals(np.append(as_array(seeds), as_array(nodes)))[len(seeds) :])

    def total(self, seeds: Nodes) -> int:
        return int(self.totals(seeds)[-1])

    def seeded(self, seeds: Nodes = ()) -> Seeded:
        return _SeedList(self, seeds)


class _SeedList:
    def __init__(self, samples: OnWorkers, seeds: Nodes) -> None:
        self._samples = samples
        self._seeds = array("I")
        self.add(seeds)

    def add(self, nodes: Nodes) -> None:
        self._seeds.frombytes(as_array(nodes).tobytes())

    def gains(self, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        return self._samples.gains(as_array(self._seeds), candidates, why, stage)

    def gains_in_turn(self, nodes: Nodes, why: str = "") -> Array:
        return self._samples.gains_in_turn(as_array(self._seeds), nodes, why).astype(np.int64)

    def total(self) -> float:
        return self._samples.total(as_array(self._seeds))


def by_node(values: Array, nodes: Nodes, length: int) -> Array:
    """The values of `nodes`, and 0 for everyone else."""
    spread_out = np.zeros(length, np.int64)
    spread_out[as_index(nodes)] = values
    return spread_out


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

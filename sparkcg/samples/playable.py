"""What `search` needs of samples, beyond their gains."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Protocol

from sparkcg.engines.base import Part, Result
from sparkcg.kernels.data import Array
from sparkcg.kernels.swaps import Candidates, Sweep
from sparkcg.samples.base import Nodes, OnWorkers


class Stack(Protocol):
    """Seeds in one process, which can be taken back cheaply."""

    everyone: int  # the total if all adopt
    connections: Array  # as in `Game`

    def take_until_reached(self, ranking: Array, goal: int) -> tuple[int, list[int]]:
        """The total and the seeds."""

    def sweep(self, candidates: Candidates, sweep: Sweep) -> tuple[int, int]:
        """The total afterwards, and the arcs that were crossed."""


class Playable(OnWorkers):
    """Samples that play cascades forwards, and so suit every model."""

    @abstractmethod
    def influence(self, nodes: Nodes) -> Array:
        """By node, a guess at its worth that plays no cascade. It is above 0."""

    def arcs_crossed(self, seeds: Nodes, candidates: Nodes) -> Array:
        """By candidate, about how many it takes to find its gain."""
        return self.gains(seeds, candidates) + self.count

    def in_tasks(
        self, play: Callable[[Playable, Part], Result], parts: Sequence[Part], stage: str
    ) -> list[Result]:
        """Call `play` for each part, with a copy of the samples that stays within its task."""
        return [play(self, part) for part in parts]

    def stack(self, most_seeds: int) -> Stack:
        """Only the samples of a game that is `sweepable` have one."""
        raise NotImplementedError

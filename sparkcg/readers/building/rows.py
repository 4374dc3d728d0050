"""The numbered rows of an edge list, wherever they lie.

Every rule that needs all the rows is a function of one batch, so that it runs alike on the driver's
threads and on executors. Such functions must be picklable.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.sorting import Keyed

Result = TypeVar("Result")


class Batch(NamedTuple):
    first: int  # the number of its first row
    sources: Array
    targets: Array
    weights: Array | None

    def part(self, rows: slice) -> "Batch":
        weights = None if self.weights is None else self.weights[rows]
        return Batch(self.first, self.sources[rows], self.targets[rows], weights)


class Census(NamedTuple):
    """Numbers of rows."""

    rising: int  # from a lower node to a higher
    falling: int
    zero_weights: int  # among those

    @classmethod
    def of(cls, batch: Batch) -> "Census":
        _, sources, targets, weights = batch
        is_void = False if weights is None else (sources != targets) & (weights <= 0)
        kinds = sources < targets, sources > targets, is_void
        return cls(*(int(np.count_nonzero(kind)) for kind in kinds))

    @classmethod
    def of_all(cls, parts: Iterable["Census"]) -> "Census":
        return cls(*np.sum([(0, 0, 0), *parts], axis=0).tolist())


class Tallied(NamedTuple):
    """A key may stand more than once."""

    keys: Array
    counts: Array | int
    heaviest: Array


class Rows(ABC):
    ids: Ids
    count: int
    head: Batch  # the first `BATCH` rows

    @property
    def weighted(self) -> bool:
        return self.head.weights is not None

    @cached_property
    def census(self) -> Census:
        return Census.of_all(self.each(Census.of))

    @abstractmethod
    def used(self) -> tuple[Array, Array]:
        """By node, whether it is a source and whether it is a target."""

    @abstractmethod
    def each(self, function: Callable[[Batch], Result]) -> Iterator[Result]:
        """Its result for each batch. It should be small."""

    @abstractmethod
    def in_order(
        self, keyed: Callable[[Batch], Keyed], summary: Callable[[Keyed], Result]
    ) -> Iterator[Result]:
        """Sort all that `keyed` makes of the batches, and give the `summary` of each range."""

    @abstractmethod
    def tallied(self, keyed: Callable[[Batch], Keyed]) -> Iterator[Tallied]:
        """How often `keyed` gives each key, and with what heaviest weight."""

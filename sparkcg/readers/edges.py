"""What every reader produces."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sparkcg.graph import Graph
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers.building.rows import Batch, Result, Rows, Tallied
from sparkcg.readers.building.sorting import Keyed, Runs, run_length
from sparkcg.readers.spool import Column
from sparkcg.support.parallel import ahead, slices

BATCH = 2**18  # rows that are worked on at a time
_MOST_NAMED = 12


@dataclass(frozen=True)
class Ends:
    """The ids of all nodes, and each row's two ends."""

    ids: Ids
    sources: Column
    targets: Column
    numbers: Array | None = None  # if the ends are codes, the node that each stands for

    @property
    def rows(self) -> int:
        return len(self.sources)

    def of(self, rows: slice) -> tuple[Array, Array]:
        """The sources and targets of some rows, as positions among the ids."""
        sources = self.sources[rows]
        targets = self.targets[rows]
        if self.numbers is None:
            return sources, targets
        return self.numbers.take(sources), self.numbers.take(targets)

    def used(self, first_row: int = 0) -> tuple[Array, Array]:
        """By node, whether it is a source and whether it is a target."""
        is_source, is_target = np.zeros((2, len(self.ids)), bool)
        for sources, targets in ahead(self.of, slices(self.rows, BATCH, first_row)):
            is_source[sources] = is_target[targets] = True
        return is_source, is_target

    def renumbered(self, ids: Ids, moved: Array) -> "Ends":
        """The same rows, with node i now at ``moved[i]`` among `ids`."""
        numbers = moved if self.numbers is None else moved.take(self.numbers, mode="clip")
        return Ends(ids, self.sources, self.targets, numbers.astype(np.uint32))


class DriverRows(Rows):
    def __init__(self, ends: Ends, weights: Column | None = None) -> None:
        self._ends = ends
        self._weights = weights
        self.ids = ends.ids
        self.count = ends.rows
        self.head = self._batch(slice(0, BATCH))

    def used(self) -> tuple[Array, Array]:
        return self._ends.used()

    def each(self, function: Callable[[Batch], Result], size: int = 0) -> Iterator[Result]:
        return ahead(lambda rows: function(self._batch(rows)), slices(self.count, size or BATCH))

    def in_order(
        self, keyed: Callable[[Batch], Keyed], summary: Callable[[Keyed], Result]
    ) -> Iterator[Result]:
        runs = Runs(self.each(lambda batch: keyed(batch).sorted(), run_length(self.count)))
        return ahead(lambda keys: summary(runs.between(*keys)), runs.ranges())

    def tallied(self, keyed: Callable[[Batch], Keyed]) -> Iterator[Tallied]:
        for keys, weights in self.each(keyed):
            assert weights is not None
            yield Tallied(keys, 1, weights)

    def _batch(self, rows: slice) -> Batch:
        weights = None if self._weights is None else self._weights[rows]
        return Batch(rows.start, *self._ends.of(rows), weights)


class Direction(NamedTuple):
    directed: bool
    reason: str
    both_ways: Column | None = None  # in a directed graph, the rows that are undirected ties


@dataclass
class EdgeList:
    ends: Ends
    weights: Column | None = None  # finite floats; a row is no tie unless its weight is above 0
    weights_from: str = ""
    direction: Direction | None = None  # as the source declares it
    guesses: list[str] = field(default_factory=list)  # for the line on how the graph was read
    duplicates: str = "sum"  # unless --duplicates says otherwise
    is_mirrored: bool = False  # whether each undirected tie has a row for either way
    check: Callable[[Graph], None] = lambda _: None  # for doubts that only the graph can raise
    on_executors: Rows | None = None  # if they lie there, `ends` has only the ids

    def rows(self) -> Rows:
        return self.on_executors or DriverRows(self.ends, self.weights)


def not_used(kind: str, names: list[str]) -> list[str]:
    """For the line on how it was read. No column is dropped without a word."""
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return [f"{kind} not used: {', '.join(names[:_MOST_NAMED])}{more}"] if names else []


def direction_of_rows(undirected: Column, count: int, reason: str) -> Direction:
    """`count` of the rows are `undirected`."""
    if count in (0, len(undirected)):
        return Direction(count < len(undirected), reason)
    return Direction(True, f"{reason}; its undirected rows count both ways", undirected)

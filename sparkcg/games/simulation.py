"""The task that plays given seeds in fresh simulations, and adds up what it notes of each."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparkcg.engines.base import split
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Draws

_FIGURES_AT_ONCE = 2**20
_LOW_BITS = 20  # half of those of a spread


def split_draws(draws: Draws, parts: int) -> list[Draws]:
    ranges = split(range(draws.first, draws.first + draws.number), parts)
    return [draws._replace(first=part.start, number=len(part)) for part in ranges]


def in_chunks(draws: Draws, figures_each: int) -> list[Draws]:
    return split_draws(draws, 1 + draws.number * figures_each // _FIGURES_AT_ONCE)


class Sums(NamedTuple):
    """Over some simulations, in Python's integers, which cannot overflow."""

    totals: Array  # by column
    squares: Array
    rises: Array  # for each cut but the first: in how many it reached more than the one before
    launches: Array  # a row for each of the first simulations: its `ranged` columns


@dataclass(frozen=True)
class Columns:
    """What is noted of one simulation, in this order.

    1. The spread of the first so many seeds, for each of the `cuts`.
    2. Each group's part of the last of those.
    3. By period, the spread so far of the first cut, and then the same of the last.
    4. The lift: the last cut's spread less the first's.
    """

    cuts: Sequence[int]
    groups: int = 0
    periods: int = 0
    launches: int = 0  # the simulations, from number 0, that are also kept one by one

    def __len__(self) -> int:
        return len(self.cuts) + self.groups + 2 * self.periods + 1

    @property
    def by_group(self) -> slice:
        return slice(len(self.cuts), len(self.cuts) + self.groups)

    @property
    def without_seeds(self) -> slice:
        return slice(self.by_group.stop, self.by_group.stop + self.periods)

    @property
    def with_seeds(self) -> slice:
        return slice(self.without_seeds.stop, self.without_seeds.stop + self.periods)

    @property
    def ranged(self) -> slice:
        """The spread by period, and the lift."""
        return slice(self.with_seeds.start, len(self))

    def zeros(self) -> Array:
        """All the `Sums` end to end, as an engine adds them up."""
        return np.zeros(self._ends[-1] + self.launches * (self.periods + 1), object)

    def sums_in(self, flat: Array) -> Sums:
        totals, squares, rises, launches = np.split(flat, self._ends)
        return Sums(totals, squares, rises, launches.reshape(self.launches, self.periods + 1))

    @property
    def _ends(self) -> list[int]:
        return [len(self), 2 * len(self), 2 * len(self) + len(self.cuts) - 1]


@dataclass(frozen=True)
class SpreadTask(ABC):
    seeds: Array
    columns: Columns

    @abstractmethod
    def play(self, worker: Worker, draws: Draws) -> Iterator[Array]:
        """A row for each simulation, some at a time, with every column but the lift."""

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        flat = self.columns.zeros()
        totals, squares, rises, launches = self.columns.sums_in(flat)
        first = draws.first
        for played in self.play(worker, draws):
            by_cut = played[:, : len(self.columns.cuts)]
            rows = np.column_stack([played, by_cut[:, -1] - by_cut[:, 0]])
            totals += rows.sum(axis=0).astype(object)
            squares += _sum_of_squares(rows)
            rises += (by_cut[:, 1:] > by_cut[:, :-1]).sum(axis=0).astype(object)
            kept = launches[first : first + len(rows)]
            kept[:] = rows[: len(kept), self.columns.ranged]
            first += len(rows)
        return flat

    def each(self, worker: Worker, draws: Draws) -> Array:
        """By simulation, the spread of the first cut."""
        return np.concatenate(list(self.play(worker, draws)))[:, 0]


def _sum_of_squares(rows: Array) -> Array:
    """By column. A square may not fit 64 bits, but the products of its halves do."""

    def products(first: Array, second: Array) -> Array:
        sums: Array = np.einsum("ij,ij->j", first, second).astype(object)
        return sums

    if rows.max() < 2**_LOW_BITS:
        return products(rows, rows)
    high, low = np.divmod(rows, 2**_LOW_BITS)
    upper = products(high, high) * 2**_LOW_BITS + 2 * products(high, low)
    sums: Array = upper * 2**_LOW_BITS + products(low, low)
    return sums

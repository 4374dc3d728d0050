"""Samples cut down to a *pool* of nodes, so that the driver can hold them as a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.samples.base import Nodes, Samples, as_array


class Table(Protocol):
    """What the seeds so far leave to be won. It knows a node by its place in the pool."""

    def gains(self, places: Array) -> Array: ...

    def take(self, places: Array) -> Array:
        """Make seeds of them in turn, and give the gain of each."""

    def try_out(self, places: Array) -> Array:
        """The same gains, but nothing changes."""

    def copy(self) -> Table: ...


@dataclass
class SeededTable:
    pool: Array  # sorted
    table: Table
    unseeded_total: Callable[[], float]
    won: float = 0

    def add(self, nodes: Nodes) -> None:
        self.won += self.table.take(self.places(nodes)).sum().item()

    def gains(self, candidates: Nodes, why: str = "", stage: str = "") -> Array:
        return self.table.gains(self.places(candidates))

    def gains_in_turn(self, nodes: Nodes, why: str = "") -> Array:
        return self.table.try_out(self.places(nodes))

    def total(self) -> float:
        return self.unseeded_total() + self.won

    def places(self, nodes: Nodes) -> Array:
        return self.pool.searchsorted(as_array(nodes))


class Pooled(Samples):
    """Its answers are those of the `whole` samples with the `given` seeds."""

    def __init__(
        self, whole: Samples, pool: Array, given: Nodes, table: Table, work: float
    ) -> None:
        """The `table` has those seeds in place. `work` is that of one gain."""
        self._whole = whole
        self._pool = as_array(pool)
        self._given = given
        self._table = table
        self._work = work

    @property
    def count(self) -> int:
        return self._whole.count

    def seeded(self, seeds: Nodes = ()) -> SeededTable:
        state = SeededTable(self._pool, self._table.copy(), lambda: self._given_totals[-1].item())
        state.add(seeds[len(self._given) :])
        return state

    def totals(self, seeds: Nodes) -> Array:
        state = self.seeded()
        gains = state.table.take(state.places(seeds[len(self._given) :]))
        return np.append(self._given_totals, state.total() + gains.cumsum())

    def mean(self, total: float) -> float:
        return self._whole.mean(total)

    def work(self, gains: Array) -> Array:
        return np.full(len(gains), self._work)

    @cached_property
    def _given_totals(self) -> Array:
        return self._whole.totals(self._given)

"""Limits that seeds use up, such as the k places or a budget, as kernels see them.

Each capacity has a row. A seed uses some amount of it, which comes out of its group's room.
"""

from typing import NamedTuple

from sparkcg.kernels.compile import inline
from sparkcg.kernels.data import Array


class Capacities(NamedTuple):
    uses: Array  # by capacity, then by node; a single column stands for all nodes
    groups: Array  # likewise: the place in `left` that the node draws on
    left: Array


@inline
def fits(capacities: Capacities, node: int) -> bool:
    uses, groups, left = capacities
    column = min(node, uses.shape[1] - 1)
    for row in range(len(uses)):  # noqa: SIM110 - Numba has no all() of a generator
        if uses[row, column] > left[groups[row, column]]:
            return False
    return True


@inline
def take(capacities: Capacities, node: int) -> None:
    _add(capacities, node, -1)


@inline
def release(capacities: Capacities, node: int) -> None:
    _add(capacities, node, 1)


@inline
def _add(capacities: Capacities, node: int, sign: int) -> None:
    uses, groups, left = capacities
    column = min(node, uses.shape[1] - 1)
    for row in range(len(uses)):
        left[groups[row, column]] += sign * uses[row, column]

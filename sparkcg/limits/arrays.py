"""Capacities as the whole numbers that kernels take."""

import math

import numpy as np

from sparkcg.kernels.capacities import Capacities
from sparkcg.kernels.data import Array
from sparkcg.limits.capacity import Capacity, as_decimal
from sparkcg.limits.limits import Limits

_MOST_UNITS = 2**40  # in a capacity, so that floats hold every amount exactly
_MOST_DECIMALS = 9


def as_arrays(limits: Limits) -> Capacities:
    """With nothing taken yet."""
    all_alike = all(each.is_count for each in limits.capacities)
    shape = len(limits.capacities), 1 if all_alike else len(limits.is_candidate)
    uses = np.ones(shape, np.int64)
    groups = np.zeros(shape, np.int64)
    left: list[int] = []
    for row, capacity in enumerate(limits.capacities):
        size = math.floor(capacity.size)
        if capacity.is_knapsack:
            uses[row], size = _in_whole_units(capacity)
        groups[row] = len(left) + (capacity.groups if len(capacity.groups) else 0)
        left += [size] * capacity.group_count
    return Capacities(uses, groups, np.array(left, np.int64))


def _in_whole_units(capacity: Capacity) -> tuple[Array, int]:
    """The uses and the size. Short decimals are exact; others are rounded to the safe side."""
    uses = np.minimum(capacity.uses, 2 * capacity.size)  # more than that fits no better
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10**decimals
        units = np.rint(uses * scale)
        if capacity.size * scale <= _MOST_UNITS and (units / scale == uses).all():
            return units, math.floor(as_decimal(capacity.size) * scale)
    return np.ceil(uses / capacity.size * _MOST_UNITS) + 1, _MOST_UNITS

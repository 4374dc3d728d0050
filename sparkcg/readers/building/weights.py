"""Weights as integers, so that the order of a sum cannot change a result."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.readers.building.rows import Batch, Rows
from sparkcg.readers.building.sorting import Keyed

# Up to this total, a float product delta * total still tells neighbouring integers apart.
_EXACT_TOTAL = 2**48

ByTarget = Callable[[Batch], Keyed]  # gives the arcs' targets and positive weights


class FixedPoint:
    """Short decimals are exact. Others are scaled by the heaviest arc into the same node, which
    loses nothing: only weights into the same node are ever compared."""

    def __init__(self, rows: Rows, by_target: ByTarget) -> None:
        arcs_into = np.zeros(len(rows.ids), np.int64)
        heaviest = np.zeros(len(rows.ids))
        for targets, counts, weights in rows.tallied(by_target):
            np.add.at(arcs_into, targets, counts)
            np.maximum.at(heaviest, targets, weights)
        with np.errstate(over="ignore"):
            largest_total = (heaviest * arcs_into).max()
        self.units: Array | None = None  # if weights are rounded, what 1 stands for at each node
        self.unit = 1.0  # and if not, everywhere
        for scale in 10.0 ** np.arange(13):
            if largest_total > _EXACT_TOTAL / scale:
                break
            if divisor := _common_divisor(rows, by_target, scale):
                self._scale = scale
                self._divisor = divisor
                self.unit = float(divisor / scale)
                self.width = np.int32 if largest_total * scale / divisor < 2**30 else np.int64
                return
        self._heaviest = heaviest
        self._steps = 2.0 ** (61 - np.frexp(arcs_into)[1])
        self.units = self._heaviest / self._steps
        self.width = np.int64

    def of(self, targets: Array, weights: Array) -> Array:
        if self.units is None:
            integers = np.rint(weights * self._scale).astype(np.int64) // self._divisor
        else:
            scaled = weights / self._heaviest[targets] * self._steps[targets]
            integers = np.maximum(np.rint(scaled).astype(np.int64), 1)
        fitted: Array = integers.astype(self.width, copy=False)
        return fitted


def _common_divisor(rows: Rows, by_target: ByTarget, scale: float) -> int | None:
    """Of the weights times `scale`, if those are whole numbers."""
    divisor = _divisor_of(by_target, scale, 0, rows.head)
    if divisor is None:
        return None
    for found in rows.each(partial(_divisor_of, by_target, scale, divisor)):
        if found is None:
            return None
        divisor = math.gcd(divisor, found)
    return max(divisor, 1)


def _divisor_of(by_target: ByTarget, scale: float, known: int, batch: Batch) -> int | None:
    """The same for one batch, and for a divisor that is `known` from others."""
    weights = by_target(batch).weights
    assert weights is not None
    scaled = np.rint(weights * scale)
    if (scaled / scale != weights).any():
        return None
    return 1 if known == 1 else int(np.gcd.reduce(scaled.astype(np.int64), initial=known))

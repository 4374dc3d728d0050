"""Weights as integers, so that the order of a sum cannot change a result."""

from collections.abc import Callable, Iterable

import numpy as np

from sparkcg.kernels.data import Array

# Up to this total, a float product delta * total still tells neighbouring integers apart.
_EXACT_TOTAL = 2**48

# Gives the arcs' targets and positive weights, batch by batch, as often as it is called.
Batches = Callable[[], Iterable[tuple[Array, Array]]]


class FixedPoint:
    """Short decimals are exact. Others are scaled by the heaviest arc into the same node, which
    loses nothing: only weights into the same node are ever compared."""

    def __init__(self, batches: Batches, nodes: int) -> None:
        arcs_into = np.zeros(nodes, np.int64)
        self._heaviest = np.zeros(nodes)
        some = np.empty(0)
        for targets, weights in batches():
            np.add.at(arcs_into, targets, 1)
            np.maximum.at(self._heaviest, targets, weights)
            some = np.append(some, weights[:100])
        with np.errstate(over="ignore"):
            largest_total = (self._heaviest * arcs_into).max()
        self.units: Array | None = None  # if weights are rounded, what 1 stands for at each node
        self.unit = 1.0  # and if not, everywhere
        for scale in 10.0 ** np.arange(13):
            if largest_total > _EXACT_TOTAL / scale:
                break
            if _are_whole(some, scale) and (divisor := _common_divisor(batches, scale)):
                self._scale = scale
                self._divisor = divisor
                self.unit = float(divisor / scale)
                self.width = np.int32 if largest_total * scale / divisor < 2**30 else np.int64
                return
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


def _are_whole(weights: Array, scale: float) -> bool:
    return bool((np.rint(weights * scale) / scale == weights).all())


def _common_divisor(batches: Batches, scale: float) -> int | None:
    """Of the weights times `scale`, if those are whole numbers."""
    divisor = 0
    for _, weights in batches():
        if not _are_whole(weights, scale):
            return None
        if divisor != 1:
            divisor = np.gcd.reduce(np.rint(weights * scale).astype(np.int64), initial=divisor)
    return max(divisor, 1)

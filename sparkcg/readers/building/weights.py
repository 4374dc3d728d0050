"""Weights as integers, so that the order of a sum cannot change a result."""

import numpy as np

from sparkcg.kernels.data import Array

# Up to this total, a float product delta * total still tells neighbouring integers apart.
_EXACT_TOTAL = 2**48


def to_fixed_point(weights: Array, targets: Array, nodes: int) -> tuple[Array, Array | None]:
    """Positive weights as integers and, if they had to be rounded, each target's unit.

    Short decimals are exact. Others are scaled by the heaviest row into the same node, which
    loses nothing: only weights into the same node are ever compared.
    """
    rows_into = np.bincount(targets, minlength=nodes)
    heaviest = np.zeros(nodes)
    np.maximum.at(heaviest, targets, weights)
    with np.errstate(over="ignore"):
        largest_total = (heaviest * rows_into).max()
    for scale in 10.0 ** np.arange(13):
        if largest_total > _EXACT_TOTAL / scale:
            break
        scaled = np.rint(weights * scale)
        if (scaled / scale == weights).all():
            exact = scaled.astype(np.int64)
            return exact // np.gcd.reduce(exact), None
    steps = 2.0 ** (61 - np.frexp(rows_into)[1])
    rounded = np.rint(weights / heaviest[targets] * steps[targets]).astype(np.int64)
    return np.maximum(rounded, 1), heaviest / steps

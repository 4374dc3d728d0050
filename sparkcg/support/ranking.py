"""Ranking many scores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_STRIDE = 61  # of the sample that tells roughly where the cut lies
_SPARE = 8  # places in that sample, so that its cut is nearly always low enough


def highest(scores: NDArray[Any], count: int) -> NDArray[np.intp]:
    """The places of so many of the highest scores. Among equals, the earlier ones come first.

    NumPy's partition crawls where most scores are equal.
    """
    rough_cut = _cut(scores[::_STRIDE], _SPARE + 2 * count // _STRIDE)
    near = np.flatnonzero(scores >= rough_cut)
    if len(near) < count:
        near = np.arange(len(scores))
    scores = scores[near]
    cut = _cut(scores, count)
    return np.concatenate([near[scores > cut], near[scores == cut]])[:count]


def ranks_in_group(groups: NDArray[Any]) -> NDArray[Any]:
    """For each place, how many earlier ones have the same group."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), np.int64)
    ranks[order] = np.arange(len(groups)) - groups[order].searchsorted(groups[order])
    return ranks


def _cut(scores: NDArray[Any], count: int) -> Any:
    return np.sort(scores)[-count:][0]

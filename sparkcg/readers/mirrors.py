"""Rows that stand both ways, as `a b` and `b a`, in a graph that is read as undirected."""

from functools import partial

import numpy as np

from sparkcg.errors import logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.building.rows import Batch, Rows
from sparkcg.readers.building.sorting import keys_of
from sparkcg.readers.edges import BATCH, EdgeList

log = logger_for(__name__)

_NEARLY_ALL = 0.9


def rows_mirror_each_other(rows: Rows) -> bool:
    """Whether turning every row around gives the same rows, with the same weights.

    A sum of hashes does not depend on the order, so it compares the two without sorting either.
    """
    rising, falling, _ = rows.census  # which rules out nearly every other graph
    return rising == falling > 0 and sum(rows.each(_hash_difference)) % 2**64 == 0


def _hash_difference(batch: Batch) -> int:
    _, sources, targets, weights = batch
    return _hash_sum(sources, targets, weights) - _hash_sum(targets, sources, weights)


def _hash_sum(sources: Array, targets: Array, weights: Array | None) -> int:
    hashes = mixed(keys_of(sources, targets).view(np.uint64))
    if weights is not None:
        hashes = mixed(hashes ^ weights.astype(np.float64).view(np.uint64))
    return int(hashes.sum(dtype=np.uint64))


def mixed(bits: Array) -> Array:
    """The last step of SplitMix64."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    result: Array = bits ^ (bits >> np.uint64(31))
    return result


def warn_of_rows_both_ways(edges: EdgeList, rows: Rows, *, is_direction_known: bool) -> None:
    """Where such rows were added up, though they may be arcs, or mirrors with a few gaps."""
    samples = rows.each(partial(_rows_of_some_pairs, 1 + rows.count // BATCH))
    keys, weights = map(np.concatenate, zip(*samples, strict=True))
    arcs, arc_of_row = np.unique(keys, return_inverse=True)
    if not len(arcs):
        return
    sums = np.bincount(arc_of_row, weights)
    turned = keys_of(arcs & 0xFFFFFFFF, arcs >> 32)
    back = arcs.searchsorted(turned).clip(max=len(arcs) - 1)
    is_returned = arcs[back] == turned
    differs = is_returned & ~np.isclose(sums, sums[back], atol=0)
    if differs.any() and rows.weighted and not is_direction_known:
        pair = divmod(int(arcs[differs.argmax()]), 2**32)
        log.warning(
            "Some pairs, such as %s and %s, stand both ways with different weights, which are "
            "added up. If each row is one arc, give --directed; if not, --undirected.",
            *rows.ids.of(pair),
        )
    elif (
        edges.duplicates == "sum"
        and not edges.is_mirrored
        and _NEARLY_ALL <= (is_returned & ~differs).mean() < 1
    ):
        log.warning(
            "Nearly all ties, but not all, are listed both ways, and those count twice. "
            "For each to count once, give --duplicates once."
        )


def _rows_of_some_pairs(stride: int, batch: Batch) -> tuple[Array, Array]:
    """The keys and weights of one pair in `stride`. A pair has all its rows or none."""
    _, sources, targets, weights = batch
    weights = np.ones(len(sources)) if weights is None else weights
    is_taken = ((sources.astype(np.int64) + targets) % stride == 0) & (sources != targets)
    return keys_of(sources[is_taken], targets[is_taken]), weights[is_taken]

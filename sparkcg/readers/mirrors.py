"""Rows that stand both ways, as `a b` and `b a`, in a graph that is read as undirected."""

from collections.abc import Iterator

import numpy as np

from sparkcg.errors import logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.building.sorting import keys_of
from sparkcg.readers.edges import BATCH, EdgeList
from sparkcg.support.parallel import ahead, slices

log = logger_for(__name__)

_NEARLY_ALL = 0.9


def rows_mirror_each_other(edges: EdgeList) -> bool:
    """Whether turning every row around gives the same rows, with the same weights.

    A sum of hashes does not depend on the order, so it compares the two without sorting either.
    """
    parts = slices(edges.ends.rows, BATCH)

    def rising_and_falling(rows: slice) -> tuple[int, int]:
        sources, targets = edges.ends.of(rows)
        return int(np.count_nonzero(sources < targets)), int(np.count_nonzero(sources > targets))

    def hash_difference(rows: slice) -> int:
        sources, targets = edges.ends.of(rows)
        weights = None if edges.weights is None else edges.weights[rows]
        return _hash_sum(sources, targets, weights) - _hash_sum(targets, sources, weights)

    # Counting is much quicker, and rules out nearly every other graph.
    rising, falling = np.sum([(0, 0), *ahead(rising_and_falling, parts)], axis=0)
    if rising != falling or rising == 0:
        return False
    return sum(ahead(hash_difference, parts)) % 2**64 == 0


def _hash_sum(sources: Array, targets: Array, weights: Array | None) -> int:
    hashes = _mixed(keys_of(sources, targets).view(np.uint64))
    if weights is not None:
        hashes = _mixed(hashes ^ weights.astype(np.float64).view(np.uint64))
    return int(hashes.sum(dtype=np.uint64))


def _mixed(bits: Array) -> Array:
    """The last step of SplitMix64."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    mixed: Array = bits ^ (bits >> np.uint64(31))
    return mixed


def warn_of_rows_both_ways(edges: EdgeList, *, is_direction_known: bool) -> None:
    """Where such rows were added up, though they may be arcs, or mirrors with a few gaps."""
    keys, weights = map(np.concatenate, zip(*_rows_of_some_pairs(edges), strict=True))
    arcs, arc_of_row = np.unique(keys, return_inverse=True)
    if not len(arcs):
        return
    sums = np.bincount(arc_of_row, weights)
    turned = keys_of(arcs & 0xFFFFFFFF, arcs >> 32)
    back = arcs.searchsorted(turned).clip(max=len(arcs) - 1)
    is_returned = arcs[back] == turned
    differs = is_returned & ~np.isclose(sums, sums[back], atol=0)
    if differs.any() and edges.weights is not None and not is_direction_known:
        pair = divmod(int(arcs[differs.argmax()]), 2**32)
        log.warning(
            "Some pairs, such as %s and %s, stand both ways with different weights, which are "
            "added up. If each row is one arc, give --directed; if not, --undirected.",
            *edges.ends.ids.of(pair),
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


def _rows_of_some_pairs(edges: EdgeList) -> Iterator[tuple[Array, Array]]:
    """The keys and weights of about one batch of rows in all. A pair has all its rows or none."""
    stride = 1 + edges.ends.rows // BATCH
    for part in slices(edges.ends.rows, BATCH):
        sources, targets = edges.ends.of(part)
        weights = np.ones(len(sources)) if edges.weights is None else edges.weights[part]
        is_taken = ((sources.astype(np.int64) + targets) % stride == 0) & (sources != targets)
        yield keys_of(sources[is_taken], targets[is_taken]), weights[is_taken]

"""From edge rows to a Graph. The order of the rows never shows in the result."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.errors import InputError
from sparkcg.graph import Csr, Graph, GraphInfo, Ids
from sparkcg.kernels.data import Array
from sparkcg.readers import limits
from sparkcg.readers.building.numbering import in_parallel
from sparkcg.readers.building.weights import to_fixed_point
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.support import memory


class Built(NamedTuple):
    graph: Graph
    zero_weights: int  # rows dropped for that
    repeats: int  # rows merged into another


def build_graph(
    edges: EdgeList, direction: Direction, *, reverse: bool, add_repeats: bool
) -> Built:
    ids, sources, targets = edges.ends
    nodes, rows, given = len(ids), len(sources), edges.weights
    if nodes == 0:
        raise InputError("The graph is empty: it has no nodes and no edges.")
    limits.check_size(nodes, rows * (1 if direction.directed else 2))
    needed = rows * (30 if given is None else 60) * (1 if direction.directed else 2)
    memory.require(needed, "Building this graph", "Use a driver with more memory.")
    if reverse:
        sources, targets = targets, sources
    ties = sources != targets
    self_loops = rows - int(np.count_nonzero(ties))
    if given is not None:
        ties &= given > 0
    back: slice | Array = slice(0) if direction.directed else slice(None)  # rows that go both ways
    if direction.directed and direction.both_ways is not None:
        back = direction.both_ways[ties]
    if not ties.all():
        sources, targets = in_parallel(lambda end: end[ties], (sources, targets))
        given = None if given is None else given[ties]
    kept_rows = len(sources)
    sources, targets = in_parallel(
        lambda pair: np.concatenate([pair[0], pair[1][back]]),
        [(sources, targets), (targets, sources)],
    )

    weights = units = None
    if given is not None and len(given):
        weights, units = to_fixed_point(np.concatenate([given, given[back]]), targets, nodes)
    arcs = len(sources)
    offsets, targets, weights = _merge(nodes, sources, targets, weights, add_repeats)
    totals = _totals(offsets, targets, weights, symmetric=not direction.directed and units is None)
    width = np.int32 if totals.max() < 2**31 - 1 else np.int64
    all_ones = weights is None or (weights == 1).all()
    weights = np.ones(1, width) if weights is None or all_ones else weights.astype(width)

    per_edge = 1 if direction.directed else 2
    info = GraphInfo(
        nodes=nodes,
        edges=len(targets) // per_edge,
        rows=rows,
        self_loops=self_loops,
        directed=direction.directed,
        weighted=edges.weights is not None,
    )
    graph = Graph(
        info, _with_parallel_arcs(Csr(Ids(ids), offsets, targets, weights, totals, units))
    )
    return Built(graph, rows - self_loops - kept_rows, (arcs - len(targets)) // per_edge)


def _with_parallel_arcs(csr: Csr) -> Csr:
    """With only a few repeats, parallel arcs are faster than a weight for every arc."""
    weights = csr.weights
    if len(weights) == 1 or csr.totals.sum(dtype=float) > min(1.25 * len(weights), limits.ARCS):
        return csr
    before = np.concatenate([np.zeros(1, np.uint32), np.cumsum(weights, dtype=np.uint32)])
    ones = np.ones(1, weights.dtype)
    return replace(
        csr, offsets=before[csr.offsets], targets=csr.targets.repeat(weights), weights=ones
    )


def _merge(
    nodes: int, sources: Array, targets: Array, weights: Array | None, add_repeats: bool
) -> tuple[Array, Array, Array | None]:
    """CSR offsets, targets and weights, with each repeated arc once."""
    # Written as two halves of one 64-bit key (little-endian), an arc sorts by source, then target.
    halves = np.empty((len(sources), 2), "<u4")
    keys = halves.view("<u8").ravel()
    middle = len(keys) // 2

    def fill(part: slice) -> None:
        halves[part, 0], halves[part, 1] = targets[part], sources[part]

    in_parallel(fill, (slice(middle), slice(middle, None)))
    if weights is not None:
        order = np.argsort(keys)
        keys, weights = in_parallel(lambda column: column.take(order), (keys, weights))
    elif middle:
        keys.partition(middle)
        in_parallel(np.ndarray.sort, (keys[:middle], keys[middle:]))

    repeated = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    offsets = np.searchsorted(keys, np.arange(nodes + 1, dtype=np.uint64) << np.uint64(32))
    targets = keys.astype(np.uint32)
    if len(repeated):
        into = repeated - np.arange(1, len(repeated) + 1)  # where each repeat's first copy ends up
        if weights is not None:
            extra, weights = weights[repeated], np.delete(weights, repeated)
            (np.add if add_repeats else np.maximum).at(weights, into, extra)
        elif add_repeats:
            weights = np.ones(len(targets) - len(repeated), np.uint32)
            np.add.at(weights, into, np.uint32(1))
        targets = np.delete(targets, repeated)
        offsets -= np.searchsorted(repeated, offsets)
    return offsets.astype(np.uint32), targets, weights


def _totals(offsets: Array, targets: Array, weights: Array | None, *, symmetric: bool) -> Array:
    """The weight into each node. Where arcs are symmetric, the weight out of it is quicker."""
    totals = np.zeros(len(offsets) - 1, np.int64)
    if not symmetric:
        np.add.at(totals, targets, 1 if weights is None else weights.astype(np.int64, copy=False))
    elif weights is None:
        totals += np.diff(offsets)
    elif len(linked := np.flatnonzero(np.diff(offsets))):
        totals[linked] = np.add.reduceat(weights, offsets[linked], dtype=np.int64)
    return totals

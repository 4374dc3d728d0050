"""From edge rows to a Graph, batch by batch. The order of the rows never shows in the result."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sparkcg.errors import InputError
from sparkcg.graph import MOST_PARALLEL, Csr, Graph, GraphInfo
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers import limits
from sparkcg.readers.building.rows import Batch, Rows
from sparkcg.readers.building.sorting import Keyed, keys_of
from sparkcg.readers.building.weights import FixedPoint
from sparkcg.readers.edges import BATCH, Direction, EdgeList
from sparkcg.readers.spool import Column
from sparkcg.support import memory
from sparkcg.support.parallel import slices


class Built(NamedTuple):
    graph: Graph
    zero_weights: int  # rows dropped for that
    repeats: int  # rows merged into another


class _Ways(NamedTuple):
    """How rows become arcs: without self-loops and zero weights, and both ways where undirected."""

    reverse: bool
    both_ways: Column | bool

    def arcs(self, batch: Batch) -> tuple[Array, Array, Array | None]:
        """Their sources, targets and weights."""
        first, sources, targets, weights = batch
        if self.reverse:
            sources, targets = targets, sources
        is_tie = sources != targets
        kept = is_tie if weights is None else is_tie & (weights > 0)
        both = self.both_ways
        back = kept & (both if isinstance(both, bool) else both[first : first + len(kept)])
        return (
            np.concatenate([sources[kept], targets[back]]),
            np.concatenate([targets[kept], sources[back]]),
            None if weights is None else np.concatenate([weights[kept], weights[back]]),
        )

    def by_target(self, batch: Batch) -> Keyed:
        _, targets, weights = self.arcs(batch)
        return Keyed(targets, weights)

    def keyed(self, fixed: FixedPoint | None, batch: Batch) -> Keyed:
        sources, targets, weights = self.arcs(batch)
        if fixed and weights is not None:
            weights = fixed.of(targets, weights)
        return Keyed(keys_of(sources, targets), weights)


def build_graph(edges: EdgeList, rows: Rows, direction: Direction, *, reverse: bool) -> Built:
    nodes = len(rows.ids)
    per_edge = 1 if direction.directed else 2
    if nodes == 0:
        raise InputError("The graph is empty: it has no nodes and no edges.")
    ways = _Ways(reverse, not (direction.directed or edges.is_mirrored))
    if direction.directed and direction.both_ways is not None:
        ways = _Ways(reverse, direction.both_ways)
    most_arcs = rows.count * (1 if ways.both_ways is False else 2)
    limits.check_size(nodes, most_arcs)
    needed = 12 * nodes + most_arcs * (8 if rows.weighted else 4)
    memory.require(needed, "Building this graph", "Use a driver with more memory.")

    fixed = FixedPoint(rows, ways.by_target) if rows.weighted else None
    to_block = partial(_block, add_repeats=edges.duplicates == "sum")
    blocks = rows.in_order(partial(ways.keyed, fixed), to_block)
    csr, arcs, distinct = _assemble(rows.ids, blocks, most_arcs, fixed, direction)
    info = GraphInfo(
        nodes=nodes,
        edges=distinct // per_edge,
        rows=rows.count,
        self_loops=rows.count - rows.census.rising - rows.census.falling,
        directed=direction.directed,
        weighted=rows.weighted,
    )
    graph = Graph(info, _in_fastest_form(csr, distinct))
    return Built(graph, rows.census.zero_weights, (arcs - distinct) // per_edge)


class _Block(NamedTuple):
    """The arcs of some consecutive nodes. The first and the last may have more in other blocks."""

    nodes: slice
    offsets: Array
    targets: Array
    weights: Array | None
    arcs: int  # before repeats were merged
    distinct: int


def _block(arcs: Keyed, add_repeats: bool) -> _Block:
    """Repeats without weights that add up stay as parallel arcs. Others are merged."""
    keys, weights = arcs
    is_first = np.append(True, keys[1:] != keys[:-1])
    if weights is not None:
        merge = np.add if add_repeats else np.maximum
        weights = merge.reduceat(weights, np.flatnonzero(is_first), dtype=weights.dtype)
    if weights is not None or not add_repeats:
        keys = keys[is_first]
    first = int(keys[0]) >> 32
    last = int(keys[-1]) >> 32
    first_keys = np.arange(first, last + 1, dtype=np.int64) << 32
    offsets = np.append(keys.searchsorted(first_keys), len(keys))
    distinct = int(np.count_nonzero(is_first))
    nodes = slice(first, last + 1)
    return _Block(nodes, offsets, keys.astype(np.uint32), weights, len(is_first), distinct)


def _assemble(
    ids: Ids, blocks: Iterable[_Block], room: int, fixed: FixedPoint | None, direction: Direction
) -> tuple[Csr, int, int]:
    """The graph, how many arcs went into it, and how many of those are distinct."""
    offsets = np.zeros(len(ids) + 1, np.uint32)
    totals = np.zeros(len(ids), np.int64)
    targets = np.empty(room, np.uint32)  # what stays untouched takes no memory
    weights = np.empty(room, fixed.width) if fixed else np.empty(0, np.int32)
    units, unit = (fixed.units, fixed.unit) if fixed else (None, 1.0)
    filled = arcs = distinct = 0
    for block in blocks:
        place = slice(filled, filled + len(block.targets))
        filled = place.stop
        arcs += block.arcs
        distinct += block.distinct
        targets[place] = block.targets
        offsets[1:][block.nodes] += np.diff(block.offsets).astype(np.uint32)
        if block.weights is not None:
            weights[place] = block.weights
        if direction.directed or units is not None:
            into = 1 if block.weights is None else block.weights.astype(np.int64, copy=False)
            np.add.at(totals, block.targets, into)
        elif block.weights is None:  # as much weight goes out of a node as in, which is quicker
            totals[block.nodes] += np.diff(block.offsets)
        else:
            before = np.append(0, np.cumsum(block.weights, dtype=np.int64))
            totals[block.nodes] += np.diff(before[block.offsets])
    np.cumsum(offsets, out=offsets)
    csr = Csr(ids, offsets, targets[:filled], weights[:filled], totals, units, unit)
    return csr, arcs, distinct


def _in_fastest_form(csr: Csr, distinct: int) -> Csr:
    """With a weight for each distinct arc or, if few weigh over 1, with parallel arcs instead."""
    width = np.int32 if csr.totals.max() < 2**31 - 1 else np.int64
    total = csr.totals.sum(dtype=float)
    ones = np.ones(1, width)
    suits_parallel = total <= min(MOST_PARALLEL * distinct, limits.ARCS)
    if total == len(csr.targets):
        csr = replace(csr, weights=ones)
        return csr if suits_parallel else csr.merged()
    if not suits_parallel:
        return replace(csr, weights=csr.weights.astype(width, copy=False))
    before = np.zeros(len(csr.weights) + 1, np.uint32)
    np.cumsum(csr.weights, dtype=np.uint32, out=before[1:])
    parts = slices(len(csr.targets), BATCH)
    targets = np.concatenate([csr.targets[part].repeat(csr.weights[part]) for part in parts])
    return replace(csr, offsets=before[csr.offsets], targets=targets, weights=ones)

"""From edge rows to a Graph, batch by batch. The order of the rows never shows in the result."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparkcg.errors import InputError
from sparkcg.graph import MOST_PARALLEL, Csr, Graph, GraphInfo
from sparkcg.ids import Ids
from sparkcg.kernels.data import Array
from sparkcg.readers import limits
from sparkcg.readers.building.sorting import Keyed, Runs, keys_of, run_length
from sparkcg.readers.building.weights import FixedPoint
from sparkcg.readers.edges import BATCH, Direction, EdgeList
from sparkcg.support import memory
from sparkcg.support.parallel import ahead, slices


class Built(NamedTuple):
    graph: Graph
    zero_weights: int  # rows dropped for that
    repeats: int  # rows merged into another


class _Arcs(NamedTuple):
    sources: Array
    targets: Array
    weights: Array | None
    self_loops: int
    zero_weights: int


@dataclass
class _Rows:
    """The rows as arcs: without self-loops and zero weights, and both ways where undirected."""

    edges: EdgeList
    direction: Direction
    reverse: bool
    self_loops: int = 0  # this and the next are counted by `sorted_runs`
    zero_weights: int = 0

    def arcs(self, rows: slice) -> _Arcs:
        sources, targets = self.edges.ends.of(rows)
        if self.reverse:
            sources, targets = targets, sources
        weights = None if self.edges.weights is None else self.edges.weights[rows]
        is_tie = sources != targets
        kept = is_tie if weights is None else is_tie & (weights > 0)
        back = kept & self._go_both_ways(rows)
        ties = int(np.count_nonzero(is_tie))
        return _Arcs(
            np.concatenate([sources[kept], targets[back]]),
            np.concatenate([targets[kept], sources[back]]),
            None if weights is None else np.concatenate([weights[kept], weights[back]]),
            self_loops=len(sources) - ties,
            zero_weights=ties - int(np.count_nonzero(kept)),
        )

    def _go_both_ways(self, rows: slice) -> Array | bool:
        if not self.direction.directed:
            return not self.edges.is_mirrored
        return False if self.direction.both_ways is None else self.direction.both_ways[rows]

    def _parts(self) -> list[slice]:
        return slices(self.edges.ends.rows, run_length(self.edges.ends.rows))

    def weights_into(self) -> Iterator[tuple[Array, Array]]:
        for arcs in ahead(self.arcs, self._parts()):
            assert arcs.weights is not None
            yield arcs.targets, arcs.weights

    def sorted_runs(self, fixed: FixedPoint | None) -> Iterator[Keyed]:
        def run(rows: slice) -> tuple[Keyed, int, int]:
            sources, targets, weights, self_loops, zero_weights = self.arcs(rows)
            if fixed and weights is not None:
                weights = fixed.of(targets, weights)
            return Keyed(keys_of(sources, targets), weights).sorted(), self_loops, zero_weights

        for arcs, self_loops, zero_weights in ahead(run, self._parts()):
            self.self_loops += self_loops
            self.zero_weights += zero_weights
            yield arcs


def build_graph(edges: EdgeList, direction: Direction, *, reverse: bool) -> Built:
    nodes = len(edges.ends.ids)
    weighted = edges.weights is not None
    per_edge = 1 if direction.directed else 2
    if nodes == 0:
        raise InputError("The graph is empty: it has no nodes and no edges.")
    most_arcs = edges.ends.rows * (1 if edges.is_mirrored else per_edge)
    limits.check_size(nodes, most_arcs)
    needed = 12 * nodes + most_arcs * (8 if weighted else 4)
    memory.require(needed, "Building this graph", "Use a driver with more memory.")

    rows = _Rows(edges, direction, reverse)
    fixed = FixedPoint(rows.weights_into, nodes) if weighted else None
    runs = Runs(rows.sorted_runs(fixed))
    arcs = len(runs)
    add_repeats = edges.duplicates == "sum"
    csr, distinct = _assemble(edges.ends.ids, runs, fixed, direction, add_repeats)
    del runs
    info = GraphInfo(
        nodes=nodes,
        edges=distinct // per_edge,
        rows=edges.ends.rows,
        self_loops=rows.self_loops,
        directed=direction.directed,
        weighted=weighted,
    )
    graph = Graph(info, _in_fastest_form(csr, distinct))
    return Built(graph, rows.zero_weights, (arcs - distinct) // per_edge)


class _Block(NamedTuple):
    """The arcs of some consecutive nodes. The first and the last may have more in other blocks."""

    nodes: slice
    offsets: Array
    targets: Array
    weights: Array | None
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
    return _Block(slice(first, last + 1), offsets, keys.astype(np.uint32), weights, distinct)


def _assemble(
    ids: Ids, runs: Runs, fixed: FixedPoint | None, direction: Direction, add_repeats: bool
) -> tuple[Csr, int]:
    """The graph, and how many of its arcs are distinct."""
    offsets = np.zeros(len(ids) + 1, np.uint32)
    totals = np.zeros(len(ids), np.int64)
    targets = np.empty(len(runs), np.uint32)  # what merged repeats leave untouched takes no memory
    weights = np.empty(len(runs), fixed.width) if fixed else np.empty(0, np.int32)
    units, unit = (fixed.units, fixed.unit) if fixed else (None, 1.0)
    filled = distinct = 0
    for block in ahead(lambda keys: _block(runs.between(*keys), add_repeats), runs.ranges()):
        place = slice(filled, filled + len(block.targets))
        filled = place.stop
        distinct = distinct + block.distinct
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
    return Csr(ids, offsets, targets[:filled], weights[:filled], totals, units, unit), distinct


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

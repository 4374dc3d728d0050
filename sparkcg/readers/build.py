"""From edge rows to a Graph. The order of the rows never shows in the result."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sparkcg.errors import InputError
from sparkcg.graph import Graph, GraphInfo
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.weights import to_fixed_point


def build_graph(edges: EdgeList, *, directed: bool, reverse: bool, sum_duplicates: bool) -> Graph:
    ids, sources, targets = _number_nodes(edges)
    if len(ids) == 0:
        raise InputError("The graph is empty: it has no nodes and no edges.")
    if reverse:
        sources, targets = targets, sources
    loops = sources == targets
    ties = ~loops if edges.weights is None else ~loops & (edges.weights > 0)
    sources, targets = sources[ties], targets[ties]
    given = None if edges.weights is None else edges.weights[ties]
    if not directed:
        sources, targets = np.concatenate([sources, targets]), np.concatenate([targets, sources])
        given = None if given is None else np.concatenate([given, given])

    weights, units = np.ones(len(sources), np.int64), None
    if given is not None and len(given):
        weights, units = to_fixed_point(given, targets, len(ids))
    arcs, arc_of_row = np.unique(sources * len(ids) + targets, return_inverse=True)
    merged = np.zeros(len(arcs), np.int64)
    (np.add if sum_duplicates else np.maximum).at(merged, arc_of_row, weights)
    sources, targets = np.divmod(arcs, len(ids))
    totals = np.zeros(len(ids), np.int64)
    np.add.at(totals, targets, merged)
    if (merged == 1).all():
        merged = np.ones(1, np.int64)

    info = GraphInfo(
        nodes=len(ids),
        edges=len(arcs) if directed else len(arcs) // 2,
        rows=len(loops),
        self_loops=int(loops.sum()),
        directed=directed,
        weighted=edges.weights is not None,
    )
    offsets = np.searchsorted(sources, np.arange(len(ids) + 1)).astype(np.uint32)
    width = np.int32 if totals.max() < 2**31 else np.int64
    return Graph(info, ids, offsets, targets.astype(np.uint32), merged.astype(width), totals, units)


def _number_nodes(edges: EdgeList) -> tuple[NDArray[Any], NDArray[np.int64], NDArray[np.int64]]:
    columns = [edges.sources, edges.targets] + ([] if edges.nodes is None else [edges.nodes])
    encoded = pc.dictionary_encode(pa.concat_arrays(columns))
    names = encoded.dictionary.to_pylist()
    # Integers sort by value even when they come as text, so their type does not change results.
    keys = [int(name) for name in names] if all(map(_is_integer, names)) else names
    order = sorted(range(len(names)), key=keys.__getitem__)
    numbers = np.empty(len(names), np.int64)
    numbers[order] = np.arange(len(names))
    ids = np.array(keys if edges.ids_are_text else names, dtype=object)[order]
    if len(ids) and isinstance(ids[0], int) and ids[0] >= -(2**63) and ids[-1] < 2**63:
        ids = ids.astype(np.int64)
    ends = numbers[encoded.indices.to_numpy()]
    rows = len(edges.sources)
    return ids, ends[:rows], ends[rows : 2 * rows]


def _is_integer(name: int | str) -> bool:
    try:
        return str(int(name)) == str(name)
    except ValueError:
        return False

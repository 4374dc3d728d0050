"""Edges from Python objects: networkx graphs, SciPy sparse matrices and lists of pairs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sparkcg.errors import InputError, counted, unknown
from sparkcg.ids import Ids
from sparkcg.readers import limits
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.edges import Direction, EdgeList, Ends
from sparkcg.readers.numbers import checked_weights
from sparkcg.readers.options import ReadOptions, used_by, wants_no_weights

if TYPE_CHECKING:
    import networkx
    from scipy.sparse import sparray

_EXAMPLES = {"example:karate": "karate_club_graph", "example:lesmis": "les_miserables_graph"}


def read_example(name: str, options: ReadOptions) -> EdgeList:
    if name not in _EXAMPLES:
        raise unknown("example", name, _EXAMPLES)
    import networkx

    return read_networkx(getattr(networkx, _EXAMPLES[name])(), options, name)


def read_networkx(
    graph: networkx.Graph,
    options: ReadOptions,
    name: str = "The networkx graph",
    *,
    untyped: bool = False,
    keys: Sequence[str] = ("weight",),
    defaults: Mapping[str, object] | None = None,
) -> EdgeList:
    rows = list(graph.edges(data=True))
    edges = EdgeList(number_objects(rows, graph.nodes, untyped=untyped))
    # Which end of an undirected edge comes first is an accident, so --directed gets both arcs.
    both_ways = None if graph.is_directed() else np.ones(len(rows), bool)
    edges.direction = Direction(graph.is_directed(), "as it declares", both_ways)
    if wants_no_weights(options):
        return edges
    present = {str(key): key for *_, attributes in rows for key in attributes}
    wanted = [str(options["weight"])] if "weight" in options else keys
    by_spelling = {text.lower(): key for text, key in present.items()} | present
    spellings = [text for each in wanted for text in (each, each.lower())]
    key = next((by_spelling[text] for text in spellings if text in by_spelling), None)
    if key is not None:
        default = (defaults or {}).get(key)
        values = [attributes.get(key, default) for *_, attributes in rows]
        edges.weights = checked_weights(values, lambda row: f"{name}, edge {rows[row][:2]}")
        edges.weights_from = f"the attribute {key}"
    elif "weight" in options:
        has = ", ".join(present) or "none"
        raise InputError(f"{name} has no edge attribute {wanted[0]!r} for --weight. It has: {has}.")
    return edges


def read_sparse(matrix: sparray, options: ReadOptions, name: str = "The matrix") -> EdgeList:
    """Entry (i, j) is the weight of the arc from i to j."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} has the shape {matrix.shape}; an adjacency matrix is square.")
    limits.check_declared(name, matrix.shape[0], matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.eliminate_zeros()
    rows, columns, values = entries.row, entries.col, entries.data
    weights = None
    if not wants_no_weights(options):
        weights = checked_weights(values, lambda at: f"{name}, entry ({rows[at]}, {columns[at]})")
    symmetric = (entries.tocsr() != entries.T.tocsr()).nnz == 0
    # A symmetric matrix holds each tie twice, which must not count as a repeated row.
    kept = rows <= columns if symmetric and not options.get("directed") else slice(None)
    sources, targets = rows[kept].astype(np.uint32), columns[kept].astype(np.uint32)
    ends = Ends(Ids(np.arange(matrix.shape[0])), sources, targets)
    reason = f"the matrix is {'' if symmetric else 'not '}symmetric"
    edges = EdgeList(ends, direction=Direction(not symmetric, reason))
    if weights is not None and (weights != 1).any():
        edges.weights, edges.weights_from = weights[kept], "its entries"
    return edges


def _is_null(node: object) -> bool:
    if isinstance(node, float | np.floating):
        return bool(np.isnan(node))
    return node is None or type(node).__name__ in ("NAType", "NaTType")


def read_pairs(pairs: Iterable[Any], options: ReadOptions) -> EdgeList:
    """(source, target) or (source, target, weight), where a dict may hold the weight."""
    rows = pairs.tolist() if isinstance(pairs, np.ndarray) else list(pairs)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, tuple | list) or len(row) not in (2, 3) or len(row) != len(rows[0]):
            raise InputError(
                f"Item {number} of the list is {row!r:.60}. Every item must be (source, target), "
                "or every item (source, target, weight)."
            )
    if nulls := sum(any(map(_is_null, row[:2])) for row in rows):
        raise InputError(f"The list has a null id in {counted(nulls, 'row')}. Drop them first.")
    try:
        edges = EdgeList(number_objects(rows))
    except TypeError as error:
        raise InputError(f"Node ids must be hashable: {error}.") from error
    if rows and len(rows[0]) == 3 and not wants_no_weights(options):
        values = [row[2] for row in rows]
        if all(isinstance(value, Mapping) for value in values):
            values = [value.get(options.get("weight", "weight")) for value in values]
            if "weight" not in options and values.count(None) == len(values):
                return edges
        elif str(options.get("weight", 3)) != "3":
            used_by("a list of plain triples", [], options)
        edges.weights = checked_weights(values, lambda row: f"Item {row + 1} of the list")
        edges.weights_from = "the third item"
    elif "weight" in options and not wants_no_weights(options):
        raise InputError("The list holds pairs, so it has no weights. Leave out weight=.")
    return edges

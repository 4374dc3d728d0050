"""Edges from Python objects: networkx graphs and lists of pairs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sparkcg.errors import InputError, counted, unknown
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.numbers import checked_weights
from sparkcg.readers.options import ReadOptions, used_by, wants_no_weights
from sparkcg.readers.records import Records

if TYPE_CHECKING:
    import networkx

_EXAMPLES = {"example:karate": "karate_club_graph", "example:lesmis": "les_miserables_graph"}


def read_example(name: str, options: ReadOptions) -> EdgeList:
    if name not in _EXAMPLES:
        raise unknown("example", name, _EXAMPLES)
    import networkx

    return read_networkx(getattr(networkx, _EXAMPLES[name])(), options, name)


def read_networkx(
    graph: networkx.Graph, options: ReadOptions, name: str = "The networkx graph"
) -> EdgeList:
    records = Records(name, options)
    records.directed = graph.is_directed()
    for node, attributes in graph.nodes(data=True):
        records.add_node(node, attributes if options.get("labels") else {})
    # Which end of an undirected edge comes first is an accident, so --directed gets both arcs.
    for source, target, attributes in graph.edges(data=True):
        records.add_edge(source, target, attributes, None if records.directed else "mutual")
    return records.edges(untyped=False)


def _is_null(node: object) -> bool:
    if isinstance(node, float | np.floating):
        return bool(np.isnan(node))
    return node is None or type(node).__name__ in ("NAType", "NaTType")


def read_pairs(pairs: Iterable[Any], options: ReadOptions) -> EdgeList:
    """(source, target) or (source, target, weight), where a dict may hold the weight."""
    rows = list(pairs)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, tuple | list) or len(row) not in (2, 3) or len(row) != len(rows[0]):
            raise InputError(
                f"Item {number} of the list is {row!r:.60}. Every item must be (source, target), "
                "or every item (source, target, weight). Give a matrix as a NumPy array."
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
        edges.weights = checked_weights(values, lambda row: f"Item {row + 1} of the list", options)
        edges.weights_from = "the third item"
    elif "weight" in options and not wants_no_weights(options):
        raise InputError("The list holds pairs, so it has no weights. Leave out weight=.")
    return edges

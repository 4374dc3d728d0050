"""Edges from Python objects: networkx and igraph graphs, and lists of pairs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from sparkcg.errors import InputError, counted, logger_for, unknown
from sparkcg.readers.building.objects import is_null, number_objects
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions, missing_codes, used_by, wants_no_weights
from sparkcg.readers.records import Records
from sparkcg.readers.weight_column import checked_weights

if TYPE_CHECKING:
    import networkx

log = logger_for(__name__)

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


def read_igraph(graph: Any, options: ReadOptions) -> EdgeList:
    """Its nodes go by name, if they have names."""
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    if len({*names} - {None}) < len(names):
        raise InputError("The igraph graph has names that are shared or missing. Mend them.")
    return read_networkx(
        graph.to_networkx(vertex_attr_hashable="name"), options, "The igraph graph"
    )


def read_pairs(pairs: Iterable[Any], options: ReadOptions) -> EdgeList:
    """(source, target) or (source, target, weight), where a dict may hold the weight."""
    rows = list(pairs)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, tuple | list) or len(row) not in (2, 3) or len(row) != len(rows[0]):
            raise InputError(
                f"Item {number} of the list is {row!r:.60}. Every item must be (source, target), "
                "or every item (source, target, weight). Give a matrix as a NumPy array."
            )
    numbers, without_ties = _sorted_out(rows, missing_codes(options))
    ties = [rows[number] for number in numbers]
    try:
        edges = EdgeList(number_objects(ties, dict.fromkeys(without_ties)))
    except TypeError as error:
        raise InputError(f"Node ids must be hashable: {error}.") from error
    values = _weights_of(ties, options)
    if values is not None:
        edges.weights = checked_weights(
            values, lambda row: f"Item {numbers[row] + 1} of the list", options
        )
        edges.weights_from = "the third item"
    return edges


def _sorted_out(rows: list[Any], codes: set[str]) -> tuple[list[int], list[object]]:
    """The positions of the rows that are ties, and the people in the other rows."""

    def is_nobody(node: object) -> bool:
        return is_null(node) or (bool(codes) and str(node) in codes)

    numbers = []
    without_ties: list[object] = []
    for number, (source, target, *weight) in enumerate(rows):
        if is_nobody(source) or is_nobody(target) or (codes and codes & set(map(str, weight))):
            without_ties += [end for end in (source, target) if not is_nobody(end)]
        else:
            numbers.append(number)
    if len(numbers) < len(rows):
        dropped = counted(len(rows) - len(numbers), "item")
        log.warning("Dropped %s with a null or missing end, and kept the people in them.", dropped)
    return numbers, without_ties


def _weights_of(ties: list[Any], options: ReadOptions) -> list[object] | None:
    if wants_no_weights(options):
        return None
    if not ties or len(ties[0]) == 2:
        if "weight" in options:
            raise InputError("The list holds pairs, so it has no weights. Leave out --weight.")
        return None
    values = [tie[2] for tie in ties]
    if all(isinstance(value, Mapping) for value in values):
        values = [value.get(options.get("weight", "weight")) for value in values]
        has_none = "weight" not in options and values.count(None) == len(values)
        return None if has_none else values
    if str(options.get("weight", 3)) != "3":
        used_by("a list of plain triples", ["missing", "layout"], options)
    return values

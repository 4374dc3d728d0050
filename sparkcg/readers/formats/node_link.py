"""JSON with a list of nodes and a list of edges.

networkx, D3, Cytoscape, graphology, Kumu, Neo4j and JSON Graph Format differ only in what they
call the two lists, and in where an item keeps its id, its ends and its attributes.
"""

import json
import re
from typing import Any

from sparkcg.errors import InputError
from sparkcg.readers.building.objects import plain_id
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.doubts.ids import refuse_lists, several_in_a_cell
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.formats.json_records import is_json_lines
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.records import Records, kind_of
from sparkcg.readers.sources.content import Content, parsing

Item = dict[str, Any]

_EDGES = ("links", "edges", "connections")
_IDS = ("id", "key", "name")
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("start", "end"))
_ATTRIBUTES = ("data", "attributes", "metadata", "properties")


def has_usual_ends(head: bytes) -> bool:
    """Whether a list's first items are a graph's, or else just the rows of a table."""
    keys = {key.decode() for key in re.findall(rb'"(\w+)"\s*:', head)}
    return any(keys.issuperset(ends) for ends in (*_ENDS, ["id", "data"], ["id", "labels"]))


def read_node_link(content: Content, options: ReadOptions) -> EdgeList:
    graph = _graph_in(content)
    nodes, ties = _nodes_and_ties(content, graph)
    lists = (tie[key] for tie in ties for key in _keys_of_ends(tie) or ())
    if not nodes and (cell := next((end for end in lists if isinstance(end, list)), None)):
        raise several_in_a_cell(content.name, cell)  # a listed node may be a tuple, though
    given_ends = [end for tie in ties for end in _take_ends(content, tie)]
    ids = _ids_of(nodes, set(given_ends))
    ends = _as_ids(given_ends, ids, has_ids=any(map(_id_in, nodes)))

    records = Records(content.name, options, ("weight", "value"))
    declared = _is_directed(graph)
    own_directions = list(map(_is_directed, ties))
    records.directed = bool(declared)
    for node, attributes in zip(ids, nodes, strict=True):
        records.add_node(node, attributes)
    for number, tie in enumerate(ties):
        source, target = ends[2 * number : 2 * number + 2]
        records.add_edge(source, target, tie, kind_of(own_directions[number]))
    edges = records.edges()
    if not nodes:
        refuse_lists(content.name, edges.rows())
    if declared is None and set(own_directions) <= {None}:
        edges.direction = None
    return edges


def _graph_in(content: Content) -> Item:
    with parsing(content, "JSON"):
        if is_json_lines(content):
            document = [json.loads(line) for line in content.held.splitlines() if line.strip()]
        else:
            document = json.loads(content.held)
    if not isinstance(document, dict):
        return {"elements": document}
    if _keys_of_ends(document):  # JSON Lines of one line
        return {"elements": [document]}
    if isinstance(graphs := document.get("graphs"), list):
        if len(graphs) != 1:
            raise InputError(f"{content.name} holds {len(graphs)} graphs. Keep one.")
        document["graph"] = graphs[0]
    if isinstance(inner := document.get("graph"), dict):
        is_json_graph_format = "edges" in inner  # there, a graph is directed unless it says no
        document = ({"directed": True} if is_json_graph_format else {}) | document | inner
    if isinstance(inner := document.get("elements"), dict):
        document |= inner
    return document


def _nodes_and_ties(content: Content, graph: Item) -> tuple[list[Item], list[Item]]:
    nodes = graph.get("nodes", graph.get("elements", []))
    if isinstance(nodes, dict) and all(isinstance(node, dict) for node in nodes.values()):
        nodes = [node | {"id": key} for key, node in nodes.items()]
    elif isinstance(nodes, dict) and "nodes" not in graph:
        nodes = []
    items = _items(content, nodes)
    if key := next((key for key in _EDGES if key in graph), None):
        return items, _items(content, graph[key])
    ties = [item for item in items if _keys_of_ends(item)]  # one list holds both
    if not ties:
        raise _not_node_link(content)
    others = [item for item in items if not _keys_of_ends(item)]
    if any(key in item for item in others for keys in _ENDS[:3] for key in keys):
        raise _not_node_link(content)  # an edge with one end
    return others, ties


def _items(content: Content, listed: object) -> list[Item]:
    """Each with its attributes brought up to its own level."""
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise _not_node_link(content)
    for item in listed:
        for key in _ATTRIBUTES:
            if isinstance(item.get(key), dict):
                item.update(item.pop(key) | item)
    return listed


def _ids_of(nodes: list[Item], ends: set[str]) -> list[str]:
    """Their own ids, or their labels if the ends are those, or else their positions."""
    positions = list(map(str, range(len(nodes))))
    ids = [_id_in(node) or position for node, position in zip(nodes, positions, strict=True)]
    labels = [str(node.get("label")) for node in nodes]
    if ends <= set(labels) and not ends <= set(ids):
        ids = labels
    return ids if len(set(ids)) == len(ids) else positions


def _id_in(node: Item, keys: tuple[str, ...] = _IDS) -> str | None:
    return next((_as_text(node[key]) for key in keys if key in node), None)


def _as_text(node: object) -> str:
    return str(plain_id(node) if isinstance(node, float) else node)


def _keys_of_ends(item: Item) -> tuple[str, str] | None:
    return next((keys for keys in _ENDS if all(key in item for key in keys)), None)


def _take_ends(content: Content, tie: Item) -> list[str]:
    """After a layout, D3 has put the whole node in place of its id."""
    values = [tie.pop(key) for key in _keys_of_ends(tie) or ()]
    ends = [
        _id_in(value, (*_IDS, "index")) if isinstance(value, dict) else _as_text(value)
        for value in values
        if value is not None
    ]
    found = [end for end in ends if end is not None]
    if len(found) != 2:
        raise _not_node_link(content)
    return found


def _as_ids(ends: list[str], ids: list[str], *, has_ids: bool) -> list[str]:
    """Ends that are no ids may be positions in the list of nodes, from 0 or from 1."""
    if set(ends) <= set(ids) or not all(map(is_whole_number, ends)):
        return ends
    positions = list(map(int, ends))
    # Among ids that are numbers, an end that is one too high is more likely a slip.
    may_count_from_one = not (has_ids and all(map(is_whole_number, ids)))
    for first in (0, 1) if may_count_from_one else (0,):
        if first <= min(positions) and max(positions) < first + len(ids):
            return [ids[position - first] for position in positions]
    return ends


def _is_directed(item: Item) -> bool | None:
    """As a graph or an edge declares, if it does."""
    if isinstance(item.get("directed"), bool):
        return bool(item["directed"])
    if isinstance(item.get("undirected"), bool):
        return not item["undirected"]
    settings = item.get("options")
    word = settings.get("type") if isinstance(settings, dict) else item.get("direction")
    words = {"directed": True, "mixed": True, "undirected": False, "mutual": False}
    return words.get(word) if isinstance(word, str) else None


def _not_node_link(content: Content) -> InputError:
    return InputError(
        f"{content.name} is JSON, but not node-link: that has a list of nodes, and a list of "
        "links or edges that each have a source and a target."
    )

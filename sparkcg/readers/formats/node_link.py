"""Node-link JSON, as networkx, D3, Cytoscape and sigma.js write it."""

import json
from typing import Any

from sparkcg.errors import InputError
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.records import Records
from sparkcg.readers.sources.content import Content, parsing

Item = dict[str, Any]


def read_node_link(content: Content, options: ReadOptions) -> EdgeList:
    with parsing(content, "JSON"):
        document = json.loads(content.data)
    graph = document if isinstance(document, dict) else {"edges": document}
    for wrapper in ("elements", "graph"):
        graph = graph | graph[wrapper] if isinstance(graph.get(wrapper), dict) else graph
    listed = graph.get("nodes", [])
    if isinstance(listed, dict) and all(isinstance(node, dict) for node in listed.values()):
        listed = [node | {"id": key} for key, node in listed.items()]
    nodes, ties = _items(content, listed), _items(content, graph.get("links", graph.get("edges")))
    ends = [_take(content, tie, *keys) for tie in ties for keys in _ENDS]
    ids = [next((node[key] for key in _IDS if key in node), i) for i, node in enumerate(nodes)]
    if len(set(map(str, ids))) < len(ids):  # names need not be unique, if ends are positions
        ids = list(range(len(ids)))
    by_position = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if by_position and not set(map(str, ends)) <= set(map(str, ids)):
        ends = [ids[end] for end in ends]

    records = Records(content.name, options, ("weight", "value"))
    settings = graph["options"] if isinstance(graph.get("options"), dict) else {}
    records.directed = graph.get("directed") is True or settings.get("type") == "directed"
    for node, attributes in zip(ids, nodes, strict=True):
        records.add_node(str(node), attributes)
    for source, target, tie in zip(ends[::2], ends[1::2], ties, strict=True):
        records.add_edge(str(source), str(target), tie)
    edges = records.edges()
    if "directed" not in graph and "type" not in settings:
        edges.direction = None
    return edges


_IDS = ("id", "key", "name")
_ENDS = (("source", "from", "src"), ("target", "to", "dst"))


def _items(content: Content, listed: object) -> list[Item]:
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise _not_node_link(content)
    for item in listed:
        for key in ("data", "attributes"):
            if isinstance(item.get(key), dict):
                item.update(item.pop(key) | item)
    return listed


def _take(content: Content, tie: Item, *keys: str) -> Any:
    end = next((tie.pop(key) for key in keys if key in tie), None)
    if end is None or isinstance(end, dict):
        raise _not_node_link(content)
    return end


def _not_node_link(content: Content) -> InputError:
    return InputError(
        f"{content.name} is JSON, but not node-link: that has a list of nodes, and a list of "
        "links or edges that each have a source and a target."
    )

"""Graphs whose nodes and edges carry attributes. Only ids, ends, weights and labels are kept."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.readers.building.objects import number_objects
from sparkcg.readers.edges import Direction, EdgeList, not_used
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.weight_column import checked_weights

log = logger_for(__name__)

Attributes = Mapping[str, object]


def kind_of(is_directed: bool | None) -> str | None:
    """For `add_edge`. None leaves it to the graph."""
    if is_directed is None:
        return None
    return "directed" if is_directed else "undirected"


class Records:
    def __init__(self, name: str, options: ReadOptions, keys: Sequence[str] = ("weight",)) -> None:
        """`keys` are the attributes that hold the weight unless --weight names one, best first."""
        self.name = name
        self.options = options
        self.directed = False  # as the source declares
        self.defaults: dict[str, object] = {}  # for the edges' attributes
        self.labels: dict[Hashable, str | None] = {}  # of every node that is listed
        self.pairs: list[tuple[Hashable, Hashable]] = []
        self._undirected: list[bool] = []
        self._both_ways: list[bool] = []
        self._keys = [str(options["weight"])] if "weight" in options else list(keys)
        self._values: dict[str, dict[int, object] | None] = {}  # None if it is not wanted

    def add_node(self, node: Hashable, attributes: Attributes) -> None:
        texts = {str(key).lower(): value for key, value in attributes.items()}
        found = (texts.get(key) for key in ("label", "name"))
        labels = [text for value in found if value is not None and (text := str(value).strip())]
        # A label that repeats the id tells less than a name.
        self.labels[node] = min(labels, key=lambda label: label == str(node), default=None)

    def add_edge(
        self, source: Hashable, target: Hashable, attributes: Attributes, kind: str | None = None
    ) -> None:
        """`kind` is directed, undirected or mutual. --directed makes an undirected edge one arc."""
        kind = kind or ("directed" if self.directed else "undirected")
        for key, value in attributes.items():
            self._note(key)
            if (values := self._values[key]) is not None:
                values[len(self.pairs)] = value
        self.pairs.append((source, target))
        self._undirected.append(kind != "directed")
        one_way = kind == "directed" or (kind == "undirected" and self.options.get("directed"))
        self._both_ways.append(not one_way)

    def declare_default(self, key: str, value: object) -> None:
        """Every edge then has the attribute, even if none states it."""
        self.defaults[key] = value
        self._note(key)

    def _note(self, key: str) -> None:
        if key not in self._values:
            self._values[key] = {} if str(key).lower() in map(str.lower, self._keys) else None

    def edges(self, *, by_label: bool = False, untyped: bool = True) -> EdgeList:
        self._warn_of_unlisted_ends()
        nodes = list(self.labels)
        pairs = self.pairs
        telling = ((node, text) for node, text in self.labels.items() if text and text != str(node))
        if by_label or self.options.get("labels"):
            names = self._names()
            nodes = list(names.values())
            pairs = [(names[u], names[v]) for u, v in pairs]
        elif untyped and (named := next(telling, None)):
            log.warning("Nodes are named by id; with --labels, by label: %s is %r.", *named)
        edges = EdgeList(number_objects(pairs, nodes, untyped=untyped))
        directed = not all(self._undirected) if pairs else self.directed
        mixed = (
            "; its undirected edges count both ways" if directed and any(self._both_ways) else ""
        )
        edges.direction = Direction(
            directed, f"as it declares{mixed}", np.array(self._both_ways, bool)
        )
        if not wants_no_weights(self.options):
            self._add_weights(edges)
        keys = [key for key in map(str, self._values) if key != "_igraph_index"]
        unused = [key for key in keys if edges.weights_from != f"the attribute {key}"]
        edges.guesses += not_used("attributes of edges", unused)
        return edges

    def _warn_of_unlisted_ends(self) -> None:
        unlisted = {end: None for pair in self.pairs for end in pair if end not in self.labels}
        if self.labels and unlisted:
            log.warning(
                "%s has edges to %s that it does not list, such as %r. Each is read as a new node.",
                self.name,
                counted(len(unlisted), "node"),
                next(iter(unlisted)),
            )

    def _names(self) -> dict[Hashable, str]:
        if not any(self.labels.values()):
            log.warning("--labels is not used: no node of %s has a label or a name.", self.name)
        nodes = dict.fromkeys([*self.labels, *(node for pair in self.pairs for node in pair)])
        return told_apart(self.name, {node: self.labels.get(node) or str(node) for node in nodes})

    def _add_weights(self, edges: EdgeList) -> None:
        present = {str(key): key for key in self._values}
        by_spelling = {text.lower(): key for text, key in present.items()} | present
        spellings = [text for each in self._keys for text in (each, each.lower())]
        key = next((by_spelling[text] for text in spellings if text in by_spelling), None)
        if key is not None:
            given = self._values[key] or {}
            default = self.defaults.get(key)
            edges.weights = checked_weights(
                [given.get(row, default) for row in range(len(self.pairs))],
                lambda row: f"{self.name}, edge {self.pairs[row]}",
                self.options,
            )
            edges.weights_from = f"the attribute {key}"
        elif "weight" in self.options:
            raise InputError(
                f"{self.name} has no edge attribute {self._keys[0]!r} for --weight. "
                f"It has: {', '.join(present) or 'none'}."
            )


def told_apart(source: str, labels: dict[Hashable, str]) -> dict[Hashable, str]:
    """Two people of one name must not become one node."""
    uses = Counter(labels.values())
    shared = {node: f"{label} ({node})" for node, label in labels.items() if uses[label] > 1}
    if shared:
        example = next(iter(shared.values()))
        count = counted(len(shared), "node")
        log.warning("%s share their labels, so their ids are added, as in %r.", count, example)
    names = labels | shared
    if len(set(names.values())) < len(names):
        raise InputError(f"{source} has labels that cannot be told apart. Leave out --labels.")
    return names

"""The graph that everything runs on: CSR arrays, with nodes numbered in sorted order of ids."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

NodeId = int | str


@dataclass(frozen=True)
class GraphInfo:
    """What was read. `edges` counts distinct ties without self-loops, an undirected one once."""

    nodes: int
    edges: int
    rows: int
    self_loops: int
    directed: bool
    weighted: bool

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        direction = "directed" if self.directed else "undirected"
        weights = "weighted" if self.weighted else "unweighted"
        return f"{self.nodes:,} nodes, {self.edges:,} edges, {direction}, {weights}"


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A network, ready to run on. Make one with `read_graph`; only `info` is public.

    Node u influences ``_targets[_offsets[u]:_offsets[u + 1]]``, which are sorted and distinct.
    """

    info: GraphInfo
    _ids: NDArray[Any]  # int64, or objects: text, larger integers, or what networkx allows
    _offsets: NDArray[np.uint32]
    _targets: NDArray[np.uint32]
    _weights: NDArray[Any]  # int32 or int64, one an arc; a single 1 if every arc weighs 1
    _totals: NDArray[np.int64]  # the weight of all arcs into each node
    # None if the integer weights are exact and share one unit. Otherwise they are rounded, and
    # this is what one unit of an arc into each node stands for.
    _units: NDArray[np.float64] | None = None

    def __repr__(self) -> str:
        return f"<Graph: {self.info}>"

    @cached_property
    def _number_by_text(self) -> dict[str, int]:
        return {str(node): number for number, node in enumerate(self._ids.tolist())}


def node_ids(graph: Graph, numbers: Iterable[int]) -> list[NodeId]:
    ids: list[NodeId] = graph._ids[list(numbers)].tolist()
    return ids


def find_node(graph: Graph, node: object) -> int | None:
    """The number of a node, given by its id or by its id as text."""
    if isinstance(node, float) and node.is_integer():
        node = int(node)
    text = str(node)
    if graph._ids.dtype == object:
        return graph._number_by_text.get(text)
    try:
        number = int(np.searchsorted(graph._ids, np.int64(text)))
    except (ValueError, OverflowError):
        return None
    return number if number < len(graph._ids) and str(graph._ids[number]) == text else None

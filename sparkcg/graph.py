"""The graph that everything runs on: CSR arrays, with nodes numbered in sorted order of ids."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparkcg import memory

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
        """What `--format json` prints, with estimates of the memory that a run needs, in bytes."""
        arcs = self.edges * (1 if self.directed else 2)
        repeats = self.rows - self.self_loops > self.edges
        graph = 12 * self.nodes + arcs * (12 if self.weighted else 8 if repeats else 4)
        running = 3 * graph + memory.QUEUE_PER_NODE * self.nodes
        reading = memory.reading_bytes(self.rows, weighted=self.weighted)
        estimates = {
            "driver": memory.PYTHON_BYTES + max(reading, running),
            "executor_host": graph,
            "worker": memory.PYTHON_BYTES + memory.SCRATCH_PER_NODE * self.nodes,
            "snapshot": self.nodes * (8 if self.weighted else 4),
        }
        return asdict(self) | {"memory": estimates}

    def __str__(self) -> str:
        sizes = {name: memory.readable(size) for name, size in self.to_dict()["memory"].items()}
        return (
            f"Nodes:      {self.nodes:,}\n"
            f"Edges:      {self.edges:,}, {'' if self.directed else 'un'}directed, "
            f"{'' if self.weighted else 'un'}weighted\n"
            f"Rows:       {self.rows:,}\n"
            f"Self-loops: {self.self_loops:,}\n"
            f"Memory:     about {sizes['driver']} on the driver; on executors, "
            f"{sizes['executor_host']} a host and {sizes['worker']} a core;\n"
            f"            and {sizes['snapshot']} a snapshot, up to --memory"
        )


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
        return f"<Graph of {self.info.nodes:,} nodes and {self.info.edges:,} edges>"

    @cached_property
    def _number_by_text(self) -> dict[str, int]:
        return {str(node): number for number, node in enumerate(self._ids.tolist())}


def node_ids(graph: Graph, numbers: Iterable[int]) -> list[NodeId]:
    ids: list[NodeId] = graph._ids[list(numbers)].tolist()
    return ids


def find_nodes(graph: Graph, nodes: Sequence[object]) -> NDArray[np.int64]:
    """Like `find_node` for many, with -1 for those that are not there."""
    known = graph._number_by_text if 10 * len(nodes) > len(graph._ids) else {}
    found = (
        None
        if node is None
        else known[text]
        if (text := str(node)) in known
        else find_node(graph, node)
        for node in nodes
    )
    return np.array([-1 if number is None else number for number in found], np.int64)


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

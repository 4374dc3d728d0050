"""The graph that everything runs on: CSR arrays, with nodes numbered in sorted order of ids."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.support import memory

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
        repeats = self.rows - self.self_loops > self.edges
        graph = 12 * self.nodes + arc_count(self) * (12 if self.weighted else 8 if repeats else 4)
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


@dataclass(frozen=True, eq=False)
class Ids:
    """The nodes' ids in sorted order. A node's number is its position."""

    values: Array  # int64, or objects: text, larger integers, or what networkx allows

    def of(self, numbers: Iterable[int]) -> list[NodeId]:
        ids: list[NodeId] = self.values[list(numbers)].tolist()
        return ids

    def find(self, node: object) -> int | None:
        """The number of a node, given by its id or by its id as text."""
        text = str(int(node) if isinstance(node, float) and node.is_integer() else node)
        if self.values.dtype == object:
            return self._number_by_text.get(text)
        try:
            number = int(np.searchsorted(self.values, np.int64(text)))
        except (ValueError, OverflowError):
            return None
        return number if number < len(self.values) and str(self.values[number]) == text else None

    def find_all(self, nodes: Sequence[object]) -> Array:
        """Like `find`, with -1 for those that are not there."""
        known = self._number_by_text if 10 * len(nodes) > len(self.values) else {}
        found = (known[str(node)] if str(node) in known else self.find(node) for node in nodes)
        return np.array([-1 if number is None else number for number in found], np.int64)

    @cached_property
    def _number_by_text(self) -> dict[str, int]:
        return {str(node): number for number, node in enumerate(self.values.tolist())}


class Arcs(NamedTuple):
    """Rows of an edge table, with nodes as numbers."""

    src: Array
    dst: Array
    weight: Array  # relative to the other arcs into the same node


@dataclass(frozen=True, eq=False)
class Csr:
    """Node u influences ``targets[offsets[u]:offsets[u + 1]]``, which are sorted.

    Where weights are few and small, an arc stands as often as it weighs, which is faster.
    """

    ids: Ids
    offsets: Array  # uint32
    targets: Array  # uint32
    weights: Array  # int32 or int64, one an arc; a single 1 if every arc weighs 1
    totals: Array  # int64: the weight of all arcs into each node
    # None if the integer weights are exact and share one unit. Otherwise they are rounded, and
    # this is what one unit of an arc into each node stands for.
    units: Array | None = None

    def merged(self) -> Csr:
        """The same graph with each arc once."""
        is_first = np.ones(len(self.targets) + 1, bool)
        is_first[1:-1] = self.targets[1:] != self.targets[:-1]
        is_first[self.offsets] = True
        if is_first.all():
            return self
        firsts = np.flatnonzero(is_first)
        return replace(
            self,
            offsets=np.searchsorted(firsts, self.offsets).astype(np.uint32),
            targets=self.targets[firsts[:-1]],
            weights=np.diff(firsts).astype(self.weights.dtype),
        )

    def arcs(self) -> Arcs:
        merged = self.merged()
        sources = np.repeat(np.arange(len(self.totals)), np.diff(merged.offsets))
        weights = np.broadcast_to(merged.weights, len(sources)).astype(np.int64)
        return Arcs(sources, merged.targets.astype(np.int64), weights)


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A network, ready to run on. Make one with `read_graph`; only `info` is public."""

    info: GraphInfo
    _csr: Csr

    def __repr__(self) -> str:
        return f"<Graph of {self.info.nodes:,} nodes and {self.info.edges:,} edges>"


def csr_of(graph: Graph) -> Csr:
    """The package's one way in."""
    return graph._csr


def arc_count(info: GraphInfo) -> int:
    return info.edges * (1 if info.directed else 2)

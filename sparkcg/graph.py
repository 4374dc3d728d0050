"""The graph that everything runs on: CSR arrays, with nodes numbered in sorted order of ids."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sparkcg.ids import Ids, NodeId
from sparkcg.kernels.data import Array
from sparkcg.storage import locate
from sparkcg.storage.origin import FromSession
from sparkcg.storage.replaceable import check_replaceable_by_graph
from sparkcg.support import memory
from sparkcg.support.arrow import as_arrow
from sparkcg.support.parallel import slices

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["Arcs", "Csr", "Graph", "GraphInfo", "Ids", "NodeId", "arc_count", "csr_of"]

# With up to this many arcs for each distinct one, parallel arcs are faster than weights.
MOST_PARALLEL = 1.25


@dataclass(frozen=True)
class GraphInfo:
    """What was read.

    Attributes:
        nodes: How many people there are.
        edges: The distinct ties without self-loops, an undirected one counted once.
        rows: The rows of edges in the source.
        self_loops: The rows that tie someone to themselves, which are dropped.
        directed: Whether influence runs only one way along a tie.
        weighted: Whether weights were read.
    """

    nodes: int
    edges: int
    rows: int
    self_loops: int
    directed: bool
    weighted: bool

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints, with estimates of the memory that a run needs, in bytes."""
        many_repeats = self.rows - self.self_loops > MOST_PARALLEL * self.edges
        graph = 12 * self.nodes + arc_count(self) * (
            12 if self.weighted else 8 if many_repeats else 4
        )
        # Reverse sampling turns a directed graph around, and needs a float for each weight.
        turned = (graph if self.directed else 0) + (8 * arc_count(self) if self.weighted else 0)
        running = graph + turned + memory.RUNNING_PER_NODE * self.nodes + memory.SETS_BYTES
        reading = memory.reading_bytes(
            self.rows, self.nodes, directed=self.directed, weighted=self.weighted
        )
        estimates = {
            "driver": memory.PYTHON_BYTES + max(reading, running),
            "executor_host": graph,
            "worker": memory.WORKER_BYTES + memory.SCRATCH_PER_NODE * self.nodes,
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
    # What an integer weight of 1 stands for. If the weights had to be rounded, that differs from
    # one target to the next, and `units` has it by node.
    units: Array | None = None
    unit: float = 1.0

    def _is_first(self) -> Array:
        """By arc, whether it differs from the one before. One more True follows the last."""
        is_first = np.ones(len(self.targets) + 1, bool)
        np.not_equal(self.targets[1:], self.targets[:-1], out=is_first[1:-1])
        is_first[self.offsets] = True
        return is_first

    def unweighted(self, *, directed: bool) -> Csr:
        """The same ties, each once and of weight 1."""
        is_first = self._is_first()
        repeats = np.flatnonzero(~is_first)
        offsets = self.offsets - repeats.searchsorted(self.offsets)
        targets = self.targets[is_first[:-1]] if len(repeats) else self.targets
        degrees = np.bincount(targets, minlength=len(self.totals)) if directed else np.diff(offsets)
        return Csr(self.ids, offsets.astype(np.uint32), targets, np.ones(1, np.int32), degrees)

    def merged(self) -> Csr:
        """The same graph with each arc once."""
        is_first = self._is_first()
        if is_first.all():
            return self
        parts = slices(len(is_first), 2**20)  # all at once, the positions would take 64 bits each
        firsts = np.concatenate(
            [(part.start + np.flatnonzero(is_first[part])).astype(np.uint32) for part in parts]
        )
        weights = np.empty(len(firsts) - 1, self.weights.dtype)
        np.subtract(firsts[1:], firsts[:-1], out=weights, casting="unsafe")
        offsets = np.searchsorted(firsts, self.offsets).astype(np.uint32)
        return replace(self, offsets=offsets, targets=self.targets[is_first[:-1]], weights=weights)

    def with_only(self, is_kept: Array, totals: Array) -> Csr:
        """Some of the arcs. `totals` has, by node, the weight of those that enter it."""
        offsets = self.offsets - np.flatnonzero(~is_kept).searchsorted(self.offsets)
        has_own_weights = len(self.weights) > 1 and is_kept.any()
        return replace(
            self,
            offsets=offsets.astype(np.uint32),
            targets=self.targets[is_kept],
            weights=self.weights[is_kept] if has_own_weights else self.weights[:1],
            totals=totals,
        )

    def arcs(self) -> Arcs:
        merged = self.merged()
        sources = np.repeat(np.arange(len(self.totals)), np.diff(merged.offsets))
        weights = np.broadcast_to(merged.weights, len(sources)).astype(np.int64)
        return Arcs(sources, merged.targets.astype(np.int64), weights)


@dataclass(frozen=True, eq=False, repr=False)
class Graph(FromSession):
    """A network, ready to run on. Make one with `read_graph`; `info` and `save` are public."""

    info: GraphInfo
    _csr: Csr

    def save(self, path: str | os.PathLike[str], *, spark: SparkSession | None = None) -> None:
        """Store the graph in a file that opens quickly wherever a graph is asked for.

        With `spark`, or the session that read the graph, the path may be a URL such as `hdfs:///g`.
        """
        from sparkcg.support import graph_file

        place = locate(path, self._source(spark))
        check_replaceable_by_graph(place)
        numbers = {
            name: each for name, each in vars(self._csr).items() if isinstance(each, np.ndarray)
        }
        numbers["unit"] = np.array([self._csr.unit])
        arrays = self._csr.ids.to_store() | {name: as_arrow(each) for name, each in numbers.items()}
        with place.replacing() as file:
            graph_file.write(file, asdict(self.info), arrays)

    def __repr__(self) -> str:
        return f"<Graph of {self.info.nodes:,} nodes and {self.info.edges:,} edges>"


def csr_of(graph: Graph) -> Csr:
    """The package's one way in."""
    return graph._csr  # noqa: SLF001


def arc_count(info: GraphInfo) -> int:
    return info.edges * (1 if info.directed else 2)

"""Degree and PageRank in GraphFrames."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sparkcg.engines.base import Job, Shared, split
from sparkcg.engines.centrality import pagerank_steps
from sparkcg.engines.spark import messages
from sparkcg.engines.spark.private import arrow_batches, is_connect
from sparkcg.engines.spark.remote import Entry
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Array, Network

if TYPE_CHECKING:
    import pyarrow as pa
    from graphframes import GraphFrame
    from pyspark.sql import DataFrame, SparkSession

    Scored = tuple[DataFrame, str]  # vertices, and the column of their scores

ARCS_PER_PARTITION = 2_000_000
# `pageRank` ignores weights but counts parallel edges, and is far quicker than Pregel. But it holds
# its edges in the heap as objects, so it gets only so many, and so many copies of the average arc.
MOST_IN_HEAP, MOST_COPIES = 2_000_000, 8


@dataclass(frozen=True)
class GraphFramesCentrality:
    spark: SparkSession
    described: Callable[[str, Callable[[], Array]], Array]
    entry_of: Callable[[Job[range, object]], Entry]
    name = "graphframes"

    def out_weights(self, shared: Shared) -> Array:
        from graphframes.lib import AggregateMessages as Messages
        from pyspark.sql import functions

        def compute() -> Scored:
            graph = self._graph(shared, _arcs, "src long, dst long, weight long")
            if len(Network(*shared.arrays).weights) == 1:
                return graph.outDegrees, "outDegree"
            total = functions.sum(Messages.msg).alias("score")
            return graph.aggregateMessages([total], sendToSrc=[Messages.edge["weight"]]), "score"

        return self._scores("Degree", shared, np.int64, compute)

    def pagerank(self, shared: Shared, damping: float) -> Array:
        from graphframes.lib import Pregel
        from pyspark.sql import functions

        network, steps = Network(*shared.arrays), pagerank_steps(damping)

        def with_parallel_edges() -> Scored:
            graph = self._graph(shared, _reversed_copies, "src long, dst long")
            ranked = graph.pageRank(resetProbability=1 - damping, maxIter=steps)
            ranked.edges.unpersist()
            return ranked.vertices, "pagerank"

        def with_pregel() -> Scored:
            pregel = self._graph(
                shared, _reversed_shares, "src long, dst long, weight double"
            ).pregel
            received = functions.coalesce(Pregel.msg(), functions.lit(0.0))
            if hasattr(pregel, "required_edge_columns"):  # from 0.12 it drops the others
                pregel = pregel.required_edge_columns("weight")
            return (
                pregel.setMaxIter(steps)
                .setUseLocalCheckpoints(True)  # a checkpoint folder would reconfigure the session
                .withVertexColumn("score", functions.lit(1.0), 1 - damping + damping * received)
                .sendMsgToDst(Pregel.src("score") * Pregel.edge("weight"))
                .aggMsgs(functions.sum(Pregel.msg()))
                .run()
            ), "score"

        few = network.totals.sum() <= min(MOST_IN_HEAP, MOST_COPIES * len(network.targets))
        return self._scores("PageRank", shared, float, with_parallel_edges if few else with_pregel)

    def _scores(
        self, name: str, shared: Shared, kind: type, compute: Callable[[], Scored]
    ) -> Array:
        def collect() -> Array:
            scores: Array = np.zeros(len(Network(*shared.arrays).totals), kind)
            frame, column = compute()
            try:
                for batch in arrow_batches(frame.select("id", column)):
                    scores[batch["id"].to_numpy()] = batch[column].to_numpy()
            finally:
                frame.unpersist()
            return scores

        return self.described(f"sparkcg: {name} in GraphFrames", collect)

    def _graph(
        self, shared: Shared, columns: Callable[[Worker, range], list[Array]], schema: str
    ) -> GraphFrame:
        """Executors make the edges from their copy of the graph, so no arc travels in a task."""
        from graphframes import GraphFrame

        spark, network = self.spark, Network(*shared.arrays)
        parts = split(range(len(network.targets)), 1 + len(network.targets) // ARCS_PER_PARTITION)
        entry = self.entry_of(Job(columns, shared, parts, "edges"))
        names = [column.split()[0] for column in schema.split(", ")]

        def edges(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            import pickle

            import pyarrow as pa

            for number in [n for batch in batches for n in batch.column(0).to_pylist()]:
                sent = messages.checked(entry(number), np.zeros(2, np.int64))
                table = pa.table(pickle.loads(b"".join(piece for _, piece in sent)), names=names)
                yield from table.to_batches(2**16)

        if not is_connect(spark):
            # Each of about 100 steps would run 200 tasks. A sibling session has its own settings.
            spark = spark.newSession()
            spark.conf.set("spark.sql.shuffle.partitions", str(len(parts)))
            spark.conf.set("spark.sql.adaptive.enabled", "false")
            if len(parts) > 1:  # Spark misjudges the vertices' size, and its heap runs out
                spark.conf.set("spark.sql.autoBroadcastJoinThreshold", "-1")
            spark.createDataFrame([], "id long")  # Pregel needs it active, and only this does so
        numbers, nodes = spark.range(0, len(parts), 1, len(parts)), len(network.totals)
        return GraphFrame(spark.range(0, nodes, 1, len(parts)), numbers.mapInArrow(edges, schema))


def _arcs(worker: Worker, arcs: range) -> list[Array]:
    offsets, targets, weights, *_ = worker.arrays
    numbers = np.arange(arcs.start, arcs.stop, dtype=np.uint32)
    sources = offsets.searchsorted(numbers, "right") - 1
    weights = np.broadcast_to(weights, len(targets))
    return [column.astype(np.int64) for column in (sources, targets[numbers], weights[numbers])]


def _reversed_copies(worker: Worker, arcs: range) -> list[Array]:
    sources, targets, weights = _arcs(worker, arcs)
    return [targets.repeat(weights), sources.repeat(weights)]


def _reversed_shares(worker: Worker, arcs: range) -> list[Array]:
    sources, targets, weights = _arcs(worker, arcs)
    return [targets, sources, weights / Network(*worker.arrays).totals[targets]]

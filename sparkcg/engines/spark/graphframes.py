"""Degree and PageRank in GraphFrames."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from sparkcg.engines.centrality import pagerank_steps, shares
from sparkcg.engines.spark.frames import is_connect, to_arrow
from sparkcg.graph import Arcs
from sparkcg.kernels.data import Array

if TYPE_CHECKING:
    import pyarrow as pa
    from graphframes import GraphFrame
    from pyspark.sql import DataFrame, SparkSession

    Scored = tuple[DataFrame, str]  # vertices, and the column of their scores

ARCS_PER_ROW = 500_000
# `pageRank` ignores weights but counts parallel edges. Up to this many copies of the average
# arc, repeating arcs is far cheaper than Pregel.
MOST_COPIES = 8


class GraphFramesCentrality:
    name = "graphframes"

    def __init__(
        self, spark: SparkSession, described: Callable[[str, Callable[[], Array]], Array]
    ) -> None:
        self._spark, self._described = spark, described

    def out_weights(self, nodes: int, arcs: Arcs) -> Array:
        from graphframes.lib import AggregateMessages as Messages
        from pyspark.sql import functions

        def compute() -> Scored:
            graph = self._graph(nodes, arcs)
            if (arcs.weight == 1).all():
                return graph.outDegrees, "outDegree"
            total = functions.sum(Messages.msg).alias("score")
            return graph.aggregateMessages([total], sendToSrc=[Messages.edge["weight"]]), "score"

        return self._scores("Degree", np.zeros(nodes, np.int64), compute)

    def pagerank(self, nodes: int, arcs: Arcs, damping: float) -> Array:
        from graphframes.lib import Pregel
        from pyspark.sql import functions

        steps = pagerank_steps(damping)

        def with_parallel_edges() -> Scored:
            src, dst = (np.repeat(ends, arcs.weight) for ends in arcs[:2])
            graph = self._graph(nodes, Arcs(src, dst, np.ones(len(src), np.int64)))
            ranked = graph.pageRank(resetProbability=1 - damping, maxIter=steps)
            ranked.edges.unpersist()
            return ranked.vertices, "pagerank"

        def with_pregel() -> Scored:
            graph = self._graph(nodes, arcs._replace(weight=shares(nodes, arcs)))
            received = functions.coalesce(Pregel.msg(), functions.lit(0.0))
            pregel = graph.pregel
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

        few_copies = arcs.weight.sum(dtype=float) <= MOST_COPIES * len(arcs.weight)
        compute = with_parallel_edges if few_copies else with_pregel
        return self._scores("PageRank", np.zeros(nodes), compute)

    def _scores(self, name: str, scores: Array, compute: Callable[[], Scored]) -> Array:
        def collect() -> Array:
            frame, column = compute()
            try:
                table = to_arrow(frame.select("id", column))
            finally:
                frame.unpersist()
            scores[table["id"].to_numpy()] = table[column].to_numpy()
            return scores

        return self._described(f"sparkcg: {name} in GraphFrames", collect)

    def _graph(self, nodes: int, arcs: Arcs) -> GraphFrame:
        from graphframes import GraphFrame

        # Arcs travel as a few binary rows: that is fast whatever the session's Arrow settings.
        def unpack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            import pyarrow as pa

            for batch in batches:
                for packed in batch.column(0).to_pylist():
                    yield pa.record_batch(pickle.loads(packed), names=["src", "dst", "weight"])

        rows = [
            (pickle.dumps([column[start : start + ARCS_PER_ROW] for column in arcs]),)
            for start in range(0, len(arcs.src), ARCS_PER_ROW)
        ]
        kind = "double" if arcs.weight.dtype == float else "long"
        spark, partitions = self._spark, max(1, len(rows))
        if not is_connect(spark):
            # Each of about 100 steps would run 200 tasks. A sibling session has its own settings.
            spark = spark.newSession()
            spark.conf.set("spark.sql.shuffle.partitions", str(partitions))
            spark.conf.set("spark.sql.adaptive.enabled", "false")
        edges = spark.createDataFrame(rows, "arcs binary").repartition(partitions)
        edges = edges.mapInArrow(unpack, f"src long, dst long, weight {kind}")
        return GraphFrame(spark.range(0, nodes, 1, partitions), edges)

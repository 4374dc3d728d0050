"""Degree and PageRank in GraphFrames."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sparkcg.engines.base import Job, split
from sparkcg.engines.centrality import pagerank_steps
from sparkcg.engines.shared import Shared
from sparkcg.engines.spark import messages
from sparkcg.engines.spark.allocation import is_one_process
from sparkcg.engines.spark.private import arrow_batches, is_connect
from sparkcg.engines.spark.remote import Entry
from sparkcg.engines.worker import Worker
from sparkcg.errors import EngineError, as_written
from sparkcg.kernels.data import Array, Network
from sparkcg.support.memory import parse_size

if TYPE_CHECKING:
    import pyarrow as pa
    from graphframes import GraphFrame
    from pyspark.sql import DataFrame, SparkSession

    Scored = tuple[DataFrame, str]  # vertices, and the column of their scores

ARCS_PER_PARTITION = 2_000_000
# `pageRank` ignores weights but counts parallel edges, and is far quicker than Pregel. But it holds
# its edges in the heap as objects, so it gets only so many.
SPARE_HEAP = 640 * 2**20
HEAP_PER_ARC = 200
MOST_COPIES = 8


@dataclass(frozen=True)
class GraphFramesCentrality:
    spark: SparkSession
    described: Callable[[str, Callable[[], Array]], Array]
    entry_of: Callable[[Job[range, object]], Entry]
    cores: Callable[[], int]
    name = "graphframes"

    def out_weights(self, shared: Shared) -> Array:
        from graphframes.lib import AggregateMessages as Messages
        from pyspark.sql import functions

        def compute(spark: SparkSession) -> Scored:
            graph = self._graph(spark, shared, _arcs, "src long, dst long, weight long")
            if len(Network(*shared.arrays).weights) == 1:
                return graph.outDegrees, "outDegree"
            total = functions.sum(Messages.msg).alias("score")
            return graph.aggregateMessages([total], sendToSrc=[Messages.edge["weight"]]), "score"

        return self._scores("Degree", shared, np.int64, compute)

    def pagerank(self, shared: Shared, damping: float) -> Array:
        from graphframes.lib import Pregel
        from pyspark.sql import functions

        network = Network(*shared.arrays)
        steps = pagerank_steps(damping)

        def with_parallel_edges(spark: SparkSession) -> Scored:
            # At each step GraphX copies a node's rank to every partition that has one of its arcs.
            # Most nodes have an arc in most partitions, so that work grows with their number.
            graph = self._graph(spark, shared, _reversed_copies, "src long, dst long", self.cores())
            ranked = graph.pageRank(resetProbability=1 - damping, maxIter=steps)
            _release(ranked.edges)
            return ranked.vertices, "pagerank"

        def with_pregel(spark: SparkSession) -> Scored:
            schema = "src long, dst long, weight double"
            pregel = self._graph(spark, shared, _reversed_shares, schema).pregel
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

        most_in_heap = (_heap(self.spark) - SPARE_HEAP) // HEAP_PER_ARC
        few = network.totals.sum() <= most_in_heap and has_few_copies(network)
        return self._scores("PageRank", shared, float, with_parallel_edges if few else with_pregel)

    def _scores(
        self, name: str, shared: Shared, kind: type, compute: Callable[[SparkSession], Scored]
    ) -> Array:
        def collect() -> Array:
            scores: Array = np.zeros(len(Network(*shared.arrays).totals), kind)
            with _sibling(self.spark, len(_parts(shared))) as spark:
                frame, column = compute(spark)
                try:
                    for batch in arrow_batches(frame.select("id", column)):
                        scores[batch["id"].to_numpy()] = batch[column].to_numpy()
                finally:
                    _release(frame)
            return scores

        return self.described(f"sparkcg: {name} in GraphFrames", collect)

    def _graph(
        self,
        spark: SparkSession,
        shared: Shared,
        columns: Callable[[Worker, range], list[Array]],
        schema: str,
        most_partitions: int | None = None,
    ) -> GraphFrame:
        """Executors make the edges from their copy of the graph, so no arc travels in a task."""
        from graphframes import GraphFrame

        parts = _parts(shared)
        nodes = len(Network(*shared.arrays).totals)
        entry = self.entry_of(Job(columns, shared, parts, "edges"))
        names = [column.split()[0] for column in schema.split(", ")]

        def edges(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            import pickle

            import pyarrow as pa

            for number in [n for batch in batches for n in batch.column(0).to_pylist()]:
                try:
                    sent = list(messages.checked(entry(number), np.zeros(2, np.int64)))
                except EngineError as error:
                    # Only the traceback's text reaches the driver, which needs the flags.
                    raise RuntimeError(as_written(error)) from None
                table = pa.table(pickle.loads(b"".join(piece for _, piece in sent)), names=names)
                yield from table.to_batches(2**16)

        partitions = min(len(parts), most_partitions or len(parts))
        vertices = spark.range(0, nodes, 1, partitions)
        numbers = spark.range(0, len(parts), 1, partitions)
        return GraphFrame(vertices, numbers.mapInArrow(edges, schema))


def has_few_copies(network: Network) -> bool:
    """`pageRank` ends by joining edges to edges, where m copies of an arc make m² rows."""
    copies = network.weights
    if len(copies) != len(network.targets):  # each weighs 1, and a heavier one is listed repeatedly
        is_first = np.append(np.diff(network.targets, prepend=0) != 0, True)
        is_first[network.offsets] = True
        copies = np.diff(np.flatnonzero(is_first))
    return bool(np.square(copies, dtype=float).sum() <= MOST_COPIES**2 * len(copies))


def _heap(spark: SparkSession) -> int:
    """Of one executor, in bytes. Spark's default, if the session does not tell."""
    with suppress(Exception):
        process = "driver" if is_one_process(spark) else "executor"
        size = spark.conf.get(f"spark.{process}.memory") or ""
        return parse_size(f"{size}m" if size.isdigit() else size)
    return 2**30


def _parts(shared: Shared) -> list[range]:
    arcs = len(Network(*shared.arrays).targets)
    return split(range(arcs), 1 + arcs // ARCS_PER_PARTITION)


@contextmanager
def _sibling(spark: SparkSession, partitions: int) -> Iterator[SparkSession]:
    """A session with settings of its own. By default each of some 100 steps would run 200 tasks."""
    if not is_connect(spark):
        sibling = spark.newSession()
        sibling.createDataFrame([], "id long")  # Pregel needs it active, and only this does so
    else:
        sibling = spark
        with suppress(Exception):  # before 4.1, neither client nor server can
            sibling = spark.cloneSession()  # type: ignore[attr-defined]
    if sibling is spark:
        yield spark
        return
    try:
        sibling.conf.set("spark.sql.shuffle.partitions", str(partitions))
        sibling.conf.set("spark.sql.adaptive.enabled", "false")
        if partitions > 1:  # Spark misjudges the vertices' size, and its heap runs out
            sibling.conf.set("spark.sql.autoBroadcastJoinThreshold", "-1")
        yield sibling
    finally:
        if is_connect(sibling):
            sibling.client.release_session()
            sibling.client.close()


def _release(frame: DataFrame) -> None:
    if not is_connect(frame.sparkSession):  # there, each mention of a frame runs its algorithm
        frame.unpersist()


def _arcs(worker: Worker, arcs: range) -> list[Array]:
    offsets, targets, weights, *_ = worker.arrays
    numbers = np.arange(arcs.start, arcs.stop, dtype=np.uint32)
    sources = offsets.searchsorted(numbers, "right") - 1
    weights = np.broadcast_to(weights, len(targets))
    return [column.astype(np.int64) for column in (sources, targets[numbers], weights[numbers])]


def _reversed_copies(worker: Worker, arcs: range) -> list[Array]:
    """In the order into which GraphX would sort them, which it does far more slowly."""
    sources, targets, weights = _arcs(worker, arcs)
    order = np.argsort(targets, kind="stable")
    copies = order.repeat(weights[order])
    return [targets[copies], sources[copies]]


def _reversed_shares(worker: Worker, arcs: range) -> list[Array]:
    sources, targets, weights = _arcs(worker, arcs)
    return [targets, sources, weights / Network(*worker.arrays).totals[targets]]

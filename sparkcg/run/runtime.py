"""Where one call runs: its session, its engine and its clock."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from sparkcg.engines.base import Engine
from sparkcg.engines.centrality import Centrality, DriverCentrality
from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.spark.connect import ConnectEngine
from sparkcg.engines.spark.connect_session import connect_session
from sparkcg.engines.spark.frames import is_connect
from sparkcg.engines.spark.graphframes import GraphFramesCentrality
from sparkcg.engines.spark.jars import what_graphframes_lacks
from sparkcg.engines.spark.session import (
    Needs,
    Session,
    classic_session,
    on_managed_spark,
    under_spark_submit,
    without_query_logs,
)
from sparkcg.engines.threads import LocalEngine
from sparkcg.errors import EngineError, InputError
from sparkcg.run.options import RunOptions
from sparkcg.support.files import as_path
from sparkcg.support.memory import DEFAULT_BUDGET, parse_size

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

log = logging.getLogger(__name__)


class Runtime(ExitStack[Any]):
    """Starts Spark only when first needed, so bad input fails at once, and ends what it started."""

    def __init__(
        self, options: RunOptions, source_session: SparkSession | None, needs: Needs
    ) -> None:
        super().__init__()
        self.seconds = {"startup": 0.0}
        self._options, self._needs = options, needs
        self._centrality: Centrality | None = None
        spark = options.get("spark", source_session)
        if spark is not None and not hasattr(spark, "createDataFrame"):
            raise InputError(f"spark must be a SparkSession; got {type(spark).__name__}.")
        if (spark is not None) + ("master" in options) + ("remote" in options) > 1:
            raise InputError("Give only one of: a Spark session or DataFrame, master, remote.")
        self._session = None if spark is None else Session(spark, ours=False)
        self.memory = parse_size(options.get("memory", DEFAULT_BUDGET))
        asked = spark is not None or "master" in options or "remote" in options
        self.on_spark = asked or under_spark_submit() or (needs.tables and on_managed_spark())

    @contextmanager
    def timed(self, name: str) -> Iterator[None]:
        """Add the block's time to `name`, less any start-up that it set off."""
        began, startup = time.perf_counter(), self.seconds["startup"]
        yield
        elapsed = time.perf_counter() - began - (self.seconds["startup"] - startup)
        self.seconds[name] = self.seconds.get(name, 0.0) + elapsed

    def session(self) -> Session:
        if self._session is None:
            with self.timed("startup"):
                if remote := self._options.get("remote"):
                    starting = connect_session(remote)
                else:
                    starting = classic_session(self._options.get("master"), self._needs)
                self._session = self.enter_context(starting)
                if self._session.ours:
                    self.enter_context(without_query_logs())
        return self._session

    @property
    def spark(self) -> Callable[[], SparkSession] | None:
        """How a reader gets the session, should it need one. None if the run is in process."""
        return (lambda: self.session().spark) if self.on_spark else None

    def start_engine(self) -> Engine:
        threads, partitions = self._options.get("threads"), self._options.get("partitions")
        engine: Engine
        if self.on_spark:
            if threads:
                log.warning("--threads has no effect on Spark; see --master and --partitions.")
            engine = self._cluster_engine(partitions)
        else:
            engine = LocalEngine(threads=threads, partitions=partitions, memory=self.memory)
        self.push(lambda kind, *_: engine.close(interrupted=kind is KeyboardInterrupt))
        self._engine = engine
        return engine

    def _cluster_engine(self, partitions: int | None) -> Engine:
        spark, ours = self.session()
        if is_connect(spark):
            folder = self._options.get("scratch_dir")
            scratch_dir = None if folder is None else as_path(folder)
            return ConnectEngine(
                spark, partitions=partitions, memory=self.memory, scratch_dir=scratch_dir
            )
        from sparkcg.engines.spark.classic import SparkEngine

        if spark.sparkContext._jsc is None:
            raise EngineError("This Spark session has been stopped. Start a new one.")
        return SparkEngine(
            spark.sparkContext, partitions=partitions, memory=self.memory, own_workers=ours
        )

    def centrality(self) -> Centrality:
        """GraphFrames on Spark if the session has it, else the driver."""
        if self._centrality is None:
            with self.timed("startup"):
                self._centrality = self._find_centrality()
        return self._centrality

    def _find_centrality(self) -> Centrality:
        if isinstance(self._engine, ClusterEngine):
            spark = self.session().spark
            if (fix := what_graphframes_lacks(spark)) is None:
                return GraphFramesCentrality(spark, self._engine.described)
            log.warning("This session has no GraphFrames, so the driver ranks the nodes. %s", fix)
        return DriverCentrality()

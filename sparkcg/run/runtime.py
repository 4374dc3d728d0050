"""Where one call runs: its session and its engine."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING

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
from sparkcg.run.clock import Clock
from sparkcg.run.options import RunOptions
from sparkcg.support.files import as_path
from sparkcg.support.memory import DEFAULT_BUDGET, parse_size

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

log = logging.getLogger(__name__)


class Runtime:
    """Starts Spark only when first needed, so bad input fails at once. `stack` ends it."""

    def __init__(
        self,
        stack: ExitStack,
        clock: Clock,
        options: RunOptions,
        needs: Needs,
        source_session: SparkSession | None = None,
    ) -> None:
        self._stack, self._clock, self._options, self._needs = stack, clock, options, needs
        self._centrality: Centrality | None = None
        spark = options.get("spark", source_session)
        if spark is not None and not hasattr(spark, "createDataFrame"):
            raise InputError(f"spark must be a SparkSession; got {type(spark).__name__}.")
        if (spark is not None) + ("master" in options) + ("remote" in options) > 1:
            raise InputError("Give only one of: a Spark session or DataFrame, master, remote.")
        self._session = None if spark is None else Session(spark, ours=False)
        self._memory = parse_size(options.get("memory", DEFAULT_BUDGET))
        asked = spark is not None or "master" in options or "remote" in options
        self.on_spark = asked or under_spark_submit() or (needs.tables and on_managed_spark())

    def session(self) -> Session:
        if self._session is None:
            with self._clock.timing("startup"):
                if remote := self._options.get("remote"):
                    starting = connect_session(remote)
                else:
                    starting = classic_session(self._options.get("master"), self._needs)
                self._session = self._stack.enter_context(starting)
                if self._session.ours:
                    self._stack.enter_context(without_query_logs())
        return self._session

    @property
    def spark(self) -> Callable[[], SparkSession] | None:
        """How a reader gets the session, should it need one. None if the run is in process."""
        return (lambda: self.session().spark) if self.on_spark else None

    @cached_property
    def engine(self) -> Engine:
        threads, partitions = self._options.get("threads"), self._options.get("partitions")
        engine: Engine
        if "scratch_dir" in self._options and not (
            self.on_spark and is_connect(self.session().spark)
        ):
            log.warning("--scratch-dir has no effect here; it is for Spark Connect.")
        if self.on_spark:
            if threads:
                log.warning("--threads has no effect on Spark; see --master and --partitions.")
            engine = self._cluster_engine(partitions)
        else:
            engine = LocalEngine(threads=threads, partitions=partitions, memory=self._memory)
        self._stack.push(lambda kind, *_: engine.close(interrupted=kind is KeyboardInterrupt))
        return engine

    def _cluster_engine(self, partitions: int | None) -> Engine:
        spark, ours = self.session()
        if is_connect(spark):
            folder = self._options.get("scratch_dir")
            scratch_dir = None if folder is None else as_path(folder)
            return ConnectEngine(
                spark, partitions=partitions, memory=self._memory, scratch_dir=scratch_dir
            )
        from sparkcg.engines.spark.classic import SparkEngine

        if spark.sparkContext._jsc is None:
            raise EngineError("This Spark session has been stopped. Start a new one.")
        return SparkEngine(
            spark.sparkContext, partitions=partitions, memory=self._memory, own_workers=ours
        )

    def centrality(self) -> Centrality:
        """GraphFrames on Spark if the session has it, else the driver."""
        if self._centrality is None:
            with self._clock.timing("startup"):
                self._centrality = self._find_centrality()
        return self._centrality

    def _find_centrality(self) -> Centrality:
        if isinstance(self.engine, ClusterEngine):
            spark = self.session().spark
            if (fix := what_graphframes_lacks(spark)) is None:
                return GraphFramesCentrality(spark, self.engine.described)
            log.warning("This session has no GraphFrames, so the driver ranks the nodes. %s", fix)
        return DriverCentrality()

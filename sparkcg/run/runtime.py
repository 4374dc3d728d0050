"""Where one call runs: its session and its engine."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING

from sparkcg.engines.base import Engine
from sparkcg.engines.spark.connect import ConnectEngine
from sparkcg.engines.spark.connect_session import connect_session
from sparkcg.engines.spark.jvm import watching
from sparkcg.engines.spark.private import is_connect
from sparkcg.engines.spark.session import (
    Needs,
    Session,
    classic_session,
    on_managed_spark,
    under_spark_submit,
    without_query_logs,
)
from sparkcg.engines.threads import LocalEngine
from sparkcg.errors import InputError, logger_for
from sparkcg.run.clock import Clock
from sparkcg.run.options import RunOptions
from sparkcg.storage import check_session
from sparkcg.storage.names import as_path, is_file_url, is_url
from sparkcg.storage.origin import Made, made_in
from sparkcg.support.memory import DEFAULT_BUDGET, parse_size

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

log = logger_for(__name__)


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
        self._stack = stack
        self._clock = clock
        self._options = options
        self._needs = needs
        spark = options.get("spark", source_session)
        check_session(spark)
        if is_url(folder := options.get("scratch_dir")) and not is_file_url(folder):
            raise InputError(f"--scratch-dir takes a mounted folder, not a URL such as {folder}.")
        if (spark is not None) + ("master" in options) + ("remote" in options) > 1:
            raise InputError("Give only one of: a Spark session or DataFrame, --master, --remote.")
        self._session = None if spark is None else Session(spark, ours=False)
        if self._session:
            self._watch(self._session)
        self._memory = parse_size(options.get("memory", DEFAULT_BUDGET))
        asked = spark is not None or "master" in options or "remote" in options
        needs_storage = needs.tables or needs.urls
        self.on_spark = asked or under_spark_submit() or (needs_storage and on_managed_spark())

    def session(self) -> Session:
        if self._session is None:
            with self._clock.timing("startup"):
                if remote := self._options.get("remote"):
                    starting = connect_session(remote)
                else:
                    starting = classic_session(self._options.get("master"), self._needs)
                self._session = self._stack.enter_context(starting)
                self._watch(self._session)
        return self._session

    def _watch(self, session: Session) -> None:
        if session.ours:
            self._stack.enter_context(without_query_logs())
        if not is_connect(session.spark):
            self._stack.enter_context(watching(session.spark))

    @property
    def spark(self) -> Callable[[], SparkSession] | None:
        """How a reader gets the session, should it need one. None if the run is in process."""
        return (lambda: self.session().spark) if self.on_spark else None

    def remembered_by(self, result: Made) -> Made:
        """A session that this call started ends with it, so no result keeps that."""
        if self._session is None or self._session.ours:
            return result
        return made_in(self._session.spark, result)

    @cached_property
    def engine(self) -> Engine:
        options = self._options
        engine = self._new_engine()
        self._stack.push(lambda kind, *_: engine.close(interrupted=kind is KeyboardInterrupt))
        if "threads" in options and self.on_spark:
            log.warning("--threads has no effect on Spark; see --master and --partitions.")
        if "scratch_dir" in options and not self.on_spark:
            log.warning("--scratch-dir has no effect in process; it is for Spark.")
        return engine

    def _new_engine(self) -> Engine:
        partitions = self._options.get("partitions")
        folder = self._options.get("scratch_dir")
        if not self.on_spark:
            return LocalEngine(self._options.get("threads"), partitions, self._memory)
        session = self.session()
        scratch_dir = None if folder is None else as_path(folder)
        if is_connect(session.spark):
            return ConnectEngine(
                Session(session.spark, False), partitions, self._memory, scratch_dir
            )
        from sparkcg.engines.spark.classic import SparkEngine

        return SparkEngine(session, partitions, self._memory, scratch_dir)

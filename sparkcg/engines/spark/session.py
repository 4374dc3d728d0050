"""Finding or starting a Spark session. Only a session started here is ever stopped."""

from __future__ import annotations

import importlib.util
import os
import re
import shutil
import signal
import sys
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple
from weakref import WeakSet

from sparkcg.engines.spark import private
from sparkcg.engines.spark.jars import JARS_VARIABLE, launch_settings
from sparkcg.engines.spark.jvm import quietly, without_py4j_traces
from sparkcg.errors import EngineError, SparkCGError, logger_for
from sparkcg.storage.names import is_file_url, is_table, is_url
from sparkcg.support import progress
from sparkcg.support.cgroups import available_cores
from sparkcg.support.memory import within_reach

if TYPE_CHECKING:
    from py4j.java_gateway import JavaGateway, JVMView
    from pyspark import SparkConf, SparkContext
    from pyspark.sql import SparkSession

log = logger_for(__name__)

_JAVA_FIX = "Install Java 17 or 21 (for example: apt install openjdk-17-jre-headless)"
_started_here: WeakSet[SparkContext] = WeakSet()


class Session(NamedTuple):
    spark: SparkSession
    ours: bool


class Needs(NamedTuple):
    """What a new session must be started with."""

    graphframes: bool = False
    tables: bool = False
    urls: bool = False

    @classmethod
    def of(cls, names: Collection[object], *, graphframes: bool = False) -> Needs:
        """For a run that reads and writes these."""
        tables = any(map(is_table, names))
        urls = any(is_url(name) and not is_file_url(name) for name in names)
        return cls(graphframes, tables, urls)


def under_spark_submit() -> bool:
    # The drivers of Databricks' classic compute set this too.
    return "PYSPARK_GATEWAY_PORT" in os.environ and "DATABRICKS_RUNTIME_VERSION" not in os.environ


def in_cluster_deploy_mode() -> bool:
    """Whether the driver runs in a container of the cluster, whose files end with it."""
    if not under_spark_submit():
        return False
    setting = private.submitting_jvm().System.getProperty
    # On Kubernetes, the driver's pod submits once more, in client mode.
    in_pod = setting("spark.kubernetes.submitInDriver") == "true"
    return bool(in_pod or setting("spark.submit.deployMode") == "cluster")


def on_managed_spark() -> bool:
    """Whether the environment provides the session: Databricks, or `spark-submit --remote`."""
    return "SPARK_REMOTE" in os.environ or "DATABRICKS_RUNTIME_VERSION" in os.environ


@contextmanager
def without_query_logs() -> Iterator[None]:
    """PySpark logs a whole JVM stack trace for errors that we go on to report in a line."""
    try:
        from pyspark.logger import PySparkLogger
    except ImportError:  # before 4.0 it does not
        yield
        return
    names = ("SQLQueryContextLogger", "DataFrameQueryContextLogger", "pyspark.sql.connect.logging")
    loggers = [logger for name in names if not (logger := PySparkLogger.getLogger(name)).disabled]
    for logger in loggers:
        logger.disabled = True
    try:
        yield
    finally:
        for logger in loggers:
            logger.disabled = False


def require_pyspark() -> None:
    if importlib.util.find_spec("pyspark") is None:
        raise EngineError(
            "Spark needs PySpark, which is not installed. In a clone of sparkcg, run: "
            "pip install '.[spark]'. Or leave out --master to run in process."
        )


def _require_java() -> None:
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=str(Path(home, "bin")) if home else None):
        where = f"JAVA_HOME ({home}) has none" if home else "none is on the PATH"
        raise EngineError(
            f"Spark needs Java, but {where}. {_JAVA_FIX}, or leave out --master to run in process."
        )


@contextmanager
def classic_session(master: str | None, needs: Needs) -> Iterator[Session]:
    """The session that is already running, or else a new one that ends with the block."""
    require_pyspark()
    from pyspark.sql import SparkSession

    if master is None and on_managed_spark():
        yield Session(SparkSession.builder.getOrCreate(), ours=False)
        return
    if running := private.active_context():
        if master and master != running.master:
            log.warning("Using the running Spark session on %s, not %s.", running.master, master)
        yield Session(SparkSession.builder.getOrCreate(), ours=running in _started_here)
        return

    progress.report("Starting Spark")
    with ExitStack() as stack:
        stack.enter_context(without_py4j_traces())
        jvm_output = stack.enter_context(tempfile.TemporaryFile())
        try:
            spark = _start(stack, master, needs, jvm_output)
        except SparkCGError:
            raise
        except Exception as error:
            jvm_output.seek(0)
            raise _start_failure(error, jvm_output.read().decode(errors="replace")) from error
        _started_here.add(spark.sparkContext)
        yield Session(spark, ours=True)


def _start(
    stack: ExitStack, master: str | None, needs: Needs, jvm_output: IO[bytes]
) -> SparkSession:
    from pyspark import SparkConf
    from pyspark.sql import SparkSession

    if under_spark_submit():
        private.submitting_jvm()
    elif not private.has_jvm():
        stack.callback(private.end_jvm, _launch_jvm(master, needs.graphframes, jvm_output))

    conf = SparkConf()
    if master:
        conf.setMaster(master)
    _set_defaults(conf)
    if needs.tables:  # without a metastore, a table would be forgotten with the session
        conf.setIfMissing("spark.sql.catalogImplementation", "hive")
    if under_spark_submit():
        _quieten(private.submitting_jvm(), str(conf.get("spark.log.level")))
    # On this machine, workers should run the Python that has sparkcg, whatever the PATH says.
    if str(conf.get("spark.master")).startswith("local") and "PYSPARK_PYTHON" not in os.environ:
        os.environ["PYSPARK_PYTHON"] = sys.executable
        stack.callback(os.environ.pop, "PYSPARK_PYTHON", None)
    on_interrupt = signal.getsignal(signal.SIGINT)
    spark = SparkSession.builder.config(conf=conf).getOrCreate()
    stack.callback(quietly, spark.stop)
    private.quieten_accumulators(spark.sparkContext)
    # PySpark's own Ctrl-C handler would outlive the session, and then fail.
    with suppress(ValueError, TypeError):  # off the main thread, PySpark installs none
        signal.signal(signal.SIGINT, on_interrupt)
    return spark


def _launch_jvm(master: str | None, graphframes: bool, output: IO[bytes]) -> JavaGateway:
    import pyspark

    def launch(settings: dict[str, str]) -> JavaGateway:
        conf = pyspark.SparkConf(loadDefaults=False).setMaster(master or "local[*]")
        conf.setAll(list(settings.items()))
        return private.launch_jvm(conf, output)

    _require_java()
    if graphframes:
        settings = launch_settings(pyspark.__version__)
        # PageRank is many times quicker if its edges fit. A JVM takes only what it comes to need.
        heap = {"spark.driver.memory": f"{max(1024, within_reach(2**40) >> 20)}m"}
        try:
            return launch(settings | heap)
        except Exception:
            fix = f"On a closed network, name local jars in {JARS_VARIABLE}."
            log.warning("Spark could not start with GraphFrames (%s). %s", *settings.values(), fix)
            output.seek(0)
            output.truncate()
    return launch({})


def _set_defaults(conf: SparkConf) -> None:
    defaults = {
        "spark.app.name": "sparkcg",
        "spark.master": "local[*]",
        "spark.log.level": "ERROR",
        "spark.ui.showConsoleProgress": "false",
    }
    if re.fullmatch(r"local(\[.*\])?", conf.get("spark.master") or "local"):
        # Nothing outside this machine takes part, so nothing outside should reach it.
        defaults |= {"spark.driver.bindAddress": "127.0.0.1", "spark.driver.host": "127.0.0.1"}
        defaults["spark.sql.shuffle.partitions"] = str(available_cores())
        if sys.platform == "linux" and len(tempfile.gettempdir()) < 40:  # socket paths are short
            defaults["spark.python.unix.domain.socket.enabled"] = "true"
    for name, value in defaults.items():
        conf.setIfMissing(name, value)


def _quieten(jvm: JVMView, level: str) -> None:
    """Set the log level before the context starts, which `spark.log.level` does a little late."""
    with suppress(Exception):
        # Spark loads its own log settings on first use, which would undo ours.
        jvm.org.apache.spark.SparkConf().initializeLogIfNecessary(False, True)
        log4j = jvm.org.apache.logging.log4j
        log4j.core.config.Configurator.setRootLevel(log4j.Level.toLevel(level))


def _start_failure(error: Exception, jvm_output: str) -> EngineError:
    text = f"{jvm_output}\n{error}"
    if "UnsupportedClassVersionError" in text or "getSubject" in text:
        return EngineError(f"Spark cannot run on this version of Java. {_JAVA_FIX}.")
    causes = re.findall(r"(?:Exception|Error): (.+)", text) or str(error).splitlines() or [text]
    return EngineError(f"Spark did not start: {causes[0][:300]}. Check --master and Java.")

"""What to say when Spark's JVM has ended under us."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from sparkcg.errors import EngineError

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

ENDED = (
    "Spark's JVM has ended, most likely for lack of memory: its heap ran out, or the system or "
    "the container killed it. Raise spark.driver.memory or the driver's memory limit."
)


def quietly(release: Callable[[], object]) -> None:
    with suppress(Exception):  # a stopped session has released everything already
        release()


@contextmanager
def watching(spark: SparkSession) -> Iterator[None]:
    """Whatever fails in the block, a dead JVM is named as the cause."""
    try:
        yield
    except Exception as error:
        if not _answers(spark):
            raise EngineError(ENDED) from error
        raise


def _answers(spark: SparkSession) -> bool:
    from py4j.protocol import Py4JJavaError

    try:
        return bool(spark.version)
    except (Py4JJavaError, AttributeError):  # stopped, but there
        return True
    except Exception:
        return False


@contextmanager
def without_py4j_traces() -> Iterator[None]:
    """Py4J logs a traceback for each call that fails, and sets up the root logger to show it."""
    root = logging.getLogger()
    silence = logging.NullHandler()

    def not_py4j(record: logging.LogRecord) -> bool:
        return "py4j" not in record.pathname

    root.addHandler(silence)
    root.addFilter(not_py4j)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unable to cleanly shutdown Spark JVM")
            yield
    finally:
        root.removeFilter(not_py4j)
        root.removeHandler(silence)

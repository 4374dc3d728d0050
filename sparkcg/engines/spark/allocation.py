"""How many tasks a job needs, so that dynamic allocation gives the run more executors.

Spark asks for executors only while tasks wait. With a task for each core, none ever would.
"""

from __future__ import annotations

import math
import re
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# Each task costs time of its own, and a cluster may never grant what is asked for.
MOST_TASKS_A_CORE = 4


def tasks_for(cores: int, most: float) -> int:
    """For a run that has `cores` now, and may grow to `most`."""
    return int(max(cores, min(most, MOST_TASKS_A_CORE * cores)))


def most_cores(spark: SparkSession) -> float:
    """What dynamic allocation may grant: 0 if it is off, and infinity if it has no known limit."""
    is_on = _setting(spark, "spark.dynamicAllocation.enabled").lower() == "true"
    if not is_on or is_one_process(spark):
        return 0
    executors = _setting(spark, "spark.dynamicAllocation.maxExecutors")
    # Unless told, a standalone executor takes all its worker's cores, and others take one.
    is_standalone = _setting(spark, "spark.master").startswith(("spark://", "local-cluster"))
    cores_each = _setting(spark, "spark.executor.cores") or ("" if is_standalone else "1")
    if not (executors.isdigit() and cores_each.isdigit()):
        return math.inf
    return int(executors) * int(cores_each)


def is_one_process(spark: SparkSession) -> bool:
    """Whether the driver's JVM is the only executor."""
    return bool(re.fullmatch(r"local(\[.*\])?", _setting(spark, "spark.master")))


def _setting(spark: SparkSession, name: str) -> str:
    with suppress(Exception):  # serverless compute tells few
        return (spark.conf.get(name, None) or "").strip()
    return ""

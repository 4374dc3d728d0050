"""One `select` in a process of its own, with what its JSON leaves out: python probe.py OPTIONS

OPTIONS are select's, as JSON. With "dataframe", the graph is Parquet that a session on that master
reads. No Spark setting is given.
"""

import atexit
import json
import logging
import sys
import time

import sparkcg
from sparkcg.engines.spark.cluster import ClusterEngine
from sparkcg.engines.threads import LocalEngine

seen = {"task_seconds": 0.0, "jobs": 0, "leases": [0, 0]}


def timed(method):
    def call(engine, job, *more):
        began = time.perf_counter()
        result = method(engine, job, *more)
        if job.description != "loading the kernels":
            seen["task_seconds"] += time.perf_counter() - began
            seen["jobs"] += 1
        if isinstance(engine, ClusterEngine):
            seen["leases"] = engine.leases.tolist()
        return result

    return call


if __name__ == "__main__":
    logging.getLogger("sparkcg").setLevel(logging.ERROR)
    for engine in (LocalEngine, ClusterEngine):
        engine.run, engine.sum = timed(engine.run), timed(engine.sum)
    options = json.loads(sys.argv[1])
    if master := options.pop("dataframe", None):
        from pyspark.sql import SparkSession

        spark = SparkSession.builder.master(master).getOrCreate()
        atexit.register(spark.stop)
        options["graph"] = spark.read.parquet(options["graph"])
    json.dump(sparkcg.select(**options).to_dict() | seen, sys.stdout)

"""What can be set up here of YARN, Kubernetes and Databricks."""

import os
import subprocess
import threading
from pathlib import Path

import psutil
import pytest
from helpers import ROOT, SPARKCG, run

import sparkcg
from sparkcg.engines.spark.background import in_background


def test_a_databricks_driver_is_not_spark_submit(cli, monkeypatch):
    monkeypatch.setenv("PYSPARK_GATEWAY_PORT", "0")
    monkeypatch.setenv("DATABRICKS_RUNTIME_VERSION", "15.4")
    status, out, err = cli("select", "example:karate", "-k", 1, "--format", "json")
    assert (status, '"engine": "local"' in out, "34 nodes" in err) == (0, True, True)


def test_a_thread_that_dies_before_the_work_is_not_waited_for():
    def stillborn(target, daemon):
        return threading.Thread(target=lambda: None)

    with pytest.raises(sparkcg.EngineError, match="could not start"):
        in_background(lambda: 1, cancel=lambda: None, thread=stillborn)


@pytest.mark.spark
@pytest.mark.slow
def test_a_dead_jvm_ends_the_run_with_one_line():
    endless = ["select", "example:lesmis", "--snapshots", str(10**10), "--master", "local[2]"]
    with psutil.Popen([*SPARKCG, *endless], stderr=subprocess.PIPE, text=True) as process:
        family = [process]
        try:
            assert any("Scoring every node" in line for line in process.stderr)
            family += process.children(recursive=True)
            next(child for child in process.children() if child.name() == "java").kill()
            assert process.wait(timeout=60) == 2
        finally:
            for member in filter(psutil.Process.is_running, family):
                member.kill()
        said = [line for line in process.stderr if "Scoring every node" not in line]
    assert [line.partition(",")[0] for line in said] == ["Error: Spark's JVM has ended"]


@pytest.mark.spark
@pytest.mark.slow
def test_a_file_that_would_end_with_the_driver_is_refused(tmp_path):
    in_pod = ["--master", "local[1]", "--conf", "spark.kubernetes.submitInDriver=true"]
    job = [ROOT / "jobs/select_seeds.py", "example:karate", "-o", "seeds.json"]
    done = run("spark-submit", *in_pod, *job, cwd=tmp_path)
    assert (done.returncode, "lost with the driver" in done.stderr) == (2, True)


@pytest.mark.spark
def test_a_spark_path_that_exists_is_refused_before_the_work(spark, cli, tmp_path):
    job = ["select", "example:karate", "--master", "local[2]", "-o", tmp_path.as_uri()]
    status, _, err = cli(*job)
    assert (status, "--overwrite" in err, "34 nodes" in err) == (2, True, False)


DELTA_JOB = """
import sys
from pyspark.sql import SparkSession
import sparkcg
from sparkcg.cli import main

spark, folder = SparkSession.builder.getOrCreate(), sys.argv[1]
rows = spark.range(10).selectExpr("id AS src", "id + 1 AS dst")
for feature in ("enableDeletionVectors", "randomizeFilePrefixes"):
    path = f"{folder}/{feature}"
    rows.write.format("delta").option(f"delta.{feature}", "true").save(path)
    spark.sql(f"DELETE FROM delta.`{path}` WHERE src IN (2, 7)")
    print("edges:", *(sparkcg.info(name, spark=spark).edges for name in (path, f"file://{path}")))

spark.sql("SELECT 1 AS rank, 'old' AS node, 2d AS gain").write.format("delta").saveAsTable("seeds")
try:
    main(["select", "example:karate", "-k", "2", "-o", "table:seeds", "--overwrite"])
except SystemExit:
    pass
versions = [spark.sql(f"SELECT * FROM seeds VERSION AS OF {version}") for version in (0, 1)]
print("seeds in each version:", *(version.count() for version in versions))
"""


@pytest.mark.spark
@pytest.mark.slow
@pytest.mark.delta
def test_delta_keeps_rows_deleted_and_a_replaced_results_history(tmp_path, write):
    if not (folder := os.environ.get("SPARKCG_DELTA_JARS")):
        pytest.skip("set SPARKCG_DELTA_JARS to a folder of the delta-spark and delta-storage jars")
    command = ["spark-submit", "--master", "local[2]"]
    command += ["--jars", ",".join(map(str, Path(folder).glob("*.jar")))]
    for setting in (
        "spark.sql.extensions=io.delta.sql.DeltaSparkSessionExtension",
        "spark.sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog",
        "spark.databricks.delta.snapshotPartitions=1",
        "spark.sql.shuffle.partitions=2",
    ):
        command += ["--conf", setting]
    done = run(*command, write(DELTA_JOB, "job.py"), tmp_path, cwd=tmp_path)
    assert done.stdout.count("edges: 8 8") == 2, done.stdout[-3000:] + done.stderr[-1000:]
    assert "seeds in each version: 1 2" in done.stdout, done.stdout[-3000:]
    table = tmp_path / "enableDeletionVectors"
    assert list(table.glob("deletion_vector*"))
    without = run(*SPARKCG, "info", table, "--master", "local[1]")
    assert (without.returncode, "needs delta-spark" in without.stderr) == (2, True)

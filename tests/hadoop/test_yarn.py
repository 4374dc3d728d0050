"""The manual's own commands for YARN in cluster mode, with everything on HDFS."""

import json
import re
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import BUILT_BY_EXECUTORS, ROOT, run, words_of

import sparkcg
from sparkcg.readers.building.on_executors import FEWEST_CORES, FEWEST_ROWS

pytestmark = [pytest.mark.spark, pytest.mark.cluster, pytest.mark.slow]

# PySpark has Hadoop's shell, but not the script that starts it.
HDFS_COMMAND = 'hdfs() { shift; spark-class org.apache.hadoop.fs.FsShell "$@"; }\n'


def commands_in_the_manual():
    page = (ROOT / "docs/guide/clusters.md").read_text()
    section = page.partition("## YARN in cluster mode")[2].partition("\n## ")[0]
    return "".join(re.findall(r"```shell\n(.*?)```", section, re.S))


def put_calls(hadoop, folder):
    """As many rows as it takes for the executors to build the graph, in eight parts."""
    folder.mkdir()
    random = np.random.default_rng(0)
    for part in range(8):
        ends = (200_000 * random.random((2, FEWEST_ROWS // 8)) ** 2).astype(np.int64)
        pq.write_table(pa.table(list(ends), ["src", "dst"]), file := folder / f"{part}.parquet")
        hadoop.write(f"/data/calls/{file.name}", file.read_bytes())
    return folder


def site_defaults(folder):
    """What a cluster's administrator would have set."""
    import pyspark

    folder.mkdir()
    settings = {
        "spark.yarn.jars": f"local:{Path(pyspark.__file__).with_name('jars')}/*",
        "spark.ui.enabled": "false",
        "spark.default.parallelism": FEWEST_CORES,
        "spark.yarn.appMasterEnv.SPARK_LOCAL_IP": "127.0.0.1",
        "spark.executorEnv.SPARK_LOCAL_IP": "127.0.0.1",
    }
    lines = [f"{name} {value}\n" for name, value in settings.items()]
    (folder / "spark-defaults.conf").write_text("".join(lines))
    return {"SPARK_CONF_DIR": str(folder)}


def kill_the_driver(hadoop):
    for process in hadoop.server.children(recursive=True):
        if process.name() == "java" and "yarn.ApplicationMaster" in words_of(process):
            for each in [process, *process.children(recursive=True)]:
                each.kill()
            return


def test_from_a_public_graph_to_a_report_past_a_killed_driver(hadoop, data, tmp_path, start_spark):
    start_spark(None)
    graph = data / "paper/GrQc.txt"
    hadoop.write("/data/edges.txt", graph.read_bytes())
    calls = put_calls(hadoop, tmp_path / "calls")
    hidden = shutil.ignore_patterns(".*", "__pycache__")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=hidden)
    environment = hadoop.environment | site_defaults(tmp_path / "site")
    assert environment.pop("PYSPARK_PYTHON") == sys.executable
    script = HDFS_COMMAND + commands_in_the_manual()

    with ThreadPoolExecutor() as pool:
        command = "bash", "-e", "-c", script
        running = pool.submit(run, *command, cwd=clone, env=environment, timeout=1500)
        while not running.done() and hadoop.read("/campaign/rounds.npz") is None:
            time.sleep(0.2)
        kill_the_driver(hadoop)  # YARN then starts a second attempt
        done = running.result()

    logs = "".join(log.read_text() for log in sorted(hadoop.folder.rglob("container_*/std*")))
    assert done.returncode == 0, logs[-3000:] + done.stderr[-3000:]
    (resumed_after,) = re.findall(r"Resuming from hdfs:\S+ after round (\d+)", logs)
    assert 0 < int(resumed_after) < 20
    expected = sparkcg.select(graph, k=20).to_dict()
    result = json.loads(hadoop.read("/campaign/seeds.json"))
    assert result["engine"] == "spark"
    assert result["seeds"] == expected["seeds"]
    assert result["spread"] == expected["spread"]
    curves = json.loads(hadoop.read("/campaign/report/comparison.json"))["curves"]
    assert curves[0]["seeds"] == [seed["node"] for seed in expected["seeds"]]
    assert b"</html>" in hadoop.read("/campaign/report/report.html")

    assert BUILT_BY_EXECUTORS in logs
    expected = sparkcg.select(calls, k=5000, algorithm="auto", simulations=20).to_dict()
    result = json.loads(hadoop.read("/campaign/mailing.json"))
    assert result["spark_jobs"] > 0
    assert [result[key] for key in ("seeds", "spread", "graph")] == [
        expected[key] for key in ("seeds", "spread", "graph")
    ]

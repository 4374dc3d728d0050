"""The manual's own commands for YARN in cluster mode, with everything on HDFS."""

import json
import re
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import ROOT, run, words_of

import sparkcg

pytestmark = [pytest.mark.spark, pytest.mark.cluster, pytest.mark.slow]

# PySpark has Hadoop's shell, but not the script that starts it.
HDFS_COMMAND = 'hdfs() { shift; spark-class org.apache.hadoop.fs.FsShell "$@"; }\n'


def commands_in_the_manual():
    page = (ROOT / "docs/guide/clusters.md").read_text()
    section = page.partition("## YARN in cluster mode")[2].partition("\n## ")[0]
    return "".join(re.findall(r"```shell\n(.*?)```", section, re.S))


def site_defaults(folder):
    """What a cluster's administrator would have set."""
    import pyspark

    folder.mkdir()
    settings = {
        "spark.yarn.jars": f"local:{Path(pyspark.__file__).with_name('jars')}/*",
        "spark.ui.enabled": "false",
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
    hidden = shutil.ignore_patterns(".*", "__pycache__")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=hidden)
    environment = hadoop.environment | site_defaults(tmp_path / "site")
    assert environment.pop("PYSPARK_PYTHON") == sys.executable
    script = HDFS_COMMAND + commands_in_the_manual()

    with ThreadPoolExecutor() as pool:
        running = pool.submit(run, "bash", "-e", "-c", script, cwd=clone, env=environment)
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

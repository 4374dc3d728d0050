import importlib.util
import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from helpers import ROOT, run
from hypothesis import HealthCheck, settings

import sparkcg
from sparkcg.engines.spark.jars import launch_settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
os.environ["PYSPARK_PYTHON"] = sys.executable
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def pytest_runtest_setup(item):
    needs_spark = item.get_closest_marker("spark")
    if needs_spark and not (importlib.util.find_spec("pyspark") and shutil.which("java")):
        pytest.skip("needs PySpark and Java 17 or 21")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("SPARKCG_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("SPARKCG_DATA"):
        pytest.skip("set SPARKCG_DATA to the folder of public graphs; see docs/contributing.md")
    return Path(os.environ["SPARKCG_DATA"]).resolve()


@pytest.fixture(scope="session")
def reference(data):
    return json.loads((data / "paper" / "reference.json").read_text())


@pytest.fixture(scope="session")
def paper_graphs(data, reference):
    return {name: sparkcg.read_graph(data / "paper" / name) for name in reference}


@pytest.fixture(scope="session")
def start_spark(tmp_path_factory):
    """Gives a session on a master, and ends the one before it: a process can have only one."""
    import pyspark
    from pyspark.sql import SparkSession

    settings = launch_settings(pyspark.__version__) | {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    running = {}

    def start(master, **more):
        for other in set(running) - {master}:
            running.pop(other).stop()
        if master and master not in running:
            builder = SparkSession.builder.master(master).config(map=settings | more)
            running[master] = builder.getOrCreate()
        return running.get(master)

    yield start
    start(None)


@pytest.fixture
def spark(start_spark):
    return start_spark("local[2]")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process. Gives (status, standard output, standard error)."""
    from sparkcg.cli import main

    def call(*arguments):
        capsys.readouterr()
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as ended:
            return ended.code, *capsys.readouterr()
        return 0, *capsys.readouterr()

    return call


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="edges.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def read(write):
    return lambda content, **options: sparkcg.read_graph(write(content), **options)


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    built = run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, ROOT)
    assert built.returncode == 0, built.stderr
    return next(folder.glob("*.whl"))

"""On real executor processes."""

import os
import sys
import sysconfig
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from helpers import ROOT, answer, free_port, graph_of, run, run_json, serving, social_rows, words_of

import sparkcg
from sparkcg.readers.building import on_executors
from sparkcg.support import progress

pytestmark = [pytest.mark.spark, pytest.mark.cluster, pytest.mark.slow]

MASTER = "local-cluster[2,1,1024]"
GRAPH = graph_of(social_rows(3000))
OPTIONS = {"k": 5, "snapshots": 2000}


@pytest.fixture
def cluster(start_spark):
    return start_spark(MASTER)


def mapped_graphs(process):
    try:
        lines = Path(f"/proc/{process.pid}/maps").read_text().splitlines()
    except OSError:  # it has just ended
        return []
    return [(line.split()[1], line.split()[5]) for line in lines if ".arrays" in line]


def is_busy_worker(process):
    return "pyspark.daemon" in words_of(process) and mapped_graphs(process)


def busy_workers(cluster):
    """Among the processes that this session's own JVM started."""
    jvm = psutil.Process(cluster.sparkContext._gateway.proc.pid)
    return list(filter(is_busy_worker, jvm.children(recursive=True)))


@contextmanager
def once_during(stage, action, monkeypatch):
    """Call `action` while a job of this stage runs, or else between two of its rounds."""
    report, calls = progress.report, []

    def hook(name, done=0, total=0):
        seen.append(name)
        if seen.count(stage) == 2 and name == stage:
            calls.append(action())
        report(name, done, total)

    seen = []
    monkeypatch.setattr(progress, "report", hook)
    yield calls
    assert calls


@pytest.mark.parametrize("victim", ["executor", "worker"])
@pytest.mark.parametrize("stage", ["Scoring every node", "Selecting seeds"])
def test_a_kill_changes_nothing(cluster, monkeypatch, victim, stage):
    options = OPTIONS | {"snapshots": 6000}
    expected = answer(sparkcg.select(GRAPH, **options))

    def kill():
        worker = busy_workers(cluster)[0]
        executor = next(p for p in worker.parents() if "CoarseGrainedExec" in words_of(p))
        (executor if victim == "executor" else worker).kill()

    with once_during(stage, kill, monkeypatch):
        assert answer(sparkcg.select(GRAPH, spark=cluster, partitions=4, **options)) == expected


def test_workers_share_one_read_only_copy_which_is_removed(cluster, monkeypatch):
    def look():
        return [mapped_graphs(worker) for worker in busy_workers(cluster)]

    sparkcg.evaluate(GRAPH, [0], spark=cluster, partitions=8)  # until both executors are up
    with once_during("Selecting seeds", look, monkeypatch) as seen:
        sparkcg.select(GRAPH, spark=cluster, partitions=8, **OPTIONS)
    assert len(seen[0]) >= 2
    ((permissions, path),) = {mapping for worker in seen[0] for mapping in worker}
    assert permissions == "r--s"
    assert not Path(path).exists()


@pytest.mark.parametrize("options", [{"snapshots": 200}, {"algorithm": "ris"}], ids=str)
def test_tasks_find_their_state_whichever_worker_they_get(start_spark, caplog, options):
    settings = {"spark.cores.max": "4", "spark.scheduler.minRegisteredResourcesRatio": "1.0"}
    session = start_spark("local-cluster[2,2,1024]", **settings)
    caplog.set_level("DEBUG", "sparkcg.engines.spark.cluster")
    best = sparkcg.select(GRAPH, spark=session, k=20, partitions=4, **options)
    ((looked, found),) = (each.args for each in caplog.records if "their state" in each.msg)
    assert answer(best) == answer(sparkcg.select(GRAPH, k=20, **options))
    # Each of the four parts has nothing to find at first, nor for each step that ris grows by.
    assert looked - found <= 4 * (4 if "algorithm" in options else 2) < found


def test_a_lost_executor_changes_no_digit_of_ris(cluster, monkeypatch):
    def kill():
        worker = busy_workers(cluster)[0]
        next(p for p in worker.parents() if "CoarseGrainedExec" in words_of(p)).kill()

    expected = answer(sparkcg.select(GRAPH, algorithm="ris"))
    with once_during("Selecting seeds", kill, monkeypatch):
        best = sparkcg.select(GRAPH, algorithm="ris", spark=cluster, partitions=2)
    assert answer(best) == expected


def test_two_selections_at_once_do_not_mix(cluster):
    other = graph_of(social_rows(3000, seed=2))
    jobs = [{"graph": GRAPH}, {"graph": other}, {"graph": GRAPH, "model": "concave", "rng": 3}]
    with ThreadPoolExecutor(3) as pool:
        together = pool.map(lambda job: sparkcg.select(spark=cluster, **job, **OPTIONS), jobs)
    for job, best in zip(jobs, together, strict=True):
        assert answer(best) == answer(sparkcg.select(**job, **OPTIONS))


@pytest.fixture
def standalone(tmp_path):
    """A master and two workers. Spark only speculates on another host, so each gets an address."""
    port = free_port()
    url, deploy = f"spark://127.0.0.1:{port}", "org.apache.spark.deploy"
    commands = {"127.0.0.1": [f"{deploy}.master.Master", "--port", port]}
    for host in ("127.0.0.2", "127.0.0.3"):
        commands[host] = [f"{deploy}.worker.Worker", "-c", 1, "-d", tmp_path / host, url]
    with ExitStack() as stack:
        daemons = []
        for host, (name, *flags) in commands.items():
            settings = {"SPARK_LOCAL_IP": host, "SPARK_LOCAL_HOSTNAME": host}
            settings["SPARK_MASTER_OPTS"] = "-Dspark.master.rest.enabled=false"
            command = ["spark-class", name, "--host", host, "--webui-port", 0, *flags]
            server = serving(command, tmp_path / f"{host}.log", port, os.environ | settings)
            daemons.append(stack.enter_context(server))
        yield url, daemons


def test_a_speculative_copy_changes_nothing(standalone, start_spark, monkeypatch):
    url, daemons = standalone
    settings = {
        "spark.speculation": "true",
        "spark.speculation.quantile": "0.5",
        "spark.scheduler.minRegisteredResourcesRatio": "1.0",
        "spark.cores.max": "2",
    }
    session = start_spark(url, **settings)

    def freeze():
        """The next job can then end only through a second copy of this worker's task."""
        children = [child for daemon in daemons for child in daemon.children(recursive=True)]
        worker = next(filter(is_busy_worker, children))
        worker.suspend()
        return worker

    try:
        with once_during("Selecting seeds", freeze, monkeypatch) as frozen:
            best = sparkcg.select(GRAPH, spark=session, partitions=2, **OPTIONS)
        assert answer(best) == answer(sparkcg.select(GRAPH, **OPTIONS))
        store = session.sparkContext._jsc.sc().statusStore()
        assert any(store.speculationSummary(stage, 0).isDefined() for stage in range(20))
    finally:
        for worker in frozen:
            with suppress(psutil.Error):
                worker.kill()
        start_spark(None)


def test_executors_that_join_later_get_their_share(standalone, start_spark, tmp_path, monkeypatch):
    url, _ = standalone
    session, port = start_spark(url), int(url.rpartition(":")[2])
    command = ["spark-class", "org.apache.spark.deploy.worker.Worker", "--host", "127.0.0.1"]
    command += ["--webui-port", 0, "-c", 1, "-d", tmp_path / "late", url]
    options = OPTIONS | {"simulations": 4000}  # which are worth three tasks

    def join():
        stack.enter_context(serving(command, tmp_path / "late.log", port))
        for _ in range(240):
            if session.sparkContext.defaultParallelism < 3:
                time.sleep(0.5)

    with ExitStack() as stack:
        stack.callback(start_spark, None)
        session.sparkContext.setJobGroup("growing", "")
        with once_during("Selecting seeds", join, monkeypatch):
            best = sparkcg.select(GRAPH, spark=session, **options)
        tracker = session.sparkContext.statusTracker()
        jobs = map(tracker.getJobInfo, sorted(tracker.getJobIdsForGroup("growing")))
        tasks = [tracker.getStageInfo(job.stageIds[0]).numTasks for job in jobs]
    assert answer(best) == answer(sparkcg.select(GRAPH, **options))
    assert (tasks[1], tasks[-2]) == (2, 3)


def test_dynamic_allocation_grows_from_one_executor(start_spark, caplog):
    settings = {
        "spark.dynamicAllocation.enabled": "true",
        "spark.dynamicAllocation.initialExecutors": "1",
        "spark.dynamicAllocation.maxExecutors": "3",
        "spark.executor.cores": "1",
    }
    session = start_spark("local-cluster[3,1,1024]", **settings)
    caplog.set_level("INFO", "sparkcg")
    options = {"k": 20, "snapshots": 6000}
    best = sparkcg.select(GRAPH, spark=session, **options)
    store = session.sparkContext._jsc.sc().statusStore()
    executors = store.executorList(False)
    tasks_done = [executors.apply(number).completedTasks() for number in range(executors.size())]
    start_spark(None)
    assert sum(tasks > 0 for tasks in tasks_done) > 1
    assert "Executors have joined" in caplog.text
    assert answer(best) == answer(sparkcg.select(GRAPH, **options))


def python_that_sees(folder, *paths):
    assert run(sys.executable, "-m", "venv", "--without-pip", folder).returncode == 0
    packages = next(folder.glob("lib/*/site-packages"))
    (packages / "more.pth").write_text("\n".join(map(str, paths)))
    return str(folder / "bin/python")


@pytest.mark.parametrize("fault", ["has no sparkcg", "cannot import Numba", "has sparkcg 0.0.1"])
def test_an_unfit_executor_says_what_it_lacks(cluster, tmp_path, monkeypatch, fault):
    (tmp_path / "old/sparkcg").mkdir(parents=True)
    (tmp_path / "old/sparkcg/version.py").write_text("__version__ = '0.0.1'")
    paths = {"has no sparkcg": [], "cannot import Numba": [ROOT]}.get(fault, [tmp_path / "old"])
    python = python_that_sees(tmp_path / "env", *paths)
    monkeypatch.setattr(cluster.sparkContext, "pythonExec", python)
    with pytest.raises(sparkcg.EngineError, match=fault):
        sparkcg.select("example:karate", spark=cluster)


def test_executors_without_sparkcg_can_be_read_from(cluster, tmp_path, monkeypatch, caplog):
    python = python_that_sees(tmp_path / "env", sysconfig.get_path("purelib"))
    monkeypatch.setattr(cluster.sparkContext, "pythonExec", python)
    monkeypatch.setattr(on_executors, "FEWEST_CORES", 1)
    monkeypatch.setattr(on_executors, "FEWEST_ROWS", 1)
    caplog.set_level("INFO", "sparkcg")
    ring = cluster.range(100).selectExpr("id AS src", "(id + 1) % 100 AS dst")
    assert sparkcg.read_graph(ring).info.edges == 100
    assert "has no sparkcg" in caplog.text


@pytest.mark.parametrize("kind", ["wheel", "zip"])
def test_py_files_ship_the_package(start_spark, wheel, tmp_path, kind):
    start_spark(None)
    # The libraries, but not sparkcg, which an editable install adds through a .pth file.
    python = python_that_sees(tmp_path / "env", sysconfig.get_path("purelib"))
    assert run(python, "-c", "import sparkcg", cwd=tmp_path).returncode == 1
    package = wheel
    if kind == "zip":
        package = tmp_path / "code.zip"
        with zipfile.ZipFile(package, "w") as archive:
            for path in (ROOT / "sparkcg").rglob("*.py"):
                archive.write(path, path.relative_to(ROOT))
    (host := tmp_path / "host").mkdir()
    no_cache = dict.fromkeys(["XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], os.devnull + "/cache")
    no_cache["TMPDIR"] = str(host)
    result = run_json(
        *("spark-submit", "--master", MASTER, "--py-files", package),
        *(ROOT / "jobs/select_seeds.py", "example:karate", "-k", 3),
        cwd=tmp_path,
        env=os.environ | no_cache | {"PYSPARK_PYTHON": python},
    )
    assert result["seeds"] == sparkcg.select("example:karate", k=3).to_dict()["seeds"]
    assert len(list(host.glob("sparkcg-*/__pycache__/add_gains*.nbc"))) == 1

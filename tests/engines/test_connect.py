"""On a real Spark Connect server, which listens on loopback."""

import socket

import pyarrow.parquet as pq
import pytest
from helpers import (
    MODELS,
    SPARKCG,
    answer,
    assert_everything_runs_alike_on,
    assert_sums_on_executors_agree,
    assert_times_are_in_the_sessions_zone,
    built_both_ways,
    contents_of,
    free_port,
    graph_of,
    run,
    run_json,
    serving,
    shuffled,
    social_rows,
)

import sparkcg
from sparkcg.engines.spark import cluster
from sparkcg.engines.spark import connect as connect_engine
from sparkcg.engines.spark.connect_session import connect_session

pytestmark = [pytest.mark.spark, pytest.mark.cluster, pytest.mark.slow]


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    port = free_port()
    command = ["spark-submit", "--master", "local[2]", "--conf", "spark.ui.enabled=false"]
    command += ["--conf", "spark.connect.grpc.binding.address=127.0.0.1"]
    command += ["--conf", f"spark.connect.grpc.binding.port={port}"]
    command += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
    with serving([*command, "spark-internal"], tmp_path_factory.mktemp("connect") / "log", port):
        yield f"sc://127.0.0.1:{port}"


@pytest.fixture
def remote(url, start_spark):
    start_spark(None)
    with connect_session(url) as session:
        yield session.spark


@pytest.mark.parametrize(("model", "partitions"), list(zip(MODELS, [None, 1, 2, 7], strict=True)))
def test_connect_gives_the_in_process_answer(remote, model, partitions):
    rows = social_rows(300, weighted=True)
    options = {"k": 3, "model": model, "snapshots": 20}
    frame = remote.createDataFrame(shuffled(rows, 1), "src long, dst long, weight double")
    best = sparkcg.select(frame, partitions=partitions, **options)
    assert best.engine == "connect"
    assert answer(best) == answer(sparkcg.select(graph_of(rows), **options))
    assert [row.node for row in best.to_spark().orderBy("rank").collect()] == best.seeds


def test_a_large_graph_goes_through_the_scratch_folder(remote, tmp_path, monkeypatch):
    graph, options = graph_of(social_rows(2000)), {"k": 2, "snapshots": 10}
    monkeypatch.setattr(connect_engine, "MOST_IN_PLAN", 1000)
    monkeypatch.setattr(cluster, "WORTH_A_FILE", 1000)
    with pytest.raises(sparkcg.InputError, match="scratch_dir="):
        sparkcg.select(graph, spark=remote, **options)
    (tmp_path / "users.arrays").write_text("precious")
    best = sparkcg.select(graph, spark=remote, scratch_dir=tmp_path, **options)
    assert answer(best) == answer(sparkcg.select(graph, **options))
    assert contents_of(tmp_path) == {"users.arrays": b"precious"}


def test_executors_build_the_graph(remote, tmp_path, monkeypatch, caplog):
    rows = [(f"p{u}", f"p{v}", weight) for u, v, weight in social_rows(300, weighted=True)]
    frame = remote.createDataFrame(rows, "src string, dst string, weight double")
    built_both_ways(frame, {"scratch_dir": tmp_path}, monkeypatch, caplog, tmp_path)


def test_a_server_without_graphframes_leaves_the_baseline_to_the_driver(remote, caplog):
    best = sparkcg.select("example:karate", k=2, algorithm="pagerank", spark=remote)
    assert (best.computed_by, best.seeds) == ("driver", [33, 0])
    assert "--packages" in caplog.text
    assert "serverless compute has no other way" in caplog.text


def test_times_are_in_the_sessions_zone(remote):
    assert_times_are_in_the_sessions_zone(remote)


def test_each_persons_chance_becomes_a_dataframe_and_a_table(remote):
    people = sparkcg.evaluate("example:karate", [0], per_node=True, simulations=9, spark=remote)
    people.save("table:people")
    people.save("table:people", overwrite=True)
    for frame in (people.to_spark(), remote.table("people")):
        chances = [row.probability for row in frame.orderBy("node").collect()]
        assert chances == people.per_node["probability"].tolist()


def test_the_command_line_reads_and_writes_through_connect(url, write):
    source = write("src,dst\n1,2\n1,3\n3,4\n")
    job = ["select", source.as_uri(), "-k", 1, "--remote", url]
    assert run_json(*SPARKCG, *job)["engine"] == "connect"
    assert run(*SPARKCG, *job, "-o", "table:picks").returncode == 0
    stored = run_json(*SPARKCG, "evaluate", source, "--seeds", "table:picks", "--remote", url)
    assert stored["spread"] == sparkcg.select(source, k=1, simulations=10_000).spread.to_dict()


@pytest.fixture
def through_connect(cli, url, start_spark):
    start_spark(None)
    return lambda *arguments: cli(*arguments, "--remote", url)


def test_connect_replaces_only_an_earlier_result(through_connect, tmp_path):
    for name in ("data/edges/part-0.csv", "notes/plan.txt", "hidden/.git", "deep/part-1/x"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("src,dst\n1,2\n")
    job = ["select", tmp_path / "data/edges", "-k", 1, "--snapshots", 5, "--overwrite", "-o"]
    before = contents_of(tmp_path)
    for name in ("data", "data/edges", "data/edges/part-0.csv", "notes", "hidden", "deep"):
        status, _, err = through_connect(*job, (tmp_path / name).as_uri())
        assert (status, "nodes and" in err) == (2, False), err
    assert contents_of(tmp_path) == before
    target = (tmp_path / "seeds").as_uri()
    assert through_connect(*job, target)[0] == 0
    status, _, err = through_connect(*job, target, "-k", 2)
    assert (status, "cannot rename" in err) == (0, True)
    assert len(pq.read_table(tmp_path / "seeds")) == 2


@pytest.mark.parametrize(
    "job",
    [
        ["select", "-o", "hdfs:///seeds.json"],
        ["select", "--checkpoint", "hdfs:///rounds.npz"],
        ["compare", "-o", "hdfs:///report"],
        ["convert", "-o", "hdfs:///graph.arrow"],
        ["fit", "--history", "example:lesmis", "-o", "hdfs:///fit"],
    ],
    ids=" ".join,
)
def test_what_connect_cannot_write_is_refused_before_the_work(through_connect, job):
    status, _, err = through_connect(*job, "example:lesmis")
    assert (status, "Volume" in err, "nodes and" in err) == (2, True, False), err


def test_a_server_that_is_not_there_is_reported_at_once():
    with socket.socket() as closed:  # bound and not listening, so it is ours and it refuses
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(sparkcg.EngineError, match="Nothing listens"):
            sparkcg.select("example:karate", remote=f"sc://127.0.0.1:{closed.getsockname()[1]}")


def test_large_sums_are_added_up_on_the_executors(remote, monkeypatch):
    assert_sums_on_executors_agree(remote, monkeypatch)


def test_every_algorithm_and_column_runs_on_connect(remote):
    assert_everything_runs_alike_on(remote)

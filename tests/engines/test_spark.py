import os
import signal
import threading
import time

import pytest
from helpers import (
    MODELS,
    ROOT,
    SPARKCG,
    answer,
    assert_everything_runs_alike_on,
    assert_sums_on_executors_agree,
    graph_of,
    run,
    run_json,
    shuffled,
    social_rows,
)

import sparkcg

pytestmark = pytest.mark.spark


def jobs_of(spark, group):
    spark.sparkContext._jsc.sc().listenerBus().waitUntilEmpty()
    store = spark.sparkContext._jsc.sc().statusStore()
    return [store.job(job) for job in spark.sparkContext.statusTracker().getJobIdsForGroup(group)]


@pytest.mark.parametrize(
    ("model", "cuts"),
    [(MODELS[0], [2]), *(pytest.param(each, [1, 2, 7], marks=pytest.mark.long) for each in MODELS)],
)
def test_spark_gives_the_in_process_answer(spark, model, cuts):
    from pyspark_test import assert_pyspark_df_equal

    rows = social_rows(300, weighted=True)
    options = {"k": 3, "model": model, "snapshots": 20, "simulations": 50}
    expected = sparkcg.select(graph_of(rows), **options)
    for partitions in cuts:
        frame = spark.createDataFrame(
            shuffled(rows, partitions), "src long, dst long, weight double"
        )
        best = sparkcg.select(frame, partitions=partitions, **options)
        assert best.engine == "spark"
        assert answer(best) == answer(expected)
    assert_pyspark_df_equal(best.to_spark(spark), expected.to_spark(spark), order_by="rank")


@pytest.mark.long
def test_linear_takes_few_jobs_and_each_is_described(spark, paper_graphs):
    spark.sparkContext.setJobGroup("few", "the caller's own")
    best = sparkcg.select(paper_graphs["NetHEPT.txt"], k=20, snapshots=100, spark=spark)
    descriptions = [job.description().get() for job in jobs_of(spark, "few")]
    assert all(text.startswith("sparkcg: ") for text in descriptions)
    assert sum("Greedy++" in text for text in descriptions) == best.spark_jobs <= 20 + 10
    assert {job.stageIds().size() for job in jobs_of(spark, "few")} == {1}
    assert spark.sparkContext.getLocalProperty("spark.job.description") == "the caller's own"


def test_a_callers_session_is_left_as_it_was(spark, monkeypatch):
    context, broadcasts = spark.sparkContext, []
    broadcast = context.broadcast
    monkeypatch.setattr(
        context, "broadcast", lambda value: broadcasts.append(broadcast(value)) or broadcasts[-1]
    )
    settings, cached = spark.sql("SET").collect(), len(context._jsc.getPersistentRDDs())
    sparkcg.select("example:karate", k=2, snapshots=10, spark=spark)
    sparkcg.evaluate("example:karate", [0], master="local[2]")
    assert spark.sql("SET").collect() == settings
    assert [shared._jbroadcast.isValid() for shared in broadcasts] == [False, False]
    assert len(context._jsc.getPersistentRDDs()) <= cached


@pytest.mark.long
def test_an_interrupt_cancels_our_jobs(spark):
    context = spark.sparkContext
    context.setJobGroup("interrupted", "")

    def interrupt_when_busy():
        for _ in range(600):
            time.sleep(0.2)
            if any("Greedy++" in job.description().get() for job in jobs_of(spark, "interrupted")):
                os.kill(os.getpid(), signal.SIGINT)
                return

    # Python's own handler, since PySpark's would cancel the jobs for us.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_when_busy, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            sparkcg.select("example:lesmis", snapshots=10**10, spark=spark)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert "RUNNING" not in [job.status().toString() for job in jobs_of(spark, "interrupted")]
    assert spark.range(5).count() == 5


def test_a_missing_column_lists_the_columns(spark):
    with pytest.raises(sparkcg.InputError, match=r"alpha.*beta.*gamma"):
        sparkcg.read_graph(spark.createDataFrame([(1, 2, 3)], "alpha int, beta int, gamma int"))


@pytest.mark.slow
def test_the_main_job_agrees_with_the_command_line(data):
    job = [data / "paper/NetHEPT.txt", "-k", 20, "--model", "concave"]
    submitted = run_json(
        "spark-submit", "--master", "local[2]", ROOT / "jobs/select_seeds.py", *job
    )
    on_spark = run_json(*SPARKCG, "select", *job, "--master", "local[2]")
    local = run_json(*SPARKCG, "select", *job)
    assert [result["engine"] for result in (submitted, on_spark, local)] == [
        "spark",
        "spark",
        "local",
    ]
    assert submitted["seeds"] == on_spark["seeds"] == local["seeds"]
    assert submitted["spread"] == on_spark["spread"] == local["spread"]


@pytest.mark.slow
def test_spark_starts_without_noise():
    done = run(*SPARKCG, "select", "example:karate", "-k", 1, "--master", "local[2]", "--quiet")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.long
def test_large_sums_are_added_up_on_the_executors(spark, monkeypatch):
    assert_sums_on_executors_agree(spark, monkeypatch)


@pytest.mark.long
def test_a_graph_goes_in_many_broadcasts_or_through_a_folder(spark, monkeypatch, tmp_path):
    monkeypatch.setattr("sparkcg.engines.spark.classic.BROADCAST_BYTES", 1000)
    monkeypatch.setattr("sparkcg.engines.spark.cluster.WORTH_A_FILE", 1000)
    graph = graph_of(social_rows(300))
    expected = sparkcg.evaluate(graph, [0]).spread
    assert sparkcg.evaluate(graph, [0], spark=spark).spread == expected
    monkeypatch.delattr(type(spark.sparkContext), "broadcast")
    assert sparkcg.evaluate(graph, [0], spark=spark, scratch_dir=tmp_path).spread == expected
    assert list(tmp_path.iterdir()) == []


@pytest.mark.long
def test_every_algorithm_and_column_runs_on_spark(spark):
    assert_everything_runs_alike_on(spark)

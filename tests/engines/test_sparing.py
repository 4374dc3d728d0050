"""A job is cut by its work, and `auto` does on the driver what is cheaper than a job."""

import pytest
from helpers import answer, graph_of, social_rows

import sparkcg
from sparkcg.engines import sparing
from sparkcg.engines.spark.classic import SparkEngine

pytestmark = [pytest.mark.spark, pytest.mark.long]

GRAPH = graph_of(social_rows(1500))


@pytest.fixture
def jobs(monkeypatch):
    """The description and the number of tasks of each that reaches Spark."""
    execute, seen = SparkEngine._execute, []

    def watched(engine, plan):
        seen.append((plan.description, plan.tasks))
        return execute(engine, plan)

    monkeypatch.setattr(SparkEngine, "_execute", watched)
    return seen


@pytest.mark.parametrize("model", ["linear", "concave", "ic:0.3"])
@pytest.mark.parametrize("k", [5, 150])
def test_a_short_run_of_auto_picks_without_a_job(spark, jobs, model, k):
    options = {"k": k, "model": model, "algorithm": "auto", "snapshots": 50, "epsilon": 0.3}
    there = sparkcg.select(GRAPH, spark=spark, **options)
    assert {why.split()[-1] for why, _ in jobs} == {"kernels", "simulations", "releasing"}
    assert answer(there) == answer(sparkcg.select(GRAPH, **options))


def test_scoring_everyone_goes_to_the_executors_and_the_rounds_stay(spark, jobs, monkeypatch):
    monkeypatch.setattr(sparing, "WORTH_A_JOB", 300_000)
    options = {"k": 10, "model": "concave", "algorithm": "auto", "snapshots": 50}
    there = sparkcg.select(GRAPH, spark=spark, **options)
    assert answer(there) == answer(sparkcg.select(GRAPH, **options))
    rounds = [why for why, _ in jobs if "Greedy++" in why]
    assert rounds[0] == "sparkcg: Greedy++, all first gains"
    assert len(rounds) < 5


@pytest.mark.parametrize(("snapshots", "tasks"), [(20, 1), (1000, 2)])
def test_greedy_plus_stays_on_the_executors_in_as_many_tasks_as_pay(spark, jobs, snapshots, tasks):
    sparkcg.select(GRAPH, k=2, snapshots=snapshots, simulations=0, spark=spark)
    rounds = [count for why, count in jobs if "Greedy++" in why]
    assert len(rounds) >= 2
    assert set(rounds) == {tasks}

"""Runs that succeed, but not as the user meant them."""

import json
import logging

import numpy as np
import pandas as pd
import pytest
from helpers import answer, graph_of

import sparkcg

# Two leaders together convert a group. Greedy sees no gain in either, and takes the first ids.
PAIR = graph_of([(0, 1), (2, 3), *((hub, n) for hub in (50, 51) for n in range(20, 30))], True)


@pytest.fixture
def warnings(caplog):
    return lambda: [each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING]


@pytest.mark.parametrize("algorithm", ["greedy++", "greedy"])
def test_greedy_seeds_that_degree_beats(warnings, algorithm):
    best = sparkcg.select(PAIR, k=2, model="count:2", algorithm=algorithm)
    (warning,) = warnings()
    assert (best.seeds, best.spread.mean) == ([0, 1], 2)
    assert "reach 2.00, but the highest degrees reach 12.00" in warning
    assert "--algorithm auto" in warning


def test_a_goal_that_degree_reaches_with_fewer_seeds(warnings):
    sparkcg.select(PAIR, reach=10, model="count:2")
    (warning,) = warnings()
    assert "takes 10 seeds, but the highest degrees take 2 seeds" in warning


@pytest.mark.parametrize(
    "options",
    [
        {"k": 2, "model": "count:2", "algorithm": "auto"},
        {"k": 2, "model": "count:2", "algorithm": "random"},
        {"k": 1, "model": "count:2"},
        {"k": 2, "model": "count:2", "simulations": 0},
        {"reach": 12, "model": "majority"},
        {"reach": "0.5%"},
        {
            "reach": 0.9,
            "model": "count:1",
            "nodes": pd.DataFrame({"id": range(20, 30), "value": 0.01}),
        },
        {"k": 1, "model": "ic:0.1"},
    ],
)
def test_no_warning_without_cause(warnings, options):
    sparkcg.select(PAIR, **options)
    assert warnings() == []


@pytest.mark.parametrize(("reach", "meant"), [(0.5, "50%"), ("0.07", "7%"), (1, "100%")])
def test_a_goal_that_looks_like_a_share(warnings, reach, meant):
    assert len(sparkcg.select(PAIR, reach=reach).seeds) == 1
    (warning,) = warnings()
    assert warning.endswith(f"write {meant}.")


def test_weights_as_tries(cli):
    job = ["select", "example:lesmis", "-k", 1, "--model", "ic:0.1"]
    assert "--weight none" in cli(*job)[2]
    assert "tries" not in cli(*job, "--weight", "none")[2]


@pytest.mark.parametrize("directed", [False, True])
def test_repeated_rows_as_tries(warnings, directed):
    rows = [(1, 2), (1, 2), (2, 3), (3, 3)]
    sparkcg.evaluate(rows, [1], model="ic:0.5", directed=directed, duplicates="once")
    assert warnings() == []
    sparkcg.evaluate(rows, [1], model="ic:0.5", directed=directed)
    (warning,) = warnings()
    assert "--duplicates once" in warning


@pytest.mark.parametrize("rng", [None, np.random.default_rng(1), np.random.RandomState(1)])
def test_a_drawn_rng_is_recorded_so_that_the_run_can_be_repeated(rng):
    options = {"k": 3, "snapshots": 5, "simulations": 20}
    first = sparkcg.select("example:karate", rng=rng, **options)
    second = sparkcg.select("example:karate", rng=rng, **options)
    recorded = json.loads(json.dumps(first.to_dict()))["rng"]
    assert answer(sparkcg.select("example:karate", rng=recorded, **options)) == answer(first)
    assert first.rng != second.rng


def test_equal_generators_give_equal_runs_in_every_function():
    def rngs():
        given = {"rng": np.random.default_rng(5)}
        yield sparkcg.select(PAIR, k=1, **given).rng
        yield sparkcg.evaluate(PAIR, [0], **given).rng
        yield sparkcg.compare(PAIR, k=1, algorithm="random", simulations=2, **given).rng
        yield sparkcg.fit("example:lesmis", "example:lesmis", **given).rng

    assert list(rngs()) == list(rngs())


@pytest.mark.parametrize("certify", [False, True])
def test_evaluate_says_that_the_guarantee_is_not_for_the_given_seeds(caplog, certify):
    caplog.set_level("INFO", "sparkcg")
    sparkcg.evaluate("example:lesmis", ["Napoleon"], simulations=10, certify=certify)
    assert ("To judge yours, add --certify" in caplog.text) != certify


@pytest.mark.parametrize("column", [None, {"cost": "fee"}])
def test_a_budget_without_prices_gets_a_warning(caplog, column):
    nodes = pd.DataFrame({"id": [0, 1], "fee": [5, 2], "candidate": True})
    sparkcg.select("example:karate", budget=2, nodes=nodes, column=column, snapshots=10)
    assert ("Every seed costs 1" in caplog.text) == (column is None)

"""What `auto` chooses, and how a result tells it."""

import json

import pandas as pd
import pytest
from helpers import graph_of, social_rows

import sparkcg
from sparkcg.run.plan import RULES

ROWS = social_rows(300)
GRAPH = graph_of(ROWS)
BARRED = pd.DataFrame({"id": [0], "candidate": [False]})
CASES = [
    ("search", GRAPH, {"model": "majority", "effort": 0.05}),
    ("components", GRAPH, {"model": "ic:0.6"}),
    ("ris", GRAPH, {"model": "linear"}),
    ("race", GRAPH, {"model": "concave", "nodes": BARRED}),
    ("batches", GRAPH, {"model": "concave", "k": 110, "snapshots": 20}),
    ("thorough", GRAPH, {"model": "concave", "snapshots": 20}),
    ("exchange", GRAPH, {"model": "convex", "deadline": 2, "snapshots": 10, "effort": 0.05}),
    ("hubs-first", GRAPH, {"model": "ic:0.6", "deadline": 2, "epsilon": 0.6}),
]
FAMILIES = {"ris": "ris", "hubs-first": "ris", "search": "search", "exchange": "search"}


def planned(graph, algorithm="auto", k=3, **options):
    return sparkcg.select(graph, k=k, algorithm=algorithm, simulations=0, **options)


def test_the_cases_take_every_method():
    assert {case[0] for case in CASES} == {rule.method.name for rule in RULES}


@pytest.mark.parametrize(("method", "graph", "options"), CASES)
def test_asking_for_the_method_repeats_the_run(method, graph, options):
    chosen = planned(graph, rng=5, **options)
    assert chosen.plan.method == method
    assert chosen.algorithm == FAMILIES.get(method, "greedy++")
    assert chosen.plan.reason in str(chosen)
    assert planned(graph, method, rng=5, **options) == chosen


@pytest.mark.parametrize("algorithm", [None, "greedy++"])
def test_the_method_of_a_hedge_repeats_it_too(algorithm):
    options = {"hedge": "majority", "effort": 0.05, "snapshots": 10}
    chosen = planned(GRAPH, algorithm, **options)
    assert "search" in chosen.plan.reason
    assert planned(GRAPH, chosen.plan.method, **options) == chosen


@pytest.mark.parametrize("chance", [0.2, 0.24, 0.28, 0.32])
def test_neither_rng_nor_epsilon_changes_the_plan(chance):
    """Somewhere among these chances, cascades turn wide."""
    options = {"model": f"ic:{chance}", "snapshots": 4}
    plans = {planned(GRAPH, rng=rng, epsilon=0.6, **options).plan for rng in range(8)}
    assert plans == {planned(GRAPH, **options).plan}


@pytest.mark.parametrize("model", ["majority", "ic:0.6"])
def test_with_a_checkpoint_it_takes_what_can_resume(tmp_path, model):
    plan = planned(GRAPH, model=model, snapshots=4, checkpoint=tmp_path / "run").plan
    assert (plan.method, "checkpoint" in plan.reason) == ("thorough", True)


def test_the_command_line_shows_the_plan(cli):
    job = ["select", "example:karate", "-k", 2, "--algorithm"]
    plan = json.loads(cli(*job, "auto", "--format", "json")[1])["plan"]
    assert list(plan) == ["method", "samples", "reason"]
    assert f"ris, on reverse-reachable sets. {plan['reason']}" in cli(*job, "auto")[1]
    assert json.loads(cli(*job, "degree", "--format", "json")[1])["plan"]["samples"] == "none"
    assert cli(*job, "hedge", "--hedge", "concave", "--snapshots", 5)[0] == 0


@pytest.mark.parametrize(
    ("method", "cause"), [("components", "needs ic:P or ic:weight"), ("hedge", "with hedge=")]
)
def test_a_method_that_does_not_suit_is_refused_by_name(method, cause):
    with pytest.raises(sparkcg.InputError, match=f"{method}.*{cause}"):
        planned(GRAPH, method)


@pytest.mark.long
def test_in_a_comparison_each_method_has_a_name_of_its_own(tmp_path):
    methods = ["greedy++", "race", "thorough", "components"]
    found = sparkcg.compare(
        GRAPH, k=2, model="ic:0.2", algorithm=methods, snapshots=9, simulations=9
    )
    assert [(curve.algorithm, curve.plan.method) for curve in found.curves] == [
        (method, method) for method in methods
    ]
    assert "Components" in found.save(tmp_path).read_text()


@pytest.mark.parametrize(
    ("leaves", "column", "sample"),
    [
        (300, {}, "live-tie samples"),
        (30, {}, "reverse-reachable sets"),  # few are reached
        (300, {"candidate": [False]}, "reverse-reachable sets"),  # any other seed is a gamble
        (300, {"cost": [50]}, "reverse-reachable sets"),
        (5000, {"candidate": [False]}, "live-tie samples"),  # the sets are huge
    ],
)
def test_auto_takes_components_where_the_first_seed_is_sure_to_reach_far(leaves, column, sample):
    star = [(0, leaf) for leaf in range(1, leaves)]
    nodes = pd.DataFrame({"id": [0], **column}) if column else None
    options = {"model": "ic:0.4", "nodes": nodes, "budget": 51 if "cost" in column else None}
    assert planned(star, **options).plan.samples == sample

import itertools
import json

import pandas as pd
import pytest
from helpers import MODELS, graph_of, social_rows

import sparkcg

# Under linear a hub of loose ties is best; under majority, one whose leaves have no other tie.
LOOSE = [(hub, f"l{n}") for hub in ("loose", "x", "y") for n in range(30)]
RIVALS = graph_of(
    [
        *LOOSE,
        *(("tight", f"t{n}") for n in range(6)),
        *(("both", f"b{n}") for n in range(4)),
        *((hub, f"m{n}") for hub in ("both", "v", "w") for n in range(12)),
    ],
    directed=True,
)


def smallest(selection):
    return min(row.share for row in selection.models)


def test_a_hedge_is_neither_models_own_choice():
    own = [sparkcg.select(RIVALS, k=1, model=model).seeds[0] for model in ("linear", "majority")]
    best = sparkcg.select(RIVALS, k=1, hedge="majority", simulations=4000)
    assert (own[0] in ("loose", "x", "y"), own[1], best.seeds) == (True, "tight", ["both"])
    linear, majority = best.models
    assert (best.model, best.spread, best.guarantee.applies) == ("linear", linear.spread, False)
    assert linear.share == pytest.approx(9 / 11, abs=0.02)
    assert (majority.spread.mean, majority.best.mean, majority.share) == (5, 7, 5 / 7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_against_exhaustive_search(seed):
    graph, models = (
        graph_of(social_rows(14, seed=seed)),
        ["majority", "constant:0.3", "constant:0.7"],
    )
    pairs = list(itertools.combinations(range(14), 2))
    spreads = pd.DataFrame(
        [[sparkcg.evaluate(graph, pair, model=m).spread.mean for m in models] for pair in pairs]
    )
    best = sparkcg.select(graph, k=2, model=models[0], hedge=models[1:], effort=0.3)
    assert smallest(best) == pytest.approx((spreads / spreads.max()).min(axis=1).max())


def test_a_node_table_and_a_budget_bind_the_hedge():
    nodes = pd.DataFrame({"id": ["both", "tight", "t0"], "candidate": [False, True, True]})
    nodes = nodes.assign(cost=[1, 2, 1], adopted=[False, False, True], value=[1, 1, 2])
    best = sparkcg.select(RIVALS, hedge=["majority", "power:1"], nodes=nodes, budget=3)
    assert (best.cost, "both" in best.seeds, len(best.models)) == (3, False, 2)
    assert (best.baseline.mean, smallest(best) > 0.6) == (2, True)


def test_on_the_command_line(cli):
    job = ["select", "example:karate", "-k", 2, "--snapshots", 50, "--effort", 0.1]
    result = json.loads(cli(*job, "--model", "convex", "--hedge", "all", "--format", "json")[1])
    assert [row["model"] for row in result["models"]] == ["convex", "linear", "concave", "majority"]
    assert all(r["share"] == r["spread"]["mean"] / r["best"]["mean"] for r in result["models"])
    _, out, err = cli(*job, "--model", "convex", "--model", "concave")
    assert ("Model:     concave" in out, "--hedge" in err) == (True, True)
    for flags in (["--algorithm", "degree"], ["--checkpoint", "x"], ["--algorithm", "ris"]):
        assert cli(*job, "--hedge", "all", *flags)[0] == 2


def test_the_best_is_at_least_what_auto_reaches():
    options = {"k": 5, "snapshots": 50, "effort": 0.2, "simulations": 100}
    auto = sparkcg.select("example:lesmis", model="count:3", algorithm="auto", **options)
    hedged = sparkcg.select("example:lesmis", hedge="count:3", algorithm="greedy++", **options)
    models = ["linear", "count:3"]
    compared = sparkcg.compare("example:lesmis", model=models, algorithm="random", **options)
    assert auto.spread.mean == 50
    assert hedged.models[1].best.mean >= 50
    assert compared.grid[0].models[1].best.mean >= 50
    assert [row.algorithm for row in compared.grid] == ["ris", "search", "hedge"]
    assert {curve.algorithm for curve in compared.curves} == {"random"}


def test_a_comparison_of_models_opens_with_their_grid(tmp_path):
    found = sparkcg.compare(RIVALS, k=1, model=["linear", "majority"], algorithm="auto")
    assert [(row.picked_for, row.seeds) for row in found.grid[1:]] == [
        ("majority", ["tight"]),
        (None, ["both"]),
    ]
    assert [row.models[1].share for row in found.grid] == [1 / 7, 1, 5 / 7]
    page = found.save(tmp_path).read_text()
    assert page.index("judged under") < page.index("<td>both</td>") < page.index("Model: linear")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "models", "least"),
    [("NetHEPT", MODELS, 0.82), ("GrQc", MODELS, 0.82), ("NetHEPT", MODELS[:2], 0.91)],
)
@pytest.mark.extra
def test_the_public_graphs(data, name, models, least):
    best = sparkcg.select(data / f"paper/{name}.txt", hedge=models, simulations=5000)
    assert smallest(best) > least


def test_the_hedge_rebuilds_what_no_single_swap_improves():
    options = {"k": 8, "model": "count:3", "hedge": "constant:0.7", "effort": 0.1}
    best = sparkcg.select(social_rows(200, seed=6), **options)
    assert smallest(best) > 0.93  # swaps alone reach 0.875

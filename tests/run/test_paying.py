"""`--profit`."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, social_rows
from plain import PlainGame

import sparkcg

# Each hub converts its leaves for sure. They add 7, 5, 3 and 2 people.
STARS = graph_of(
    [
        (hub, f"{hub}{leaf}")
        for hub, n in zip("abcd", (6, 4, 2, 1), strict=True)
        for leaf in range(n)
    ],
    directed=True,
)
PRICES = pd.DataFrame({"id": list("abcd"), "cost": [9, 2, 1, 1.5]})
GRAPH = graph_of(social_rows(300))
DRAWS = np.random.default_rng(0)
PEOPLE = pd.DataFrame(
    {
        "id": range(300),
        "cost": DRAWS.lognormal(1.5, 0.8, 300).round(1) + 0.1,
        "value": DRAWS.lognormal(0, 0.7, 300).round(2),
        "part": np.arange(300) % 3,
    }
)


def profit_of(seeds, **options):
    found = sparkcg.evaluate(GRAPH, seeds, nodes=PEOPLE, simulations=4000, rng=7, **options)
    return (found.lift or found.spread).mean - found.cost


@pytest.mark.parametrize("algorithm", ["greedy++", "auto", "search", "degree-value"])
def test_every_seed_that_pays_is_taken_and_no_other(algorithm):
    best = sparkcg.select(STARS, nodes=PRICES, profit=True, algorithm=algorithm, snapshots=4)
    assert (sorted(best.seeds), best.profit, best.cost) == (["b", "c", "d"], 5.5, 4.5)
    assert best.to_dict()["profit"] == 5.5
    assert "Profit:    +5.50 from 3 seeds" in str(best)


@pytest.mark.parametrize(
    ("limits", "seeds"), [({"k": 1}, ["b"]), ({"budget": 1.5}, ["c"]), ({"k": 9}, ["b", "c", "d"])]
)
def test_other_limits_are_ceilings(limits, seeds):
    best = sparkcg.select(STARS, nodes=PRICES, profit=True, algorithm="auto", **limits)
    assert sorted(best.seeds) == seeds


def test_a_dear_seed_is_found_beyond_many_cheap_ones_that_do_not_pay():
    rows = [("star", "agent"), *(("agent", f"fan{n}") for n in range(500))]
    rows += [(f"x{n}", f"y{n}") for n in range(300)]
    nodes = pd.DataFrame({"id": sorted({node for row in rows for node in row}), "cost": 3})
    nodes.loc[nodes.id == "star", "cost"] = 300
    nodes["candidate"] = nodes.id != "agent"
    best = sparkcg.select(rows, directed=True, nodes=nodes, profit=True, algorithm="auto")
    assert (best.seeds, best.profit) == (["star"], 202)


@pytest.mark.parametrize("cost", [8, 1000])
def test_if_no_seed_pays_there_are_none(cli, write, tmp_path, cost):
    job = [write("a b\nb c\n"), "--profit", "--nodes"]
    job.append(write(f"id,cost,value\na,{cost},2\nb,{cost},2\nc,{cost},2\n", "nodes.csv"))
    status, out, err = cli("select", *job, "--format", "json")
    assert (status, json.loads(out)["seeds"], json.loads(out)["profit"]) == (0, [], 0)
    assert "No seed pays" in err
    assert cli("select", *job, "--format", "csv")[1] == "rank,node,gain\n"
    assert cli("compare", *job, "--algorithm", "auto", "-o", tmp_path)[0] == 0
    assert "Give the product to nobody" in (tmp_path / "report.html").read_text()


def test_seeds_that_only_pay_together_are_found():
    """Under majority, a clique of eight tips with four seeds, and three of them make a loss."""
    rows = list(itertools.combinations(range(8), 2))
    nodes = pd.DataFrame({"id": range(8), "cost": 1.5})
    best = sparkcg.select(rows, nodes=nodes, model="majority", profit=True, algorithm="auto")
    assert best.profit == PlainGame(rows).spread(best.seeds, dict.fromkeys(range(8), 0.5)) - 6 == 2


@pytest.mark.parametrize(
    ("game", "limits"),
    [
        ({}, {}),
        ({}, {"k": 6}),
        ({"group": "part", "accept": 0.6}, {"per_group": 3}),
        ({"deadline": 2, "reaction": 0.6, "outside": 0.02}, {}),
    ],
)
@pytest.mark.long
def test_no_budget_does_much_better(game, limits):
    options = {"nodes": PEOPLE, "algorithm": "auto", **game, **limits}
    best = sparkcg.select(GRAPH, profit=True, **options)
    assert best.profit == (best.lift or best.spread).mean - best.cost
    budgets = best.cost * np.array([0.6, 1, 1.5])
    rivals = [sparkcg.select(GRAPH, budget=each, simulations=0, **options) for each in budgets]
    most = max(profit_of(each.seeds, **game) for each in rivals)
    assert profit_of(best.seeds, **game) >= 0.99 * most


def test_the_plan_repeats_the_run_and_a_hedge_spends_as_much():
    options = {"nodes": PRICES, "profit": True, "model": "ic:0.9"}
    best = sparkcg.select(STARS, algorithm="auto", **options)
    assert sparkcg.select(STARS, algorithm=best.plan.method, **options) == best
    hedged = sparkcg.select(STARS, hedge="linear", **options)
    assert (hedged.cost, len(hedged.models)) == (best.cost, 2)


@pytest.mark.parametrize("name", ["reach", "certify", "checkpoint"])
def test_what_cannot_go_with_it_is_refused(name, tmp_path):
    given = {"reach": 3, "certify": True, "checkpoint": tmp_path / "rounds"}[name]
    with pytest.raises(sparkcg.InputError, match=f"(?=.*profit=True).*{name}="):
        sparkcg.select(STARS, profit=True, **{name: given})


def test_missing_columns_are_named(caplog):
    sparkcg.select(STARS, profit=True, algorithm="auto")
    assert "Every seed costs 1" in caplog.text
    assert "Every adopter is worth 1" in caplog.text


def test_the_report_ranks_by_profit_and_draws_it(tmp_path):
    found = sparkcg.compare(STARS, nodes=PRICES, profit=True, algorithm=["auto", "degree"])
    ours, degree = found.curves
    assert (ours.profit, ours._extras.profits[:4]) == (5.5, [0, 2, 5, 5.5])
    assert degree.spread.mean > ours.spread.mean > degree.profit
    page = found.save(tmp_path).read_text()
    assert "Give the product to 3 seeds, at a cost of 4.5." in page
    assert (tmp_path / "profit.png").exists()

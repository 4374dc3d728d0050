import csv
import itertools
import json
import math
import random
from fractions import Fraction

import pandas as pd
import pytest
from helpers import MODELS, answer, graph_of, small_rows, social_rows
from hypothesis import given
from hypothesis import strategies as st
from plain import CDF, EVALUATION, PlainGame

import sparkcg
from sparkcg.graph import csr_of

ALGORITHMS = ["greedy++", "greedy", "ris", "search", "auto", "degree", "pagerank", "random"]
# Two stars. Every leaf has one tie, so it follows its hub under any model.
STARS = graph_of(
    [("big", f"b{n}") for n in range(4)] + [("small", f"s{n}") for n in range(2)], True
)


def table(**columns):
    return pd.DataFrame(columns).rename_axis("id").reset_index()


@given(small_rows, st.booleans(), st.sampled_from(MODELS), st.data())
def test_every_column_matches_the_plain_game(rows, directed, model, data):
    plain, graph = PlainGame(rows, directed), graph_of(rows, directed)
    others = st.sampled_from(plain.nodes[1:] or [None]).filter(lambda node: node is not None)
    some = st.lists(others, max_size=3, unique=True) if plain.nodes[1:] else st.just([])
    adopted = data.draw(some)
    fixed = {node: data.draw(st.sampled_from([0, 0.3, 0.5, 1])) for node in data.draw(some)}
    values = dict.fromkeys(plain.nodes, 1)
    values |= {node: data.draw(st.sampled_from([0, 0.25, 7])) for node in data.draw(some)}
    nodes = table(value=values, threshold=fixed, adopted=dict.fromkeys(adopted, True))
    exact = {node: Fraction(str(delta)) for node, delta in fixed.items()}

    def runs(seeds, **stream):
        snapshots = [plain.snapshot(model, index, **stream) | exact for index in range(4)]
        return [plain.steps([*adopted, *seeds], deltas) for deltas in snapshots]

    def worth(seeds, **stream):
        return sum(values[node] for steps in runs(seeds, **stream) for node in steps) / 4

    best = sparkcg.select(graph, k=1, model=model, nodes=nodes, snapshots=4, simulations=4)
    gains = {node: worth([node]) - worth([]) for node in plain.nodes if node not in adopted}
    assert (best.seeds, best.gains) == ([max(gains, key=gains.get)], [max(gains.values())])
    assert best.spread.mean == worth(best.seeds, stream=EVALUATION)
    assert (best.baseline.mean if adopted else 0) == worth([], stream=EVALUATION)

    result = sparkcg.evaluate(graph, best, model=model, nodes=nodes, simulations=4, per_node=True)
    for node, probability, mean_step in result.per_node.itertuples(index=False):
        steps = [run[node] for run in runs(best.seeds, stream=EVALUATION) if node in run]
        assert probability == len(steps) / 4
        assert mean_step == sum(steps) / len(steps) if steps else math.isnan(mean_step)


@pytest.mark.parametrize("model", ["linear", "concave"])
def test_values_count_in_shared_cascades(model):
    rows, draw = social_rows(120), random.Random(0)
    plain, values = PlainGame(rows), {node: draw.randrange(9) for node in range(120)}
    deltas = plain.snapshot(model, 0)
    gains = {node: sum(values[v] for v in plain.steps([node], deltas)) for node in plain.nodes}
    best = sparkcg.select(rows, k=1, model=model, nodes=table(value=values), snapshots=1)
    assert best.gains == [max(gains.values())]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_honours_candidate_and_adopted(algorithm):
    nodes = table(adopted={"big": "yes"}, candidate={"b0": "no", "s0": "no"})
    best = sparkcg.select(STARS, k=5, algorithm=algorithm, nodes=nodes, snapshots=None)
    assert sorted(best.seeds) == ["b1", "b2", "b3", "s1", "small"]
    assert (best.baseline.mean, best.spread.mean) == (5, 8)
    assert sum(best.gains) == pytest.approx(3, abs=0.1)
    assert "Lift:      +3.00" in str(best)


@pytest.mark.parametrize("algorithm", ALGORITHMS[:5])
def test_values_change_the_pick(algorithm):
    options = {"k": 1, "algorithm": algorithm, "certify": True}
    best = sparkcg.select(STARS, nodes=table(value={"s0": 10.5, "b0": 0}), **options)
    assert (best.seeds, best.spread.mean) == (["small"], 12.5)
    assert best.gains[0] == pytest.approx(12.5, rel=0.02)
    assert 12.5 <= best.certificate.optimum_at_most <= 13.5


def test_what_an_algorithm_cannot_honour_it_names(caplog):
    fixed, priced = table(threshold={"b0": 0.5}), table(cost={"big": 2})
    for options, name in [
        ({"algorithm": "ris", "nodes": fixed}, "threshold"),
        ({"certify": True, "nodes": fixed}, "threshold"),
        ({"certify": True, "nodes": priced, "budget": 2}, "cost"),
    ]:
        with pytest.raises(sparkcg.InputError, match=name):
            sparkcg.select(STARS, k=1, **options)
    best = sparkcg.select(STARS, k=1, algorithm="auto", nodes=fixed)
    assert (best.algorithm, best.guarantee.applies) == ("search", False)
    assert "fixed thresholds" in str(best)
    assert sparkcg.select(STARS, algorithm="auto", nodes=priced, budget=2).algorithm == "ris"
    sparkcg.select(STARS, k=1, algorithm="degree", nodes=table(value={"big": 3}, cost={"big": 2}))
    assert "does not rank by value" in caplog.text
    assert "without --budget" in caplog.text


def test_payoffs_are_a_threshold_and_equality_adopts():
    star = graph_of([(leaf, 999) for leaf in range(100)], True)
    nodes = table(payoff_a={999: 1.1}, payoff_b={999: 0.9})
    spreads = [sparkcg.evaluate(star, range(count), nodes=nodes).spread for count in (54, 55)]
    assert spreads == [sparkcg.Spread(54, 0, 1), sparkcg.Spread(56, 0, 1)]


@pytest.mark.parametrize("algorithm", ["greedy++", "greedy", "ris"])
def test_a_budget_takes_the_better_of_both_orders(algorithm):
    def picks(budget, **costs):
        nodes = table(cost=dict.fromkeys(csr_of(STARS).ids.values, 99) | costs)
        return sparkcg.select(STARS, nodes=nodes, budget=budget, algorithm=algorithm)

    assert picks(10, big=10, s0=1).seeds == ["big"]
    first, *others = picks(10, big=10, small=4, b0=2, b1=2, b2=2).seeds
    # Equal gains go to the smaller id, but on the sets of ris they are only nearly equal.
    assert (first, sorted(others) if algorithm == "ris" else others) == (
        "small",
        ["b0", "b1", "b2"],
    )
    exact = picks(0.3, big=0.1, small=0.2)
    assert (exact.seeds, exact.cost, exact.budget) == (["big", "small"], 0.3, 0.3)
    assert exact.guarantee.ratio == (1 - 1 / math.e - (0.1 if algorithm == "ris" else 0)) / 2
    assert picks(1000, big=1).seeds == ["big", "small"]  # the rest would add nothing


def test_a_budget_lifts_the_default_k_but_not_a_given_one():
    graph = graph_of(social_rows(200))
    assert answer(sparkcg.select(graph, budget=25.5)) == answer(sparkcg.select(graph, k=25))
    slack = sparkcg.select(graph, k=3, budget=25, nodes=table(cost={0: 2}))
    assert (len(slack.seeds), slack.guarantee.ratio) == (3, 1 - 1 / math.e)
    both_bind = sparkcg.select(graph, k=3, budget=25, nodes=table(cost={0: 24}))
    assert (len(both_bind.seeds), both_bind.guarantee.applies) == (3, False)
    passed_over = sparkcg.select(STARS, algorithm="degree", budget=2, nodes=table(cost={"big": 3}))
    assert passed_over.seeds == ["small", "b0"]


@pytest.mark.parametrize("algorithm", ["greedy++", "ris"])
@pytest.mark.parametrize("seed", range(8))
def test_budgeted_selection_against_exhaustive_search(seed, algorithm):
    draw = random.Random(seed)
    rows = draw.sample(list(itertools.permutations(range(6), 2)), 8)
    plain = PlainGame(rows, directed=True)
    costs = {node: draw.randint(1, 4) for node in plain.nodes}
    sets = (seeds for size in range(1, 6) for seeds in itertools.combinations(plain.nodes, size))
    exact = {
        s: plain.expected_spread(s, CDF["linear"]) for s in sets if sum(map(costs.get, s)) <= 5
    }
    best = sparkcg.select(
        graph_of(rows, True), nodes=table(cost=costs), budget=5, algorithm=algorithm
    )
    assert exact[tuple(sorted(best.seeds))] >= 0.8 * max(exact.values())


@pytest.mark.parametrize("model", ["linear", "concave"])
@pytest.mark.long
def test_ris_spends_a_budget_as_well_as_greedy_plus(model):
    graph, costs = graph_of(social_rows(600)), {node: 1 + 30 // (node + 2) for node in range(600)}
    options = {"model": model, "nodes": table(cost=costs), "budget": 25, "simulations": 5000}
    ris, lazy = (sparkcg.select(graph, algorithm=name, **options) for name in ("ris", "greedy++"))
    assert ris.cost == sum(map(costs.get, ris.seeds)) <= 25
    assert ris.spread.mean >= 0.98 * lazy.spread.mean
    assert sum(ris.gains) == pytest.approx(ris.spread.mean, rel=0.05)
    assert not sparkcg.select(graph, algorithm="ris", k=3, **options).guarantee


def test_equal_costs_under_a_budget_are_a_k_for_ris():
    graph = graph_of(social_rows(200))
    bought, counted = (
        sparkcg.select(graph, algorithm="ris", **n) for n in ({"budget": 5.5}, {"k": 5})
    )
    assert (answer(bought), bought.guarantee) == (answer(counted), counted.guarantee)


def test_a_budgeted_run_resumes(tmp_path):
    nodes = table(cost={node: 1 + node % 3 for node in range(200)})
    options = {"graph": social_rows(200), "nodes": nodes, "budget": 12, "snapshots": 20}
    sparkcg.select(k=2, checkpoint=tmp_path / "run", **options)
    resumed = sparkcg.select(checkpoint=tmp_path / "run", **options)
    assert answer(resumed) == answer(sparkcg.select(**options))


def test_a_table_of_defaults_changes_nothing():
    nodes = table(value={0: 1}, cost={1: 1}, adopted={2: "no"}, candidate={3: "yes"})
    with_table, without = (sparkcg.select("example:karate", k=3, nodes=n) for n in (nodes, None))
    assert with_table == without


@pytest.mark.parametrize(
    "content",
    [
        "id,adopted,value,note\nbig,yes,,x\ns0,,2.5\nb0,No,NA,\n",
        "Customers by id and value\n\nValue;ID;Adopted\n;big;TRUE\n2,5;s0;0\n".encode("utf-16"),
        "id\tadopted\tvalue\r\nbig\t Y \t1\r\ns0\tf\t2.5\r\n",
        "node adopted value\nbig 1 1\ns0 0 2.5\n",
    ],
)
def test_spellings_of_a_node_table(write, content):
    result = sparkcg.evaluate(STARS, ["small"], nodes=write(content))
    assert (result.baseline.mean, result.spread.mean) == (5, 9.5)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,cost\nhuge,1\n", {}, "line 2.*'huge' is not a node.*nor is any other"),
        ("id,cost\nbig,1\nSmall,1\n", {}, "line 3.*another spelling of 'small'"),
        ("id,cost\nbig,1\n1.2E+11,1\n", {}, "line 3.*another spelling"),
        ("id,cost\nbig,cheap\n", {}, "line 2: cost is 'cheap', which is not a number"),
        ("id,cost\nbig,1\n\nbig,2\n", {}, "line 4.*repeated"),
        ("id,cost\n,1\n", {}, "line 2.*missing"),
        ("id,threshold\nbig,1.5\n", {}, "line 2: threshold"),
        ("id,threshold\nbig,inf\n", {}, "line 2: threshold"),
        ("id,payoff_a,payoff_b\nbig,0,1\n", {}, "line 2: payoff_a"),
        ("id,payoff_a\nbig,1\n", {}, "line 2.*both"),
        ("id,threshold,payoff_a,payoff_b\nbig,0.5,1,1\n", {}, "line 2.*not both"),
        ("id,cost\nbig,0\n", {}, "line 2: cost"),
        ("id,value\nbig,-1\n", {}, "line 2: value"),
        ("id,adopted\nbig,maybe\n", {}, "line 2: adopted must be yes or no"),
        ("id,cost,Cost\nbig,1,2\n", {}, "twice"),
        ("who,cost\nbig,1\n", {}, 'It has: who, cost.*column=."id"'),
        ("id,price\nbig,1\n", {}, "none of the columns"),
        ("id,candidate\nbig,no\n", {"k": 8}, "7 candidates"),
        ("id,cost\nbig,2\n", {"budget": 0.5}, "buys nobody"),
        ("id,cost\nbig,2\n", {"budget": -1}, "budget= must be"),
    ],
)
def test_a_bad_table_names_the_row_or_the_cause(write, content, options, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(STARS, nodes=write(content), **{"k": 1} | options)


def test_people_without_ties_are_left_out_with_a_warning(write, caplog):
    nodes = write('id,value,adopted\nhermit,"$9,000.00",yes\ns0,"$1,200.50",no\nBIG,1,\nbig,1,\n')
    result = sparkcg.evaluate(STARS, ["small"], nodes=nodes)
    assert (result.spread.mean, result.baseline) == (1202.5, None)
    assert "2 of 4 rows" in caplog.text
    for spelling in ("007", "7.0"):
        with pytest.raises(sparkcg.InputError, match="another spelling of '7'"):
            sparkcg.evaluate("example:karate", [0], nodes=write(f"id,value\n1,2\n{spelling},2\n"))


def test_a_misspelt_column_gets_a_warning(write, caplog):
    sparkcg.select(STARS, k=1, nodes=write("id,value,treshold\nbig,2,0.5\n"))
    assert "Did you mean threshold" in caplog.text


def test_per_node_and_the_report_on_the_command_line(cli, write, tmp_path):
    graph = [write("src,dst\n1,2\n2,3\n3,4\n5,6\n"), "--directed"]
    graph += ["--nodes", write("id,adopted\n2,yes\n", "nodes.csv")]
    flags = ["--seeds", write("1\n", "seeds"), "--per-node", tmp_path / "each", "--format", "json"]
    assert json.loads(cli("evaluate", *graph, *flags)[1])["baseline"]["mean"] == 3
    rows = list(csv.reader((tmp_path / "each").read_text().splitlines()))
    assert rows[0] == ["node", "probability", "mean_step"]
    assert [row[2] for row in rows[1:]] == ["0.0", "0.0", "1.0", "2.0", "", ""]

    assert cli("compare", *graph, "--budget", 1, "-o", tmp_path)[0] == 0
    first = json.loads((tmp_path / "comparison.json").read_text())["curves"][0]
    assert (first["seeds"], first["by_step"], first["cost"]) == ([5], [2, 4, 5], 1)
    page = (tmp_path / "report.html").read_text()
    assert ("Lift" in page, page.count("<img")) == (True, 4)

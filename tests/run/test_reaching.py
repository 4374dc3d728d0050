import itertools
import json
import math
import random

import pandas as pd
import pytest
from helpers import ON_SETS, answer, graph_of, shuffled, social_rows
from plain import PlainGame

import sparkcg
from sparkcg.algorithms.catalog import NAMES

STARS = graph_of(
    [("big", f"b{n}") for n in range(9)] + [("small", f"s{n}") for n in range(2)], directed=True
)


def table(**columns):
    return pd.DataFrame(columns).rename_axis("id").reset_index()


def test_the_printed_seeds_are_read_back_without_the_line_on_the_goal(tmp_path):
    best = sparkcg.select("example:karate", reach=20, algorithm="degree")
    best.save(tmp_path / "seeds.txt")
    assert (
        sparkcg.evaluate("example:karate", tmp_path / "seeds.txt", simulations=1000).spread
        == best.spread
    )


@pytest.mark.parametrize("algorithm", NAMES)
@pytest.mark.parametrize("model", ["linear", "ic:0.2", "convex", "majority"])
def test_the_last_seed_is_the_one_that_reaches_the_goal(algorithm, model):
    if algorithm in ON_SETS and model in ("convex", "majority"):
        model = "concave"
    if algorithm == "components":
        model = "ic:0.2"
    graph, options = graph_of(social_rows(80)), {"model": model, "simulations": 300}
    more = {"effort": 0.02} if algorithm in ("search", "exchange", "auto") else {}
    best = sparkcg.select(graph, reach="60%", algorithm=algorithm, snapshots=20, **more, **options)
    fewer = sparkcg.evaluate(graph, best.seeds[:-1], **options)
    assert fewer.spread.mean < best.reach == 48 <= best.spread.mean
    assert len(best.gains) == len(best.seeds) == len(set(best.seeds))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("share", [0.6, 1])
def test_exhaustive_search_agrees(seed, share):
    draw = random.Random(seed)
    rows = draw.sample(list(itertools.combinations(range(11), 2)), 18)
    plain, graph = PlainGame(rows, seed % 2), graph_of(rows, seed % 2)
    costs, deltas = (
        {node: draw.randint(1, 9) for node in plain.nodes},
        plain.snapshot("majority", 0),
    )
    sets = (s for size in range(1, 8) for s in itertools.combinations(plain.nodes, size))
    enough = [s for s in sets if plain.spread(s, deltas) >= share * len(plain.nodes)]
    options = {"model": "majority", "algorithm": "auto", "reach": f"{share:.0%}"}
    assert len(sparkcg.select(graph, **options).seeds) == min(map(len, enough))
    cheapest = sparkcg.select(graph, nodes=table(cost=costs), **options)
    assert cheapest.cost == min(sum(map(costs.get, seeds)) for seeds in enough)


@pytest.mark.parametrize("algorithm", ["greedy++", "greedy", "ris", "search"])
def test_costs_and_values(algorithm):
    def picks(reach, **columns):
        return sparkcg.select(STARS, reach=reach, algorithm=algorithm, nodes=table(**columns))

    assert picks(2.5, cost={"big": 3, "small": 2}).seeds == ["small"]  # the best ratio is overkill
    assert picks(9, cost={"big": 3}).seeds == ["big"]
    valued = picks("50%", value={"s0": 21})
    assert (valued.reach, valued.seeds) == (16.5, ["small"])


@pytest.mark.parametrize("algorithm", ["greedy++", "ris", "search"])
def test_everyone_under_a_random_model(algorithm):
    options = {"algorithm": algorithm, "snapshots": 3, "effort": 0.01, "epsilon": 0.6}
    assert sparkcg.select(social_rows(40), reach="100%", **options).spread.mean == 40


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reach": 12, "k": 1}, r"within k=1: greedy\+\+ gets to 10.00 \(76.9%"),
        ({"reach": 12, "budget": 1, "algorithm": "search"}, "within budget=1.* 10.00"),
        ({"reach": 12, "k": 1, "algorithm": "degree"}, "degree gets to 10.00"),
        ({"reach": "100%", "nodes": table(candidate={"small": "no"})}, "these candidates.* 12.00"),
        ({"reach": 14}, "everyone together makes 13"),
        ({"reach": "101%"}, "everyone together"),
        ({"reach": "most"}, "share such as 40%"),
        ({"reach": 0}, "above 0"),
        ({"reach": 3, "hedge": "all"}, "not reach="),
    ],
)
def test_a_goal_out_of_reach_says_how_far_one_gets(options, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(STARS, **options)


def test_a_goal_that_is_reached_already_takes_no_seeds(cli, write):
    job = [
        "select",
        write("1 2\n3 4\n"),
        "--nodes",
        write("id,adopted\n1,yes\n", "nodes"),
        "--reach",
    ]
    assert json.loads(cli(*job, 2, "--format", "json")[1])["seeds"] == []
    assert cli(*job, 2, "--format", "csv")[1] == "rank,node,gain\n"
    assert "1 seed for the goal of 4." in cli(*job, "100%")[1]


def test_a_comparison_ranks_by_the_seeds_that_it_takes(tmp_path):
    found = sparkcg.compare(
        "example:karate", weight="none", reach="100%", model="majority", effort=0.1
    )
    sizes = {curve.algorithm: len(curve.seeds) for curve in found.curves}
    assert sizes["search"] == 3 < sizes["random"]
    page = found.save(tmp_path).read_text()
    assert "Give the product to 3 seeds." in page
    assert "That meets the goal of 34 people." in page
    assert json.loads((tmp_path / "comparison.json").read_text())["reach"] == 34


def test_one_answer_whatever_the_threads_and_the_order_of_rows():
    rows, options = social_rows(150), {"model": "count:2", "algorithm": "search", "effort": 0.05}
    one = sparkcg.select(rows, reach=90, threads=1, **options)
    assert answer(sparkcg.select(shuffled(rows, 1), reach=90, partitions=5, **options)) == answer(
        one
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dolphins", "football", "jazz", "ca-HepTh"])
@pytest.mark.extra
def test_beside_the_published_records(data, name):
    record = json.loads((data / "reach/published.json").read_text())[f"{name}.txt.gz"]
    graph = sparkcg.read_graph(data / f"reach/{name}.txt.gz")
    options = {"model": "majority", "algorithm": "auto"}
    assert len(sparkcg.select(graph, reach="100%", **options).seeds) <= record
    assert (
        sparkcg.select(graph, k=math.ceil(1.03 * record), **options).spread.mean == graph.info.nodes
    )


def test_seeds_that_fall_short_are_picked_again_for_a_higher_goal():
    costs = table(cost=[1 + n * 7 % 5 for n in range(150)])
    best = sparkcg.select(social_rows(150, seed=3), reach="60%", nodes=costs, snapshots=10)
    assert best.spread.mean >= 90
    assert best.cost <= 13  # adding holdouts to the first attempt costs 16

"""`--fair`."""

import itertools
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, social_rows
from plain import PlainGame

import sparkcg
from sparkcg.campaign import Campaign, Groups
from sparkcg.clock import LaunchClock
from sparkcg.engines.threads import LocalEngine
from sparkcg.model import as_model
from sparkcg.objectives.evenness import Evenness
from sparkcg.run.problem import game_of

# A town of 60 with hubs, and a village of 30 along one road.
ROWS = [*social_rows(60), *((n, n + 1) for n in range(59, 89))]
GRAPH = graph_of(ROWS)
HOMES = ["town"] * 60 + ["village"] * 30
PEOPLE = pd.DataFrame({"id": range(90), "home": HOMES})
BY_HOME = {"nodes": PEOPLE, "group": "home"}
QUICK = {"effort": 0.2, "simulations": 300}


def worst(result):
    return min(group.share for group in result.groups)


def grouping_of(model, **campaign):
    groups = Groups(list("abc"), np.arange(90, dtype=np.uint32) % 3)
    campaign = Campaign(groups=groups, values=np.arange(90) % 4, **campaign)
    game = game_of(GRAPH, campaign, as_model(model), 0)
    return replace(game, engine=LocalEngine(2, 3, 2**30)).grouping()


@pytest.mark.parametrize("clock", [None, LaunchClock(3, 0.7)])
@pytest.mark.parametrize("model", ["concave", "majority"])
@pytest.mark.long
def test_gains_by_group_are_the_differences_of_totals(model, clock):
    pool = np.arange(90)
    samples = grouping_of(model, clock=clock).snapshots(6, pool, [])
    before = samples.totals([70])
    expected = [samples.totals([70, node]) - before for node in pool if node != 70]
    assert np.array_equal(samples.gains([70], np.delete(pool, 70)).toarray(), expected)


@pytest.mark.parametrize("core", [[], [0]])
@pytest.mark.long
def test_sets_give_each_groups_share(core):
    grouping = grouping_of("ic:0.2", adopted=np.array([80], np.uint32), acceptance=np.full(90, 0.8))
    pool = np.arange(0, 90, 2)
    sets = grouping.sets(20_000, pool, [0, 70], core)
    snapshots = grouping.snapshots(5000, pool, [])
    for seeds in ([0, 70, 4], [0, 70], [0]):  # so that seeds leave too
        shares = snapshots.totals(seeds) / snapshots.wholes
        assert sets.totals(seeds) / sets.wholes == pytest.approx(shares, abs=0.012)
    expected = [sets.totals([0, node]) - sets.totals([0]) for node in (4, 70)]
    assert np.array_equal(sets.gains([0], np.array([4, 70])).toarray(), expected)


def test_a_group_that_stays_as_it_is_leaves_the_say_to_the_next():
    hard = Evenness(1e-4)
    assert hard.prefers(np.array([0, 0.5, 0.6]), np.array([0, 0.9, 0.49]))
    assert not hard.prefers(np.array([0.1, 0.9]), np.array([0.2, 0.3]))
    assert not hard.prefers(np.array([0.2, 0.3]), np.array([0.3, 0.2]))


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.long
def test_it_finds_the_fairest_of_all_sets(seed):
    rows = social_rows(16, seed=seed)
    game = PlainGame(rows)

    def shares(seeds):
        adopters = Counter(
            min(node // 4, 2) for node in game.steps(seeds, dict.fromkeys(range(16), 0.6))
        )
        return sorted([adopters[0] / 4, adopters[1] / 4, adopters[2] / 8])

    nodes = pd.DataFrame({"id": range(16), "part": np.minimum(np.arange(16) // 4, 2)})
    found = sparkcg.select(rows, k=3, model="constant:0.6", nodes=nodes, group="part", fair=True)
    assert shares(found.seeds) == max(map(shares, itertools.combinations(range(16), 3)))


@pytest.mark.parametrize(
    "options",
    [
        {"model": "linear"},
        {"model": "concave", "accept": 0.5},
        {"model": "convex", "snapshots": 50},
        {"model": "ic:0.3", "deadline": 3, "outside": 0.001},
        {"model": "beta:2,2", "deadline": 3, "snapshots": 50},
    ],
)
def test_it_lifts_the_worst_off_group_and_says_at_what_price(options):
    options = {"k": 4, **BY_HOME, **QUICK, **options}
    unfair = sparkcg.select(GRAPH, algorithm="auto", **options)
    fair = sparkcg.select(GRAPH, fair=True, **options)
    assert worst(fair) == fair.fairness.worst_share > 1.3 * worst(unfair)
    assert fair.fairness.price == pytest.approx(1 - fair.spread.mean / unfair.spread.mean)
    assert len(fair.seeds) == 4


def test_it_keeps_every_limit():
    nodes = PEOPLE.assign(cost=1 + np.arange(90) % 3, candidate=np.arange(90) % 5 > 0)
    options = {"nodes": nodes, "group": "home", "fair": True, **QUICK}
    found = sparkcg.select(GRAPH, budget=7, per_group=3, k=5, **options)
    assert found.cost <= 7
    assert len(found.seeds) <= 5
    assert [group.seeds <= 3 for group in found.groups] == [True, True]
    assert all(seed % 5 for seed in found.seeds)


def test_for_a_goal_it_spends_more_and_for_profit_as_much():
    options = {"nodes": PEOPLE.assign(cost=4.0), "group": "home", "algorithm": "auto", **QUICK}
    unfair, fair = (sparkcg.select(GRAPH, reach=40, fair=each, **options) for each in (False, True))
    assert fair.spread.mean >= 40
    assert worst(fair) > 2 * worst(unfair)
    unfair, fair = (
        sparkcg.select(GRAPH, profit=True, fair=each, **options) for each in (False, True)
    )
    assert (fair.cost, fair.profit) == (unfair.cost, fair.spread.mean - fair.cost)
    assert worst(fair) > worst(unfair)


@pytest.mark.parametrize("model", ["linear", "majority"])
@pytest.mark.long
def test_a_group_that_nobody_can_reach_voids_nothing(model, caplog):
    island = pd.DataFrame({"id": [90, 91], "home": "island", "candidate": False})
    nodes = pd.concat([PEOPLE.assign(candidate=True), island])
    options = {"k": 4, "group": "home", "fair": True, "model": model, **QUICK}
    found = sparkcg.select([*ROWS, (90, 91)], nodes=nodes, **options)
    assert (found.fairness.worst_group, found.fairness.worst_share) == ("island", 0)
    assert "reach nobody in the group 'island'" in caplog.text
    others = min(group.share for group in found.groups[1:])
    assert others >= 0.9 * worst(sparkcg.select(GRAPH, nodes=PEOPLE, **options))


def test_fair_seeds_that_make_a_loss_say_so(caplog):
    nodes = pd.DataFrame(
        {"id": range(4), "cost": [10, 10, 5, 5], "value": [20, 20, 1, 1], "part": list("aaab")}
    )
    options = {"nodes": nodes, "group": "part", "profit": True, "fair": True, "model": "ic:1"}
    assert sparkcg.select([(0, 1), (2, 3)], **options).profit < 0
    assert "The fair seeds make a loss" in caplog.text


def test_many_seeds_go_where_they_are_needed():
    """Half of the people live in pairs, where a seed wins two, and the others in stars of ten."""
    rows = [(n - n % 2, n) for n in range(1200)] + [(n - n % 10, n) for n in range(1200, 2400)]
    nodes = pd.DataFrame({"id": range(2400), "part": np.arange(2400) // 1200})
    options = {"nodes": nodes, "group": "part", "directed": True, "simulations": 2}
    found = sparkcg.select(rows, k=360, fair=True, **options)
    assert [group.share for group in found.groups] == pytest.approx([0.5, 0.5], abs=0.01)


def test_the_answer_is_the_same_however_the_work_is_cut_and_the_plan_repeats_it():
    options = {"k": 3, "fair": True, **BY_HOME, **QUICK}
    found = sparkcg.select(GRAPH, partitions=1, **options)
    assert sparkcg.select(GRAPH, partitions=5, algorithm=found.plan.method, **options) == found


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({}, "group="),
        ({"hedge": "convex", **BY_HOME}, "hedge="),
        ({"algorithm": "degree", **BY_HOME}, "degree"),
        ({"checkpoint": "rounds", **BY_HOME}, "checkpoint="),
    ],
)
def test_what_cannot_go_with_it_is_refused(options, named):
    with pytest.raises(sparkcg.InputError, match=f"(?=.*fair=True).*{named}"):
        sparkcg.select(GRAPH, fair=True, **options)


@pytest.mark.long
def test_a_comparison_recommends_the_fair_seeds(tmp_path):
    found = sparkcg.compare(GRAPH, k=3, fair=True, algorithm="degree", **BY_HOME, **QUICK)
    degree, fair = found.to_dict()["curves"]
    assert fair["algorithm"] == "fair"
    assert fair["fairness"]["worst_share"] > degree["fairness"]["worst_share"]
    page = found.save(tmp_path).read_text()
    assert f"gives up {fair['fairness']['price']:.1%}" in page
    assert f"<tr><td>3</td><td>{fair['seeds'][2]}</td>" in page.partition("side by side")[0]


@pytest.mark.slow
def test_it_matches_the_published_integer_programs(data):
    folder = data / "groups"
    ratios = []
    for name, cases in json.loads((folder / "published.json").read_text()).items():
        graph = sparkcg.read_graph(folder / f"{name}_edges.csv", directed=True, weight="chance")
        for column, published in cases.items():
            game = {"model": "ic:weight", "nodes": folder / f"{name}_nodes.csv", "group": column}
            seeds = sparkcg.select(graph, k=25, fair=True, **game).seeds
            share = worst(sparkcg.evaluate(graph, seeds, simulations=100_000, rng=9, **game))
            assert share >= max(0.115, 0.97 * published["worst_share"])
            ratios.append(share / published["worst_share"])
    assert sum(ratio > 1 for ratio in ratios) >= 6


@pytest.mark.slow
def test_the_worst_off_country_of_lastfm(data):
    graph = sparkcg.read_graph(data / "groups/lastfm_edges.csv")
    game = {"model": "ic:degree", "nodes": data / "groups/lastfm_nodes.csv", "group": "group"}
    seeds = sparkcg.select(graph, k=50, fair=True, **game).seeds
    assert worst(sparkcg.evaluate(graph, seeds, simulations=20_000, rng=9, **game)) >= 0.213

"""`auto` on a shortlist. The limits are lowered here, so that a small graph counts as large."""

import numpy as np
import pandas as pd
import pytest
from helpers import answer, graph_of, social_rows

import sparkcg
from sparkcg.algorithms import race
from sparkcg.algorithms.greedy import shortlist
from sparkcg.limits import Capacity, Limits

NODES = 600
ROWS = social_rows(NODES)
GRAPH = graph_of(ROWS)
DIRECTED = graph_of([*ROWS, *((v, u) for u, v in ROWS if (u + v) % 3)], directed=True)
TABLE = pd.DataFrame({"id": range(NODES), "part": np.arange(NODES) // 150})
# A graph and a model for each kind of samples: components, live arcs, snapshots, and one snapshot.
KINDS = [(GRAPH, "ic:0.2"), (DIRECTED, "ic:0.17"), (GRAPH, "concave"), (GRAPH, "convex")]
KINDS += [(GRAPH, "majority")]


@pytest.fixture(autouse=True)
def _as_if_large(monkeypatch):
    monkeypatch.setattr(race, "LARGE", 0)
    monkeypatch.setattr(race, "LARGE_IF_EXACT", 0)
    monkeypatch.setattr(race, "SCOUTED_SIZE", 0)
    monkeypatch.setattr(shortlist, "FEWEST_LEADERS", 30)
    monkeypatch.setattr(race, "MOST_ENTRIES", 2**16)
    monkeypatch.setattr("sparkcg.run.plan.HUGE", 2)


def auto(graph, model, **options):
    return sparkcg.select(graph, model=model, algorithm="auto", effort=0.05, **options)


@pytest.mark.parametrize(("graph", "model"), KINDS)
def test_a_race_does_as_well_as_scoring_everyone(graph, model):
    options = {"k": 4, "simulations": 4000}
    raced = auto(graph, model, **options)
    everyone = sparkcg.select(graph, model=model, snapshots=1000, **options)
    assert raced.spread.mean > 0.985 * everyone.spread.mean
    assert sum(raced.gains) == pytest.approx(raced.spread.mean, rel=0.1)
    assert raced.guarantee.ratio == everyone.guarantee.ratio
    assert ("from a shortlist of" in raced.guarantee.reason) == raced.guarantee.applies


@pytest.mark.parametrize(("graph", "model"), KINDS)
def test_it_is_the_same_however_the_work_is_cut_or_kept(graph, model):
    usual = answer(auto(graph, model, k=3, accept=0.8))
    assert answer(auto(graph, model, k=3, accept=0.8, partitions=7, memory=9000)) == usual


@pytest.mark.spark
@pytest.mark.parametrize(("graph", "model"), KINDS[1:3])
def test_it_is_the_same_on_spark(spark, graph, model):
    options = {"k": 2, "snapshots": 8}
    assert answer(auto(graph, model, spark=spark, **options)) == answer(
        auto(graph, model, **options)
    )


@pytest.mark.parametrize(("graph", "model"), KINDS)
def test_it_keeps_every_limit(graph, model):
    table = TABLE.assign(cost=1 + np.arange(NODES) % 3, candidate=TABLE["id"] > 5)
    table["adopted"] = table["id"] == 300
    seated = auto(graph, model, nodes=table, group="part", per_group=2, snapshots=16)
    assert [each.seeds for each in seated.groups] == [2] * 4
    within_budget = auto(graph, model, nodes=table, budget=7, snapshots=16)
    assert 5 <= within_budget.cost <= 7
    assert min(seated.seeds + within_budget.seeds) > 5
    assert 300 not in seated.seeds + within_budget.seeds


@pytest.mark.parametrize(("graph", "model"), KINDS[:2])
@pytest.mark.long
def test_a_goal_may_take_more_seeds_than_the_first_shortlist_has(graph, model):
    found = auto(graph, model, reach="80%", simulations=200)
    plain = sparkcg.select(graph, model=model, reach="80%", snapshots=200, simulations=200)
    assert 100 < len(found.seeds) < 1.05 * len(plain.seeds)


@pytest.mark.parametrize("model", ["ic:0.9", "count:1"])
def test_scouting_goes_on_until_it_has_found_every_community(model):
    """The best of the first scoring are all in the largest, and so on."""
    sizes = [100, 90, 80, 70, 60]
    rows = [
        (1000 * c + u, 1000 * c + v)
        for c, n in enumerate(sizes)
        for u in range(n)
        for v in range(u)
    ]
    assert [seed // 1000 for seed in auto(rows, model, k=5).seeds] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("limit", [{"k": 7}, {"budget": 7}])
def test_towns_are_found_though_each_is_little_beside_a_city(limit):
    """A town fills all the new places on the shortlist, and adds under 0.2% of the spread."""
    city = [(0, person) for person in range(1, 40_000)]
    city += [(person, person + 1) for person in range(1, 100)]  # so the best connected live here
    towns = [
        (100_000 * town + u, 100_000 * town + u + 1) for town in range(1, 7) for u in range(69)
    ]
    found = auto(graph_of(city + towns), "ic:1", simulations=2, **limit)
    assert found.spread.mean >= 40_000 + 5 * 70


@pytest.mark.parametrize(("graph", "model"), KINDS[:2])
def test_many_small_groups_leave_the_shortlist_short(graph, model, monkeypatch):
    monkeypatch.setattr(race, "MOST_ENTRIES", 2**14)
    pairs = {"nodes": TABLE.assign(part=TABLE["id"] % 300), "group": "part", "per_group": 1}
    seated = auto(graph, model, k=3, **pairs)
    free = auto(graph, model, k=3)
    assert (seated.seeds, seated.snapshots) == (free.seeds, free.snapshots)


@pytest.mark.parametrize(("graph", "model"), KINDS[:3])
def test_it_takes_the_snapshots_that_are_asked_for_however_long_the_shortlist(graph, model):
    assert auto(graph, model, k=60, snapshots=300).snapshots == 300


@pytest.mark.parametrize("algorithm", ["auto", "race"])  # which needs its full rounds for that
def test_a_partner_is_found_though_it_gains_nothing_alone(algorithm):
    """Under count:2, 0 and 9999 together convert a chain. Forty hubs have more ties than 9999."""
    rows = [(hub, 100 * hub + leaf) for hub in range(2, 42) for leaf in range(1000, 1005)]
    rows += [(0, leaf) for leaf in range(100, 110)] + [(9999, 100), (9999, 101)]
    rows += [(100 + n, 100 + n + step) for n in range(50) for step in (1, 2)]
    best = sparkcg.select(rows, directed=True, model="count:2", k=2, algorithm=algorithm)
    assert best.spread.mean > 50


def test_hubs_are_listed_though_they_gain_no_more_than_anyone_alone():
    rows = [(2 * pair, 2 * pair + 1) for pair in range(100)]
    rows += [(hub, follower) for hub in (9998, 9999) for follower in range(1000, 1060)]
    assert auto(graph_of(rows, directed=True), "count:2", k=2).spread.mean == 62


def test_close_choices_get_more_samples_than_clear_ones():
    clear, close = (auto(GRAPH, model, k=10) for model in ("ic:0.9", "ic:0.15"))
    assert (clear.snapshots, close.snapshots > 200) == (64, True)
    assert "live-tie samples" in str(clear)
    assert auto(GRAPH, "ic:0.15", snapshots=30).snapshots == 30


@pytest.mark.parametrize("model", ["ic:0.2", "concave"])
def test_a_hedge_builds_on_the_races(model):
    best = auto(GRAPH, model, k=4, hedge=["majority", "convex"], snapshots=16)
    own = auto(GRAPH, model, k=4, snapshots=16).seeds
    shares = [
        sparkcg.evaluate(GRAPH, own, model=each.model).spread.mean / each.best.mean
        for each in best.models
    ]
    assert min(each.share for each in best.models) > min(shares)


def test_beside_greedy_plus_auto_goes_by_its_own_name(tmp_path):
    found = sparkcg.compare(
        GRAPH, k=2, model="ic:0.2", algorithm=["auto", "greedy++"], snapshots=9, simulations=9
    )
    assert [curve.algorithm for curve in found.curves] == ["auto", "greedy++"]
    assert "Auto" in found.save(tmp_path).read_text()


def test_leaders_are_shared_out_as_the_seats_are():
    scores = np.array([9, 8, 7, 6, 2, 2, 2, 1])
    is_candidate = np.arange(8) > 0
    assert Limits(is_candidate).leaders(scores, 4).tolist() == [1, 2, 3, 4]
    seats = Capacity("seats", 1, groups=np.arange(8) // 4)
    assert Limits(is_candidate, (seats,)).leaders(scores, 4).tolist() == [1, 2, 4, 5]
    own_seats = Capacity("seats", 1, groups=np.arange(8))
    assert Limits(is_candidate, (own_seats,)).leaders(scores, 3).tolist() == [1, 2, 3]


@pytest.mark.parametrize("model", ["ic:0.9", "power:0.05"])
def test_of_all_who_start_the_giant_cascade_the_hub_comes_first(model):
    clique = [(u, v) for u in range(30) for v in range(u)]
    followers = [(29, follower) for follower in range(30, 40)]
    found = auto(graph_of(clique + followers), model, k=1, snapshots=4)
    assert found.algorithm == "greedy++"
    assert found.seeds == [29]


@pytest.mark.parametrize("rng", range(6))
def test_cheap_seeds_that_were_lucky_in_every_sample_lose_to_a_sure_one(rng):
    """Each of 300 gamblers reaches the crowd half the time, so a few do so in all six samples."""
    rows = [(0, person, 1) for person in range(1, 100)] + [(999, 0, 1)]
    rows += [(gambler, 0, 0.5) for gambler in range(1000, 1300)] + [
        (2000, 2001, 1),
        (2001, 2002, 1),
    ]
    costs = {999: 2, 2000: 1} | dict.fromkeys(range(1000, 1300), 1)
    nodes = pd.DataFrame({"id": np.unique([row[:2] for row in rows])})
    nodes["cost"] = nodes["id"].map(costs).fillna(9)
    options = {"model": "ic:weight", "nodes": nodes, "budget": 2, "snapshots": 6, "rng": rng}
    assert sparkcg.select(rows, directed=True, algorithm="race", **options).seeds == [999]


def test_seeds_who_seldom_accept_are_scouted_on_more_samples():
    """The root of a tree has two ties, so only its gain lists it, and for that it must accept."""
    rows = [(10 * star, 10 * star + leaf) for star in range(100) for leaf in range(1, 4)]
    roots = range(10_001, 15_001, 1000)
    rows += [(root - 1 + node // 2, root - 1 + node) for root in roots for node in range(2, 128)]
    graph = graph_of(rows, directed=True)
    found = sparkcg.select(graph, k=5, model="count:1", algorithm="race", accept=0.1)
    assert len(set(found.seeds) & set(roots)) >= 4


def test_on_a_small_graph_the_final_takes_the_snapshots_of_greedy_plus(monkeypatch):
    monkeypatch.undo()
    raced, plain = (sparkcg.select(GRAPH, k=1, algorithm=name) for name in ("race", "greedy++"))
    assert (raced.seeds, raced.snapshots) == (plain.seeds, plain.snapshots)

"""Hundreds of seeds: in stages on reverse sets, and in batches on other samples."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import answer, game_of, graph_of, social_rows

import sparkcg
from sparkcg.algorithms import ris
from sparkcg.campaign import Campaign
from sparkcg.engines.threads import LocalEngine
from sparkcg.kernels.data import Stream
from sparkcg.limits import Capacity, Limits, SeedSet

NODES = 1500
ROWS = social_rows(NODES)
GRAPH = graph_of(ROWS)
ONE_WAY = graph_of([(v, u) if (u + v) % 3 else (u, v) for u, v in ROWS], directed=True)
TABLE = pd.DataFrame({"id": range(NODES), "part": np.arange(NODES) % 50})
COSTS = TABLE.assign(cost=1 + np.arange(NODES) * 7 % 10 / 10)
METHODS = {
    "linear": "ris",
    "ic:0.3": "components",
    "concave": "batches",
    "convex": "search",
    "majority": "search",
}
QUICK = {"ris": {"epsilon": 0.3}, "search": {"snapshots": 40, "effort": 0.01}}


def auto(model, graph=GRAPH, **options):
    quick = QUICK.get(METHODS[model], {"snapshots": 100})
    return sparkcg.select(graph, model=model, algorithm="auto", **quick | options)


@pytest.fixture
def jobs(monkeypatch):
    seen, run = [], LocalEngine._map
    monkeypatch.setattr(LocalEngine, "_map", lambda *given: seen.append(1) or run(*given))
    return seen


@pytest.mark.parametrize("model", METHODS)
def test_they_match_greedy_plus_in_far_fewer_jobs(jobs, model):
    found = auto(model, k=300)
    assert (found.plan.method, len(set(found.seeds))) == (METHODS[model], 300)
    assert len(jobs) < 100
    plain = sparkcg.select(GRAPH, k=300, model=model, snapshots=40)
    assert found.spread.mean >= 0.998 * plain.spread.mean


@pytest.mark.parametrize("model", METHODS)
@pytest.mark.long
def test_the_digits_depend_on_neither_the_parts_nor_the_memory(model):
    usual = answer(auto(model, k=150, accept=0.8))
    assert answer(auto(model, k=150, accept=0.8, partitions=5, memory=30_000)) == usual


@pytest.mark.spark
@pytest.mark.long
@pytest.mark.parametrize("model", METHODS)
def test_spark_gives_the_same_digits_in_under_a_hundred_jobs(spark, model):
    there = auto(model, k=300, spark=spark, partitions=2)  # so that every job is one
    assert answer(there) == answer(auto(model, k=300))
    assert 0 < there.spark_jobs <= 100


@pytest.mark.parametrize("model", METHODS)
@pytest.mark.long
def test_they_keep_every_limit(model):
    seated = auto(model, nodes=TABLE, group="part", per_group=3)
    assert {each.seeds for each in seated.groups} == {3}
    paid = auto(model, nodes=COSTS, budget=170.3, k=140)
    assert len(set(paid.seeds)) == len(paid.seeds) <= 140
    assert paid.cost <= 170.3
    assert paid.cost > 168 or len(paid.seeds) == 140 or paid.spread.mean == NODES


@pytest.mark.parametrize("model", ["linear", "ic:0.3", "concave"])
@pytest.mark.long
def test_a_far_goal_takes_no_more_seeds_than_with_greedy_plus(model):
    options = {"reach": "99%" if model == "concave" else "92%", "simulations": 200}
    found = auto(model, **options)
    plain = sparkcg.select(GRAPH, model=model, snapshots=40, **options)
    assert 100 < len(found.seeds) <= 1.02 * len(plain.seeds)


@pytest.mark.parametrize("model", ["linear", "concave"])
def test_a_ranking_of_everyone(model):
    assert sorted(auto(model, k=NODES).seeds) == list(range(NODES))


@pytest.mark.parametrize("k", [5, 200])
@pytest.mark.parametrize("model", METHODS)
@pytest.mark.long
def test_the_gains_add_up_to_the_lift(model, k):
    nodes = TABLE.assign(adopted=TABLE["id"] == 700)
    found = auto(model, k=k, nodes=nodes)
    assert sum(found.gains) == pytest.approx(found.spread.mean - found.baseline.mean)
    unjudged = auto(model, k=k, nodes=nodes, simulations=0)
    assert (unjudged.seeds, unjudged.spread) == (found.seeds, None)
    error = 4 * 8**0.5 * (found.spread.stderr + found.baseline.stderr)
    assert sum(unjudged.gains) == pytest.approx(sum(found.gains), abs=error)


@pytest.mark.parametrize("limit", [{"k": 50}, {"reach": "50%"}])
def test_seeds_that_are_picked_on_noise_give_way_to_degree(caplog, limit):
    options = {"model": "convex", "snapshots": 1, "algorithm": "thorough", **limit}
    checked = sparkcg.select(GRAPH, **options)
    assert checked.seeds == sparkcg.select(GRAPH, **options | {"algorithm": "degree"}).seeds
    assert checked.seeds != sparkcg.select(GRAPH, **options | {"algorithm": "greedy++"}).seeds


def test_the_guarantee_and_the_certificate_hold():
    """The centres of 200 stars of ten are the best, beside 500 pairs."""
    rows = [(10 * star, 10 * star + leaf) for star in range(200) for leaf in range(1, 10)]
    rows += [(node, node + 1) for node in range(2000, 3000, 2)]
    found = sparkcg.select(rows, directed=True, k=200, algorithm="ris", certify=True)
    assert (found.spread.mean, found.guarantee.applies) == (2000, True)
    assert found.certificate.ratio > 0.95
    assert 2000 <= found.certificate.optimum_at_most < 2100


def test_if_the_stages_prove_too_little_one_sample_does(monkeypatch):
    staged = auto("linear", k=150)
    monkeypatch.setattr(ris, "_do_stages_prove", lambda *_: False)
    plain = auto("linear", k=150)
    assert plain.seeds != staged.seeds
    assert plain.spread.mean == pytest.approx(staged.spread.mean, rel=0.01)


@pytest.mark.parametrize("values", [[], np.arange(NODES) % 3])
def test_roots_that_take_turns_give_the_same_spread(values):
    game = replace(game_of(GRAPH, "ic:degree"), campaign=Campaign(values=np.array(values, int)))
    sets = game.reverse_sets(Stream.RIS, 1, in_turns=True).grown_to(200 * NODES)
    spread = game.spreads(list(range(0, NODES, 9)), 20_000)[-1]
    assert sets.mean(sets.totals(range(0, NODES, 9))[-1]) == pytest.approx(spread.mean, rel=0.01)


@pytest.mark.parametrize("model", ["concave", "majority", "ic:0.1"])
def test_gains_in_turn_are_the_steps_of_the_totals(model):
    campaign = Campaign().accepting(np.linspace(1, 0.5, NODES))
    snapshots = replace(game_of(ONE_WAY, model), campaign=campaign).quick_snapshots(9)
    state = snapshots.seeded([4])
    before = state.gains(range(50)).tolist()
    steps = np.diff(snapshots.totals([4, 0, 30, 7, 1]))[1:]
    assert state.gains_in_turn([0, 30, 7, 1]).tolist() == steps.tolist()
    assert state.gains(range(50)).tolist() == before


def test_who_fits_in_turn():
    budget = Capacity("budget", 4, uses=np.array([1, 1, 1.5, 1, 0.2]))
    seats = Capacity("seats", 1, groups=np.array([0, 0, 1, 2, 3]))
    chosen = SeedSet(Limits(np.ones(5, bool), (budget, seats)))
    assert chosen.fit_in_turn(np.arange(5)).tolist() == [True, False, True, False, False]
    assert chosen.limits.first_that_fit(range(5)) == [0, 2, 3, 4]


@pytest.mark.long
def test_a_hedge_of_many_seeds_lifts_the_smallest_share():
    options = {"k": 120, "hedge": ["ic:0.3", "concave"], "epsilon": 0.3}
    hedged, safest = (sparkcg.select(GRAPH, effort=effort, **options) for effort in (1, 0))
    assert (
        min(each.share for each in hedged.models) > min(each.share for each in safest.models) + 0.01
    )


@pytest.mark.parametrize(("k", "is_advised"), [(200, True), (50, False)])
def test_the_default_points_to_auto(caplog, k, is_advised):
    caplog.set_level("INFO", "sparkcg")
    sparkcg.select(GRAPH, k=k, snapshots=2, simulations=0)
    assert ("auto is much faster" in caplog.text) == is_advised


def test_a_seat_does_not_go_to_one_who_overlaps_with_an_earlier_seed():
    """Twelve villages have a star, whose fans are the same, and a local with fans of their own."""
    rows = [(star, 1000 + fan) for star in range(12) for fan in range(50)]
    rows += [(120 + local, 2000 + 40 * local + fan) for local in range(12) for fan in range(40)]
    rows += [(person, 5000 + person) for person in range(12, 120)]
    ids = np.unique(rows)
    nodes = pd.DataFrame({"id": ids, "village": ids % 120, "candidate": ids < 132})
    options = {"nodes": nodes, "group": "village", "per_group": 1, "directed": True}
    found = sparkcg.select(rows, model="count:1", algorithm="auto", **options)
    assert found.spread.mean == 51 + 11 * 41 + 108 * 2


@pytest.mark.long
def test_a_smaller_epsilon_makes_a_goal_no_dearer_and_takes_no_more_stages(jobs):
    costs = pd.DataFrame({"id": range(NODES), "cost": np.bincount(np.ravel(ROWS))})
    options = {"nodes": costs, "reach": "90%", "simulations": 2000}
    usual, careful = (auto("linear", epsilon=epsilon, **options) for epsilon in (0.1, 0.03))
    assert careful.cost <= 1.02 * usual.cost
    jobs.clear()
    auto("linear", k=150, epsilon=0.001)
    assert len(jobs) < 100


def test_a_hedge_where_nobody_adds_anything():
    nodes = pd.DataFrame({"id": [0, 1, 2], "adopted": [True, False, False], "value": [1, 0, 0]})
    options = {"model": "majority", "hedge": "count:2", "nodes": nodes, "budget": 2}
    assert sparkcg.select([(0, 1), (1, 2)], **options).spread.mean == 1


@pytest.mark.long
def test_many_seeds_are_annealed_until_they_are_cold(paper_graphs):
    """With a warm end this reaches 5,327, and it takes four times the effort to reach 5,400."""
    options = {"k": 305, "model": "majority", "algorithm": "search", "effort": 0.25}
    assert sparkcg.select(paper_graphs["NetHEPT.txt"], **options).spread.mean >= 5400

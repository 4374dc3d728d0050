"""--deadline, --reaction, --outside and --settled, as a user meets them."""

import json
import math
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, social_rows
from plain import CDF, PlainGame
from scipy import stats

import sparkcg
from sparkcg.campaign import Campaign
from sparkcg.clock import LaunchClock, as_hazard
from sparkcg.kernels.data import Stream
from sparkcg.model import as_model
from sparkcg.run.problem import game_of

ROWS = [(0, 1, 1), (0, 2, 2), (1, 2, 1), (2, 3, 1), (3, 4, 1), (1, 3, 1)]
PLAIN = PlainGame(ROWS)
CURVES = CDF | {
    "power:0.6,0.7": lambda x: 0.7 * x**0.6,
    "beta:2,3": stats.beta(2, 3).cdf,
    "ic:0.4": lambda tries: 1 - 0.6**tries,
}
WITH_SETS = ["linear", "concave", "power:0.6,0.7", "ic:0.4"]
KARATE = "example:karate"


@cache
def outcomes(model, settled=False):
    found = list(PLAIN.outcomes(CURVES[model], of_weight=model.startswith("ic")))
    return PLAIN.settled([0], found) if settled else found


@cache
def exactly(model, seeds, settled, *clock):
    return PLAIN.expected_by_period(seeds, outcomes(model, settled), *clock)


def adopters(*ids):
    return pd.DataFrame({"id": ids, "adopted": True})


def warnings_in(caplog):
    return " ".join(record.getMessage() for record in caplog.records if record.levelno >= 30)


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize("settled", [False, True])
def test_a_launch_is_that_of_exact_enumeration(model, settled):
    if settled and model == "majority":  # its thresholds are met for sure, or not at all
        model = "convex"
    clock = {"deadline": 3, "reaction": 0.6, "outside": 0.05}
    options = {"model": model, "nodes": adopters(0), "settled": settled, "simulations": 40_000}
    found = sparkcg.evaluate(ROWS, [4], **options, **clock)
    spreads, baselines = (exactly(model, s, settled, *clock.values()) for s in [(0, 4), (0,)])
    assert [each.spread for each in found.by_period] == pytest.approx(spreads, abs=0.02)
    assert [each.baseline for each in found.by_period] == pytest.approx(baselines, abs=0.02)
    assert abs(found.lift.mean - (spreads - baselines)[-1]) < 4 * found.lift.stderr
    assert (found.spread.mean, found.baseline.mean) == (
        found.by_period[-1].spread,
        found.by_period[-1].baseline,
    )


@pytest.mark.parametrize("model", WITH_SETS)
@pytest.mark.parametrize(
    ("settled", "clock"), [(False, (3, 0.6, 0.05)), (True, (3, 0.6, 0.05)), (True, None)]
)
def test_reverse_sets_have_the_exact_spread(model, settled, clock):
    campaign = Campaign(
        adopted=np.zeros(1, np.uint32),
        is_settled=settled,
        clock=clock and LaunchClock(3, 0.6, np.full((1, 3), as_hazard(0.05))),
    )
    sets = game_of(graph_of(ROWS), campaign, as_model(model), 0).reverse_sets(Stream.RIS)
    found = [5 * sets.hits(seeds, 400_000) / 400_000 for seeds in ([], [4])]
    expected = [exactly(model, seeds, settled, *clock or (4,))[-1] for seeds in [(0,), (0, 4)]]
    assert found == pytest.approx(expected, abs=0.016)


@pytest.mark.parametrize("model", sorted(set(CURVES) - {"majority"}))
def test_settled_adopters_are_the_baseline_without_a_deadline_too(model):
    options = {"model": model, "nodes": adopters(0), "simulations": 40_000}
    found = sparkcg.evaluate(ROWS, [4], settled=True, **options)
    assert found.baseline == sparkcg.Spread(1, 0, 40_000)
    assert abs(found.spread.mean - exactly(model, (0, 4), True, 4)[-1]) < 4 * found.spread.stderr


def test_whoever_resisted_a_majority_needs_one_more_contact(caplog):
    rows = [(0, 9), (1, 9), (2, 9), (3, 9), (2, 3), (3, 4), (3, 5), (3, 6)]
    options = {"model": "majority", "nodes": adopters(0, 1), "settled": True}
    found = sparkcg.evaluate(rows, [2], **options)
    assert (found.baseline.mean, found.spread.mean) == (2, 4)
    assert "would surely have converted 1 more node, such as 9" in warnings_in(caplog)


@pytest.mark.parametrize(
    ("options", "is_named"),
    [
        ({}, True),
        ({"deadline": 5, "outside": 0.01}, True),
        ({"settled": True}, False),
        ({"model": "ic:0.001"}, False),
        ({"model": "ic:0.001", "deadline": 5, "outside": 0.2}, False),
    ],
)
def test_settled_is_named_if_the_adopters_alone_bring_many_more(options, is_named, caplog):
    sparkcg.evaluate(KARATE, [1], nodes=adopters(0, 33), simulations=50, **options)
    assert ("settled" in warnings_in(caplog)) == is_named


def test_settled_without_adopters_gets_a_warning(caplog):
    assert sparkcg.evaluate(KARATE, [1], settled=True, simulations=2).baseline is None
    assert "has no effect" in warnings_in(caplog)


def test_the_range_is_that_of_one_launch_and_the_error_is_paired():
    """The seed tries 100 fans, and so adds a binomial number. An adopter has 400 of their own."""
    rows = [(0, fan) for fan in range(2, 102)] + [(1, fan) for fan in range(102, 502)]
    fans = stats.binom(100, 0.3)
    for clock in ({}, {"deadline": 1}):
        lift = sparkcg.evaluate(rows, [0], model="ic:0.3", nodes=adopters(1), **clock).lift
        assert (lift.low, lift.high) == pytest.approx(1 + fans.ppf([0.05, 0.95]), abs=1)
        assert lift.stderr == pytest.approx(fans.std() / 100, rel=0.05)
    last = sparkcg.evaluate(rows, [0], model="ic:0.3", deadline=1).by_period[-1]
    assert (last.low, last.high, last.baseline) == pytest.approx((24, 39, 0), abs=1)


def test_each_person_has_their_own_outside_chance_value_and_group(caplog):
    nodes = pd.DataFrame(
        {"id": [0, 1, 2], "own": ["50%", "1", None], "value": [10, 1, 1], "side": list("abb")}
    )
    options = {"nodes": nodes, "group": "side", "deadline": 2, "reaction": 0, "outside": "own"}
    found = sparkcg.evaluate([(0, 1), (1, 2)], [2], per_node=True, **options)
    assert [each.spread.mean for each in found.groups] == pytest.approx([7.5, 2], abs=0.15)
    assert found.lift == sparkcg.Lift(1, 0, 1, 1)
    assert found.per_node.mean_step.tolist() == pytest.approx([4 / 3, 1, 0], abs=0.02)
    assert "gives no chance for 1 node, such as 2" in warnings_in(caplog)


# A chain reaches 12 people in the end, and a star reaches 5 at once.
RACE = [(n, n + 1) for n in range(11)] + [(20, fan) for fan in range(21, 25)]
PICKERS = [
    "auto",
    "greedy++",
    "greedy",
    "thorough",
    "race",
    "batches",
    "ris",
    "hubs-first",
    "search",
    "exchange",
]


@pytest.mark.parametrize("algorithm", PICKERS)
def test_seeds_are_picked_for_the_date(algorithm):
    options = {"k": 1, "directed": True, "algorithm": algorithm, "simulations": 2}
    options |= {} if algorithm in ("auto", "ris", "hubs-first") else {"snapshots": 5}
    assert sparkcg.select(RACE, deadline=2, **options).seeds == [20]
    assert sparkcg.select(RACE, deadline=11, **options).seeds == [0]


@pytest.mark.parametrize("algorithm", ["auto", "greedy++"])
def test_seeds_are_picked_for_what_they_add(algorithm):
    nodes = pd.DataFrame({"id": [20, 21], "own": [0.9, 0]})
    options = {"directed": True, "deadline": 2, "nodes": nodes, "outside": "own"}
    found = sparkcg.select(RACE, k=1, algorithm=algorithm, **options)
    assert found.lift == sparkcg.Lift(3, 0, 3, 3)


@pytest.mark.long
@pytest.mark.parametrize("model", ["linear", "convex"])
@pytest.mark.parametrize(
    "limits",
    [
        {"budget": 3},
        {"budget": 3, "k": 2},
        {"reach": 14},
        {"per_group": 1, "group": "club", "accept": 0.6},
        {"k": 2, "hedge": "concave"},
    ],
)
def test_every_limit_holds_under_a_clock(model, limits):
    nodes = pd.DataFrame({"id": range(34), "cost": [2, 1] * 17, "club": [0] * 17 + [1] * 17})
    options = {"nodes": nodes, "model": model, "deadline": 2, "reaction": 0.8, "outside": 0.01}
    found = sparkcg.select(KARATE, algorithm="auto", snapshots=40, effort=0.02, **options, **limits)
    rule = {name: value for name, value in limits.items() if name != "hedge"}
    by_degree = sparkcg.select(KARATE, algorithm="degree", snapshots=1, **options, **rule)
    assert found.cost <= limits.get("budget", math.inf)
    assert len(found.seeds) <= limits.get("k", 34)
    assert all(each.seeds == 1 for each in found.groups or ())
    assert found.spread.mean >= limits.get("reach", 0.97 * by_degree.spread.mean)
    assert sum(found.gains) == pytest.approx(found.lift.mean)


@pytest.mark.long
def test_hubs_come_first_where_sets_would_be_giants(monkeypatch):
    monkeypatch.setattr("sparkcg.algorithms.ris.hubs_first._ENTRIES_A_SET", 100)
    graph = graph_of(social_rows(1500))
    options = {"model": "concave", "deadline": 5, "simulations": 200}
    hub = sparkcg.select(graph, k=1, algorithm="degree", snapshots=1, simulations=0).seeds[0]
    for k in (12, 150):
        found = sparkcg.select(graph, k=k, algorithm="hubs-first", epsilon=0.3, **options)
        by_degree = sparkcg.select(graph, k=k, algorithm="degree", snapshots=1, **options)
        assert (found.seeds[0], len(set(found.seeds)), found.guarantee.applies) == (hub, k, False)
        assert found.spread.mean > by_degree.spread.mean


def test_a_deadline_that_hardly_matters_leaves_the_seeds_as_they_are():
    options = {"k": 3, "model": "concave", "algorithm": "auto", "simulations": 0}
    late, early = (sparkcg.select(KARATE, deadline=deadline, **options) for deadline in (30, 1))
    assert late.seeds == sparkcg.select(KARATE, **options).seeds != early.seeds
    assert (late.guarantee.applies, early.guarantee.applies) == (False, True)
    assert (late.plan.samples, early.plan.samples) == ("snapshots", "reverse-reachable sets")


@pytest.mark.parametrize("clock", [{"deadline": 0}, {"deadline": 3, "reaction": 0}])
def test_if_nobody_can_follow_the_spread_is_exact(clock, caplog):
    assert sparkcg.evaluate(KARATE, [0, 1], **clock).spread == sparkcg.Spread(2, 0, 1)
    assert not warnings_in(caplog)


def test_auto_keeps_the_seeds_that_only_work_together():
    graph = graph_of(list(nx.grid_2d_graph(5, 5).edges))
    options = {"k": 5, "model": "count:2", "algorithm": "auto", "effort": 0.1}
    found = sparkcg.select(graph, deadline=30, **options)
    assert (found.plan.method, found.spread.mean) == ("exchange", 25)


@pytest.mark.parametrize(
    ("model", "applies"),
    [("linear", True), ("concave", True), ("ic:0.1", True), ("count:1", True), ("beta:1,3", False)],
)
def test_a_guarantee_needs_more_than_concave_thresholds(model, applies):
    options = {"k": 1, "model": model, "snapshots": 2, "simulations": 0}
    assert sparkcg.select(KARATE, **options).guarantee
    assert sparkcg.select(KARATE, deadline=2, **options).guarantee.applies == applies


def test_the_certificate_is_for_the_deadline():
    found = sparkcg.evaluate(RACE, [0], directed=True, deadline=2, certify=True).certificate
    assert 5 <= found.optimum_at_most < 5.3
    assert 0.54 < found.ratio <= 3 / 5


def test_a_checkpoint_knows_its_clock(tmp_path):
    options = {"checkpoint": tmp_path / "run.npz", "snapshots": 5, "simulations": 0, "deadline": 2}
    sparkcg.select(KARATE, k=1, **options)
    resumed = sparkcg.select(KARATE, k=3, **options)
    assert resumed.seeds == sparkcg.select(KARATE, k=3, **options | {"checkpoint": None}).seeds
    for other in ({"deadline": 3}, {"deadline": None}, {"reaction": 0.5}, {"outside": 0.1}):
        with pytest.raises(sparkcg.InputError, match=f"different {next(iter(other))}"):
            sparkcg.select(KARATE, k=3, **options | other)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--reaction 0.5", "--reaction is a chance in each period, so it needs --deadline"),
        ("--outside 0.5", "--outside is a chance in each period, so it needs --deadline"),
        ("--deadline 3 --reaction 1.5", "--reaction must be a number from 0 to 1"),
        ("--deadline 3 --reaction nan", "--reaction must be a number from 0 to 1"),
        ("--deadline 3 --outside -0.1", "--outside must be a number from 0 to 1"),
        ("--deadline 3 --outside own", "names a column of the node table. Give --nodes"),
        ("--deadline -1", "--deadline must be a whole number of at least 0"),
        ("--deadline 6m", "a length such as 10d, 3w, 6mo or 1y"),
        ("--deadline 5001", "--deadline must be at most 5,000"),
        ("--deadline 3w", "needs --fitted, which tells how long a period is"),
        ("--deadline 3 --model ic:0.1 --algorithm components", "components knows no time"),
    ],
)
def test_refusals(cli, flags, message):
    status, _, error = cli("select", KARATE, *flags.split())
    assert status == 2
    assert message in " ".join(error.split())


def test_a_chance_in_a_column_is_checked():
    nodes = pd.DataFrame({"id": [0], "own": [1.2]})
    with pytest.raises(sparkcg.InputError, match="outside must be a chance from 0 to 1"):
        sparkcg.evaluate(KARATE, [0], nodes=nodes, deadline=1, outside="own")


def test_the_lift_leads_and_json_gains_keys_only_where_they_apply(cli):
    command = "select", KARATE, "-k", 2, "--snapshots", 9
    plain = json.loads(cli(*command, "--format", "json")[1])
    timed = "--deadline", 2, "--outside", "1%"
    document = json.loads(cli(*command, *timed, "--format", "json")[1])
    assert document.keys() - plain.keys() == {
        "baseline",
        "lift",
        "deadline",
        "reaction",
        "by_period",
    }
    assert list(document["lift"]) == ["mean", "stderr", "low", "high"]
    assert list(document["by_period"][2]) == ["period", "spread", "baseline", "low", "high"]
    assert cli(*command, *timed)[1].split("\n\n")[-1].startswith("Lift: ")


def test_seeds_are_read_back_from_above_the_table_of_periods(cli, tmp_path):
    timed = "--deadline", 2, "--simulations", 50
    cli("select", KARATE, "-k", 2, "--snapshots", 9, *timed, "-o", tmp_path / "seeds.txt")
    printed = cli("evaluate", KARATE, "--seeds", tmp_path / "seeds.txt", *timed)[1]
    assert printed.partition("Model:")[0] in (tmp_path / "seeds.txt").read_text()


def test_the_report_draws_the_launch_or_says_that_steps_are_no_time(tmp_path):
    options = {"k": 2, "algorithm": ["greedy++", "random"], "snapshots": 9, "simulations": 50}
    timed = sparkcg.compare(graph_of(social_rows(310)), deadline=3, outside=0.01, **options)
    page = timed.save(tmp_path).read_text()
    assert f"should add {round(timed.curves[0].lift.mean, 1):g} people within 3 periods" in page
    assert "The launch lasts 3 periods" in page
    assert (tmp_path / "periods.png").exists()
    assert "no unit of time" not in page
    assert timed.curves[0].by_step[-1] == timed.curves[0].by_period[-1].spread
    untimed = sparkcg.compare(graph_of(social_rows(310)), **options)
    assert "A step is no unit of time" in untimed.save(tmp_path / "untimed").read_text()


@pytest.mark.long
def test_seeds_for_period_3_on_lastfm(data):
    graph = sparkcg.read_graph(data / "groups/lastfm_edges.csv")
    options = {"model": "ic:0.1", "deadline": 3, "simulations": 10_000}
    assert sparkcg.select(graph, k=50, algorithm="auto", **options).spread.mean >= 1230


@pytest.mark.long
@pytest.mark.parametrize(
    "model",
    ["concave", *(pytest.param(each, marks=pytest.mark.extra) for each in ["convex", "majority"])],
)
def test_auto_beats_degree_and_its_own_seeds_for_no_deadline(data, model):
    graph = sparkcg.read_graph(data / "groups/lastfm_edges.csv")
    clock = {"deadline": 4, "reaction": 0.5}
    options = {"k": 50, "model": model, "simulations": 0}
    own, *rivals = (
        sparkcg.evaluate(graph, seeds, model=model, rng=1, simulations=2000, **clock).spread.mean
        for seeds in (
            sparkcg.select(graph, algorithm="auto", **options, **clock),
            sparkcg.select(graph, algorithm="auto", effort=0.2, **options),
            sparkcg.select(graph, algorithm="degree", **options),
        )
    )
    assert own > max(rivals)

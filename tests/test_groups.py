"""`--group` and `--per-group`."""

import itertools
import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import ON_SETS, answer, as_text, graph_of, social_rows
from plain import EVALUATION, PlainGame

import sparkcg
from sparkcg.algorithms.catalog import NAMES
from sparkcg.limits import Capacity, Limits

ROWS = social_rows(60)
GRAPH = graph_of(ROWS)
# The hubs come first, and so share a school. The last school has one pupil.
SCHOOLS = ["north"] * 15 + ["east"] * 24 + ["west"] * 20 + ["hill"]
TABLE = pd.DataFrame({"id": range(60), "school": SCHOOLS})
BY_SCHOOL = {"nodes": TABLE, "group": "school"}


def seats_taken(seeds):
    return Counter(SCHOOLS[seed] for seed in seeds)


def test_each_groups_spread_is_that_of_the_plain_game():
    game = PlainGame(ROWS)
    adopters = [game.steps([0, 20], game.snapshot("linear", n, 0, EVALUATION)) for n in range(40)]
    groups = sparkcg.evaluate(GRAPH, [0, 20], simulations=40, **BY_SCHOOL).groups
    assert [(each.group, each.people, each.seeds) for each in groups] == [
        ("east", 24, 1),
        ("hill", 1, 0),
        ("north", 15, 1),
        ("west", 20, 0),
    ]
    for each in groups:
        counts = pd.Series([seats_taken(found)[each.group] for found in adopters])
        assert (each.spread.mean, each.spread.stderr) == pytest.approx(
            (counts.mean(), counts.sem())
        )


@pytest.mark.parametrize("model", ["linear", "concave", "majority", "ic:0.2"])
@pytest.mark.parametrize("more", [{"k": 3}, {"k": 3, "accept": 0.5}, {"reach": "30%"}])
def test_the_groups_add_up_and_change_nothing(model, more):
    nodes = TABLE.assign(value=np.arange(60) / 4, adopted=np.arange(60) == 50)
    options = {"nodes": nodes, "model": model, "snapshots": 20, **more}
    best = sparkcg.select(GRAPH, group="school", **options)
    assert answer(best) == answer(sparkcg.select(GRAPH, **options))
    assert sum(each.spread.mean for each in best.groups) == pytest.approx(best.spread.mean)
    assert sum(each.seeds for each in best.groups) == len(best.seeds)
    assert best.groups[1].value == 59 / 4


@pytest.mark.parametrize("algorithm", [*NAMES, "hedge"])
@pytest.mark.parametrize("model", ["linear", "majority"])
def test_without_k_every_seat_is_filled(algorithm, model):
    options = {"model": model, "snapshots": 20, "effort": 0.1}
    options |= {"model": "ic:0.1"} if algorithm in (*ON_SETS, "components") else {}
    options |= {"hedge": "count:2"} if algorithm == "hedge" else {"algorithm": algorithm}
    best = sparkcg.select(GRAPH, per_group=2, **BY_SCHOOL, **options)
    assert seats_taken(best.seeds) == {"north": 2, "east": 2, "west": 2, "hill": 1}
    assert [each.seeds for each in best.groups] == [2, 1, 2, 2]


def test_search_finds_dearer_seeds_where_the_cheapest_crowd_one_group():
    # Hubs 0 and 10 would do, but share a group. So one of them must join the three small hubs.
    sizes = {0: 10, 10: 10, 20: 4, 24: 4, 28: 4}
    stars = [(hub, hub + leaf) for hub, size in sizes.items() for leaf in range(size)]
    nodes = pd.DataFrame({"id": range(32), "part": np.maximum(np.arange(32) // 4, 4)})
    options = {"model": "majority", "algorithm": "search", "effort": 0.1, "directed": True}
    best = sparkcg.select(stars, nodes=nodes, group="part", per_group=1, reach=20, **options)
    assert sorted(best.seeds)[1:] == [20, 24, 28]


@pytest.mark.parametrize(
    ("options", "ratio"),
    [
        ({"per_group": 1}, 0.5),
        ({"per_group": 1, "k": 3}, 0.5),
        ({"per_group": 1, "algorithm": "ris"}, 0.4),
        ({"per_group": 3, "k": 3}, 1 - 1 / np.e),  # the seats bind nothing
        ({"per_group": 1, "algorithm": "ris", "epsilon": 0.55}, None),
        ({"per_group": 1, "budget": 4}, None),
        ({"per_group": 1, "model": "convex"}, None),
    ],
)
def test_the_guarantee_is_the_one_that_holds(options, ratio):
    nodes = TABLE.assign(cost=[1, 2, 3] * 20)
    guarantee = sparkcg.select(GRAPH, nodes=nodes, group="school", **options).guarantee
    assert (guarantee.applies, guarantee.ratio) == (bool(ratio), pytest.approx(ratio))


def test_a_certificate_compares_with_the_best_within_the_seats():
    stars = [(hub, hub + leaf) for hub, size in [(0, 9), (10, 9), (20, 2)] for leaf in range(size)]
    nodes = pd.DataFrame({"id": range(22), "side": np.arange(22) // 20})
    options = {"nodes": nodes, "group": "side", "per_group": 1, "certify": True}
    best = sparkcg.select(stars, directed=True, **options)
    assert 11 == best.spread.mean <= best.certificate.optimum_at_most < 12


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_under_seats_is_that_of_exhaustive_search(seed):
    gains, groups = np.random.default_rng(seed).integers(0, [[9], [3]], (2, 8))
    limits = Limits(np.ones(8, bool), (Capacity("seats", 2, groups=groups),))
    subsets = [each for size in range(7) for each in itertools.combinations(range(8), size)]
    allowed = [list(each) for each in subsets if limits.allow(each)]
    assert limits.most_gain(gains) == max(gains[each].sum() for each in allowed)
    assert limits.most_seeds == max(map(len, allowed))


@pytest.mark.long
@pytest.mark.parametrize("model", ["linear", "convex"])
def test_two_seeds_a_village_beat_the_two_best_connected(data, model):
    options = {"nodes": data / "villages/households.csv", "group": "village", "per_group": 2}
    options |= {"graph": data / "villages/ties.csv", "model": model}
    best = sparkcg.select(algorithm="auto", **options)
    assert [each.seeds for each in best.groups] == [2] * 43
    assert best.spread.mean > sparkcg.select(algorithm="degree", **options).spread.mean


def test_a_checkpoint_resumes_and_knows_its_seats(tmp_path):
    options = {"snapshots": 20, "per_group": 2, **BY_SCHOOL}
    expected = answer(sparkcg.select(GRAPH, **options))
    options["checkpoint"] = tmp_path / "run"
    sparkcg.select(GRAPH, k=3, **options)
    assert answer(sparkcg.select(GRAPH, **options)) == expected
    with pytest.raises(sparkcg.InputError, match="different per-group"):
        sparkcg.select(GRAPH, **options | {"per_group": 3})
    with pytest.raises(sparkcg.InputError, match="different column of groups"):
        sparkcg.select(GRAPH, **options | {"nodes": TABLE.assign(school=SCHOOLS[::-1])})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"per_group": 1, "group": None}, "per_group= needs group="),
        ({"per_group": 0}, "per_group= must be a whole number"),
        ({"nodes": None}, "Give nodes="),
        ({"group": SCHOOLS}, "group= must name a column"),
        ({"group": "class"}, "no single column 'class' for group=. Its columns are id, school"),
        ({"nodes": TABLE.drop([7, 9])}, "no row for 2 of the graph's people, such as 7"),
        ({"nodes": TABLE.replace("hill", "")}, r"\(id 59\): the group is missing"),
        ({"nodes": TABLE.assign(school=[1, np.nan] * 30)}, r"\(id 1\): the group is missing"),
        ({"nodes": TABLE.assign(school=["1", "NA"] * 30)}, r"\(id 1\): the group is missing \(NA"),
    ],
)
def test_bad_groups_get_a_clear_message(options, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(GRAPH, **BY_SCHOOL | options)


@pytest.mark.parametrize(
    ("column", "names"),
    [
        (["10", "9"], [9, 10]),
        ([2.0, 1.0], [1, 2]),
        ([2.5, 1.0], ["1", "2.5"]),
        (["007", "7"], ["007", "7"]),
        (["NA", "EU"], ["EU", "NA"]),
        ([True, False], ["false", "true"]),
        (pd.Categorical(["b", "a"], ["b", "c", "a"]), ["a", "b"]),
    ],
)
def test_groups_keep_their_names(column, names):
    nodes = pd.DataFrame({"id": [1, 2], "part": column})
    groups = sparkcg.evaluate([(1, 2)], [1], nodes=nodes, group="part").groups
    assert [each.group for each in groups] == names


@pytest.mark.parametrize("other", ["north end", "North\u00a0End", "North End.", "South End"])
def test_groups_that_look_alike_get_a_warning(caplog, other):
    nodes = pd.DataFrame({"id": [1, 2], "part": ["North End", other]})
    found = sparkcg.evaluate([(1, 2)], [1], nodes=nodes, group="part", simulations=2)
    assert len(found.groups) == 2
    assert ("look alike" in caplog.text) == (other != "South End")


def test_the_groups_may_be_those_of_within(write):
    ties = write("village,from,to\n1,1,2\n1,2,3\n2,1,2\n", "ties.csv")
    nodes = write("village,id\n1,1\n1,2\n1,3\n2,1\n2,2\n", "people.csv")
    best = sparkcg.select(ties, within="village", nodes=nodes, group="village", per_group=1)
    assert [(each.people, each.seeds) for each in best.groups] == [(3, 1), (2, 1)]


def test_too_few_seats_for_k_are_named(caplog):
    assert len(sparkcg.select(GRAPH, k=5, per_group=1, **BY_SCHOOL).seeds) == 4
    assert "k is 5, but --per-group 1 leaves room for only 4 seeds" in caplog.text


@pytest.mark.parametrize("simulations", [0, 100])
def test_on_the_command_line(cli, write, tmp_path, simulations):
    nodes = TABLE.assign(school=pd.factorize(TABLE["school"])[0]).to_csv(index=False)
    job = [write(as_text(ROWS)), "--nodes", write(nodes, "nodes.csv"), "--group", "school"]
    picking = ["--per-group", 1, "--simulations", simulations]
    cli("select", *job, *picking, "-o", tmp_path / "seeds.txt")
    assert "group  people  seeds" in (tmp_path / "seeds.txt").read_text()
    assert "group  people  seeds" in cli("select", *job, *picking, "--format", "csv")[2]

    printed = cli("evaluate", *job, "--seeds", tmp_path / "seeds.txt", "--format", "json")[1]
    last = json.loads(printed)["groups"][-1]
    spread = {"mean": 1.0, "stderr": 0.0, "simulations": 10_000}
    assert last == {"group": 3, "people": 1, "seeds": 1, "spread": spread}


@pytest.mark.parametrize(("count", "rows"), [(4, 4), (100, 0)])
@pytest.mark.long
def test_the_report_shows_the_groups(tmp_path, count, rows):
    from sparkcg.report.groups import groups_figure

    nodes = pd.DataFrame({"id": range(200), "part": np.arange(200) % count})
    options = {"nodes": nodes, "group": "part", "k": 2, "simulations": 50, "accept": 0.5}
    found = sparkcg.compare(social_rows(200), algorithm=["degree", "friends"], **options)
    page = found.save(tmp_path).read_text()
    assert (tmp_path / "groups.png").exists()
    assert "Each group, with the seeds of" in page
    for curve in json.loads((tmp_path / "comparison.json").read_text())["curves"]:
        total = sum(each["spread"]["mean"] for each in curve["groups"])
        assert (total, curve["accepted"]) == (pytest.approx(curve["spreads"][-1]["mean"]), 1)
    labels = groups_figure({"linear": found.curves}).axes[0].get_yticklabels()
    assert sum("(" in label.get_text() for label in labels) == rows


@pytest.mark.parametrize("options", [{}, {"per_group": 2}, {"accept": 0.5}])
def test_the_report_states_the_seats_and_the_refusals(tmp_path, options):
    nodes = pd.DataFrame({"id": range(400), "part": np.arange(400) % 2})
    usual = {"nodes": nodes, "group": "part", "k": 2, "simulations": 10, "algorithm": "degree"}
    page = sparkcg.compare(social_rows(400), **usual, **options).save(tmp_path).read_text()
    assert ("Each group has 2 seats" in page) == ("per_group" in options)
    assert ("A seed may decline" in page) == ("accept" in options)

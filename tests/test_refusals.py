"""`--accept`: seeds who may decline."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import MODELS, ON_SETS, answer, game_of, graph_of, social_rows
from plain import CDF, PlainGame

import sparkcg
from sparkcg.algorithms.catalog import NAMES
from sparkcg.campaign import Campaign
from sparkcg.games.final.alike import AlikeSnapshots
from sparkcg.kernels.data import Stream
from sparkcg.kernels.seed_stack import new_seed_stack
from sparkcg.kernels.swaps import take_until_reached

ROWS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]
CHANCES = [0.3, 0.9, 0.1, 0.5, 1.0, 0.0]
TABLE = pd.DataFrame({"id": range(6), "yes": CHANCES})
SOCIAL = graph_of(social_rows(200))


def exactly(seeds, model, adopted=()):
    """Over every way that the seeds can answer, and that the thresholds or the coins can fall."""
    total = 0
    for answers in itertools.product([False, True], repeat=len(seeds)):
        pairs = list(zip(seeds, answers, strict=True))
        chance = math.prod(CHANCES[seed] if yes else 1 - CHANCES[seed] for seed, yes in pairs)
        starters = [*adopted, *(seed for seed, yes in pairs if yes)]
        if chance and model == "ic:0.5":
            total += chance * np.mean([len(reached(starters, ties)) for ties in subsets(ROWS)])
        elif chance:
            total += chance * PlainGame(ROWS).expected_spread(starters, CDF[model])
    return total


def subsets(items):
    return (c for size in range(len(items) + 1) for c in itertools.combinations(items, size))


def reached(starters, ties):
    found = set(starters)
    for _ in ties:
        found |= {end for tie in ties if found & set(tie) for end in tie}
    return found


def declining(graph, model, chances):
    return replace(game_of(graph, model), campaign=Campaign().accepting(chances))


@pytest.mark.parametrize("model", [*MODELS, "ic:0.5"])
@pytest.mark.parametrize("adopted", [[], [5]])
def test_the_spread_is_that_of_exact_enumeration(model, adopted):
    nodes = TABLE.assign(adopted=TABLE["id"].isin(adopted))
    options = {"nodes": nodes, "accept": "yes", "simulations": 100_000, "per_node": True}
    found = sparkcg.evaluate(ROWS, [0, 2, 3], model=model, **options)
    expected = exactly([0, 2, 3], model, adopted)
    assert found.spread.mean == pytest.approx(expected, abs=4 * found.spread.stderr)
    assert found.per_node["probability"].sum() == pytest.approx(found.spread.mean)
    assert found.accepted == 0.9


@pytest.mark.parametrize("model", ["linear", "concave", "ic:0.5"])
@pytest.mark.parametrize("core", [[], [3], [3, 0]])
def test_reverse_sets_give_that_spread_too(model, core):
    sets = declining(graph_of(ROWS), model, CHANCES).reverse_sets(Stream.RIS)
    sets = replace(sets, core=tuple(core)).grown_to(200_000)
    totals = sets.totals([3, 0, 2])
    assert sets.mean(totals[-1]) == pytest.approx(exactly([3, 0, 2], model), abs=0.03)
    assert sets.gains([3, 0], [2, 5]).tolist() == [totals[-1] - totals[-2], 0]
    assert sets.hits([3, 0, 2], sets.count) == totals[-1]


@pytest.mark.parametrize("model", [*MODELS, "ic:0.3"])
def test_gains_totals_and_the_seed_stack_agree_on_who_accepts(model):
    snapshots = declining(SOCIAL, model, np.linspace(0.2, 1, 200)).snapshots(30)
    seeds = [0, 3]
    for more in ([], [7]):  # the second time, the workers have kept their snapshots
        seeds += more
        before = snapshots.totals(seeds)[-1]
        expected = [snapshots.totals([*seeds, node])[-1] - before for node in range(200)]
        assert snapshots.gains(seeds, range(200)).tolist() == expected
    stack = new_seed_stack(snapshots.network, snapshots.draws, 5)
    take_until_reached(snapshots.network, stack, np.array(seeds), 2**40)
    assert stack.totals[:4].tolist() == snapshots.totals(seeds).tolist()


@pytest.mark.parametrize("model", ["majority", "count:2"])
@pytest.mark.parametrize("candidates", [range(200), [9, 2, 150]])
def test_under_fixed_thresholds_one_snapshot_gives_the_first_gains_of_all(model, candidates):
    values = np.arange(200) % 7
    campaign = Campaign(values=values, adopted=np.array([1, 40], np.uint32))
    game = replace(game_of(SOCIAL, model), campaign=campaign.accepting(np.linspace(0, 1, 200)))
    snapshots = game.snapshots(30)
    assert isinstance(snapshots, AlikeSnapshots)
    expected = [np.diff(snapshots.totals([node]))[0] for node in candidates]
    assert snapshots.gains([], candidates).tolist() == expected


@pytest.mark.parametrize(
    ("algorithm", "model"),
    [("greedy++", "linear"), ("greedy", "concave"), ("ris", "ic:0.5"), ("search", "majority")],
)
def test_the_selection_weighs_the_chances(algorithm, model):
    options = {"k": 2, "model": model, "algorithm": algorithm}
    best = sparkcg.select(ROWS, nodes=TABLE, accept="yes", **options)
    assert sorted(best.seeds) == [1, 4]
    blind = sparkcg.select(ROWS, **options).seeds
    assert exactly(blind, model) < exactly([1, 4], model)
    assert best.accepted == 1.9


@pytest.mark.parametrize("algorithm", NAMES)
def test_a_chance_of_1_gives_the_digits_of_a_run_without(algorithm):
    model = "ic:0.3" if algorithm in (*ON_SETS, "components") else "majority"
    options = {"k": 3, "model": model, "algorithm": algorithm}
    sure = sparkcg.select("example:karate", accept=1, **options)
    assert sure.accepted == 3
    assert replace(sure, accepted=None) == sparkcg.select("example:karate", **options)
    assert "accepted" not in sparkcg.select("example:karate", **options).to_dict()


def test_a_certificate_bounds_the_best_who_may_decline():
    best = max(exactly(list(pair), "linear") for pair in itertools.combinations(range(6), 2))
    found = sparkcg.evaluate(ROWS, [0, 3], nodes=TABLE, accept="yes", certify=True).certificate
    assert best <= found.optimum_at_most < 1.05 * best
    assert 0.9 < found.ratio / (exactly([0, 3], "linear") / best) <= 1


@pytest.mark.parametrize("model", ["linear", "majority"])
@pytest.mark.parametrize("algorithm", ["auto", "greedy++", "degree"])
def test_a_goal_takes_more_seeds_if_some_decline(model, algorithm):
    options = {"reach": "40%", "model": model, "algorithm": algorithm, "effort": 0.1}
    unsure = sparkcg.select(SOCIAL, accept="30%", **options)
    assert len(unsure.seeds) > 1.5 * len(sparkcg.select(SOCIAL, **options).seeds)
    assert unsure.spread.mean >= 80


def test_a_hedge_avoids_those_who_decline():
    nodes = pd.DataFrame({"id": range(200), "yes": [0.05, 0.9] * 100})
    options = {"k": 4, "hedge": "majority", "snapshots": 50, "effort": 0.1}
    assert sparkcg.select(SOCIAL, nodes=nodes, accept="yes", **options).accepted == 3.6


def test_seldom_accepting_seeds_get_more_snapshots():
    graph = graph_of(social_rows(3000))
    counts = [declining(graph, "linear", [p] * 3000).snapshots(None).count for p in (1, 0.5, 0.1)]
    assert counts == [900, 900, 4500]


@pytest.mark.long
@pytest.mark.extra
def test_search_does_better_than_the_seeds_that_ignore_refusals(data):
    options = {"graph": data / "paper/GrQc.txt", "model": "majority"}
    blind = sparkcg.select(algorithm="search", **options)
    weighed = sparkcg.select(algorithm="search", accept=0.9, **options).spread
    assert weighed.mean > sparkcg.evaluate(seeds=blind, accept=0.9, **options).spread.mean


def test_a_cost_is_paid_whatever_the_answer():
    best = sparkcg.select(ROWS, nodes=TABLE.assign(cost=2), accept=0.5, budget=4)
    assert (len(best.seeds), best.cost, best.accepted) == (2, 4, 1)


@pytest.mark.long
@pytest.mark.parametrize("algorithm", ["greedy++", "auto"])
def test_weighing_is_as_good_as_leaving_out_the_unwilling(data, algorithm):
    graph = sparkcg.read_graph(data / "paper/GrQc.txt")
    ids = sparkcg.evaluate(graph, [], simulations=1, per_node=True).per_node["node"]
    nodes = pd.DataFrame({"id": ids, "yes": np.random.default_rng(0).choice([0.1, 0.9], len(ids))})
    options = {"accept": "yes", "algorithm": algorithm, "simulations": 20_000}
    weighed = sparkcg.select(graph, nodes=nodes, **options).spread
    willing = sparkcg.select(graph, nodes=nodes.assign(candidate=nodes["yes"] > 0.5), **options)
    assert weighed.mean >= willing.spread.mean


def test_a_checkpoint_resumes_and_knows_its_chances(tmp_path):
    options = {"snapshots": 20, "accept": 0.5}
    sparkcg.select(SOCIAL, k=2, checkpoint=tmp_path / "run", **options)
    resumed = sparkcg.select(SOCIAL, k=6, checkpoint=tmp_path / "run", **options)
    assert answer(resumed) == answer(sparkcg.select(SOCIAL, k=6, **options))
    for accept in (0.6, None):
        with pytest.raises(sparkcg.InputError, match="different chance of accepting"):
            sparkcg.select(SOCIAL, snapshots=20, accept=accept, checkpoint=tmp_path / "run")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"accept": 1.5}, "accept= must be a number from 0 to 1"),
        ({"accept": "-0.1"}, "accept= must be a number from 0 to 1"),
        ({"accept": "nan"}, "accept= must be a number from 0 to 1"),
        ({"accept": True}, "accept= must be a number from 0 to 1"),
        ({"accept": 25}, "from 0 to 1, a percentage such as 25%"),
        ({"accept": dict.fromkeys(range(99), 0.5)}, "column of the node table; got .{80}\\.$"),
        ({"column": "accept=yes", "nodes": TABLE}, "Give accept='yes' in its place"),
        ({"accept": 0}, "No candidate has any chance of accepting"),
        ({"accept": "yes"}, "Give nodes="),
        ({"accept": "ja", "nodes": TABLE}, "no single column 'ja' for accept=. Its columns are"),
        ({"accept": "yes", "nodes": TABLE.assign(yes=35)}, r"row 1 \(id 0\): accept must be a ch"),
    ],
)
def test_bad_chances_get_a_clear_message(options, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(ROWS, k=1, **options)


def test_a_column_may_have_percentages():
    spelt = TABLE.assign(yes=["30%", "90 %", "0.1", "50.0%", "100%", "0%"])
    found = sparkcg.select(ROWS, k=3, nodes=spelt, accept="yes")
    assert found == sparkcg.select(ROWS, k=3, nodes=TABLE, accept="yes")
    for wrong in ("150%", "30", "%"):
        with pytest.raises(sparkcg.InputError, match="accept"):
            sparkcg.select(ROWS, k=1, nodes=spelt.assign(yes=wrong), accept="yes")


def test_what_is_assumed_or_ignored_is_said(caplog):
    sparkcg.select(ROWS, k=1, accept=0.5, algorithm="degree")
    assert not caplog.text
    sparkcg.select(ROWS, k=1, nodes=TABLE[:4], accept="yes", algorithm="degree")
    assert "no chance for 2 candidates, such as 4" in caplog.text
    assert "degree does not rank by acceptance" in caplog.text


def test_a_column_of_that_name_means_nothing_without_the_flag():
    nodes = TABLE.assign(accept=0.1, group="a", cost=1)
    assert sparkcg.select(ROWS, k=2, nodes=nodes) == sparkcg.select(ROWS, k=2)


def test_on_the_command_line(cli, write):
    job = ["example:karate", "--accept", "0.25"]
    assert "Accepted:  0.75 seeds say yes" in cli("select", *job, "-k", 3)[1]
    job += ["--seeds", write("1\n2\n", "seeds.txt")]
    assert json.loads(cli("evaluate", *job, "--format", "json")[1])["accepted"] == 0.5
    assert cli("evaluate", *job, "--format", "csv")[1].splitlines()[1].endswith(",0.5")

"""Independent Cascade and the others that are a rule for weights plus a rule for thresholds."""

import itertools
import json
import math
from collections import Counter, defaultdict

import pandas as pd
import pytest
from helpers import answer, game_of, graph_of, social_rows

import sparkcg
from sparkcg.kernels.data import Stream

RING = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)]
ARCS = [(0, 2, 1 / 7), (1, 2, 0.5), (3, 2, 0.3), (2, 3, 0.2), (1, 3, 0.7), (2, 4, 1), (0, 1, 1e-9)]
CASES = [
    *((RING, False, model) for model in ("ic:0.3", "ic:1", "ic:degree")),
    *(([*RING, (0, 2)], True, model) for model in ("ic:0.3", "ic:degree")),
    *(([(u, v, 0.1 + u / 20) for u, v in RING[1:]], False, m) for m in ("ic:weight", "lt:weight")),
    *(([(u, v, 2 + 2 * u) for u, v in RING[1:]], False, m) for m in ("ic:0.1", "ic:degree")),
    *((ARCS, True, model) for model in ("ic:0.5", "ic:degree", "ic:weight", "lt:weight")),
    (RING, False, "power:1,0.6"),
]


def live_graphs(rows, directed, model):
    """Every set of arcs that could pass an adoption on, with its probability."""
    into = defaultdict(Counter)
    for u, v, *weight in rows + ([] if directed else [(v, u, *w) for u, v, *w in rows]):
        into[v][u] += weight[0] if weight else 1
    choices = []
    for v, ties in into.items():
        total = ties.total()
        if model.startswith("ic"):
            for u, w in ties.items():
                chance = {"ic:degree": w / total, "ic:weight": w}.get(model)
                chance = chance or 1 - (1 - float(model[3:])) ** w
                choices.append([((u, v), chance), (None, 1 - chance)])
        else:
            scale = 1 if model == "lt:weight" else 0.6 / total
            one = [((u, v), w * scale) for u, w in ties.items()]
            choices.append([*one, (None, 1 - total * scale)])
    for outcome in itertools.product(*choices):
        yield [arc for arc, _ in outcome if arc], math.prod(chance for _, chance in outcome)


def exactly(case, seeds):
    """By node, the chance of adopting, and that times the step."""
    chances, steps = Counter(), Counter()
    for arcs, chance in live_graphs(*case):
        reached, new, step = set(), set(seeds), 0
        while new:
            for node in new:
                chances[node] += chance
                steps[node] += chance * step
            reached |= new
            new, step = {v for u, v in arcs if u in new} - reached, step + 1
    return chances, steps


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[2])
def test_spreads_gains_reverse_sets_and_steps_are_those_of_enumeration(case):
    graph, model, count = graph_of(*case[:2]), case[2], 200_000
    close = {"abs": 4 * 2 / math.sqrt(count)}  # no standard deviation is above 2
    game = game_of(graph, model)
    sets = game.reverse_sets(Stream.RIS).grown_to(5 * count)
    first, (chances, steps) = exactly(case, [1])[0].total(), exactly(case, [1, 0])
    for samples in (game.snapshots(count), sets):
        totals = list(map(samples.mean, samples.totals([1, 0])))
        assert totals == pytest.approx([0, first, chances.total()], **close)
        assert samples.gains([1], [0])[0] == samples.totals([1, 0])[2] - samples.totals([1])[1]
    found = sparkcg.evaluate(graph, [1, 0], model=model, simulations=count, per_node=True)
    people = found.per_node.fillna(0)
    assert found.spread.mean == pytest.approx(chances.total(), **close)
    assert found.spread.mean == pytest.approx(people.probability.sum())
    assert people.probability.tolist() == pytest.approx([chances[n] for n in range(5)], abs=0.005)
    timing = (people.probability * people.mean_step).tolist()
    assert timing == pytest.approx([steps[node] for node in range(5)], **close)


@pytest.mark.parametrize("model", ["ic:0.3", "ic:weight"])
def test_a_hubs_coins_are_independent(model):
    star = graph_of([(0, leaf, 0.3 if "weight" in model else 1) for leaf in range(1, 1001)], True)
    spread = sparkcg.evaluate(star, [0], model=model, simulations=40_000).spread
    assert spread.mean == pytest.approx(301, abs=4 * spread.stderr)
    assert spread.stderr == pytest.approx(math.sqrt(1000 * 0.3 * 0.7 / 40_000), rel=0.02)


def test_a_tiny_chance_beside_a_certain_one():
    rows = [(0, leaf, 1e-6) for leaf in range(2, 2002)] + [(1, leaf, 1) for leaf in range(2, 2002)]
    game = game_of(graph_of(rows, True), "ic:weight")
    assert 60 < game.snapshots(50_000).totals([0])[1] - 50_000 < 140
    assert 60 < 50_000 * (game.spreads([0], 50_000)[-1].mean - 1) < 140
    assert game.spreads([1], 100)[-1].mean == game.snapshots(100).totals([1])[1] / 100 == 2001


def test_count_goes_by_neighbours_whatever_they_weigh():
    graph = graph_of([(0, 3, 9), (0, 3, 1), (1, 3, 0.1), (2, 3, 1), (3, 4, 5), (0, 4, 1)], True)
    spreads = [
        sparkcg.evaluate(graph, s, model="count:2").spread.mean for s in ([0], [1, 2], [0, 1])
    ]
    assert spreads == [1, 3, 4]
    nodes = pd.DataFrame({"id": [3], "threshold": [1]})  # still a share
    assert sparkcg.evaluate(graph, [0, 1], model="count:2", nodes=nodes).spread.mean == 2
    assert sparkcg.select(graph, k=2, model="count:2", algorithm="auto").spread.mean == 4


def test_whoever_never_follows_can_be_seeded(write):
    path, nodes = graph_of([(0, 1), (1, 2)], True), write("id,threshold\n1,Never\n")
    results = [sparkcg.evaluate(path, [seed], nodes=nodes) for seed in (0, 1)]
    assert [each.spread.mean for each in results] == [1, 2]
    assert results[0].guarantee.applies


@pytest.mark.parametrize("model", ["ic:0.1", "ic:degree", "ic:weight", "lt:weight", "count:2"])
def test_every_algorithm_takes_them_and_a_stored_graph_keeps_its_weights(model, tmp_path):
    graph = graph_of([(u, v, 0.02 * (1 + u % 2)) for u, v in social_rows(40)])
    graph.save(tmp_path / "stored")
    options = {"k": 2, "model": model, "simulations": 50}
    for algorithm in ("greedy++", "greedy", "search", "degree", "pagerank", "auto"):
        more = {"certify": "count" not in model} if algorithm == "auto" else {"snapshots": 10}
        best = sparkcg.select(graph, algorithm=algorithm, **options, **more)
        again = sparkcg.select(
            tmp_path / "stored", algorithm=algorithm, partitions=3, **options, **more
        )
        assert answer(best) == answer(again)
        if best.computed_by:
            assert best.seeds == sparkcg.select(graph, k=2, algorithm=algorithm, snapshots=1).seeds


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (RING, {"model": "ic"}, "ic:P.*ic:degree.*ic:weight"),
        (RING, {"model": "ic:1.5"}, "up to 1"),
        (RING, {"model": "count:1.5"}, "whole number"),
        (RING, {"model": "ic:weight"}, "needs weights"),
        (RING, {"model": "count:2", "certify": True}, "not count:2"),
        (
            RING,
            {"model": "ic:0.1", "nodes": pd.DataFrame({"id": [1], "threshold": [0.5]})},
            "table's threshold",
        ),
        ([("a", "b", 0.5), ("b", "c", 1.5)], {"model": "ic:weight"}, "from 'b' to 'c' weighs 1.5"),
        ([("a", "c", 0.5), ("b", "c", 0.51)], {"model": "lt:weight"}, "into 'c' make 1.01"),
    ],
)
def test_what_does_not_suit_a_model_is_named(rows, options, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(graph_of(rows, True), k=1, **options)


def test_rescaled_probabilities_get_a_notice(caplog):
    sixths = graph_of([(leaf, 9, 0.167) for leaf in range(6)], True)
    assert sparkcg.evaluate(sixths, range(6), model="lt:weight").spread.mean == 7
    assert not caplog.messages
    assert sparkcg.evaluate(sixths, [0], model="lt").model == "linear"
    assert "ic:weight and lt:weight" in caplog.text


def test_auto_looks_at_how_wide_cascades_are():
    graph = graph_of(social_rows(2000))
    picked = [sparkcg.select(graph, k=1, model=m, algorithm="auto") for m in ("ic:0.05", "ic:0.5")]
    assert [each.algorithm for each in picked] == ["ris", "greedy++"]


@pytest.mark.slow
def test_beside_the_published_cascades(data, paper_graphs, reference):
    for name, known in json.loads((data / "paper/cascade.json").read_text()).items():
        graph, seeds = paper_graphs[name], reference[name]["degree_seeds"]
        for model, theirs in known["degree_spread"].items():
            ours = sparkcg.evaluate(graph, seeds, model=model).spread
            assert abs(ours.mean - theirs["mean"]) <= 4 * math.hypot(ours.stderr, theirs["stderr"])
        best = sparkcg.select(graph, model="ic:degree", algorithm="auto", simulations=100_000)
        assert best.spread.mean >= 0.997 * known["opim_spread"]["ic:degree"]


def test_a_hedge_warns_of_several_tries_only_once(caplog):
    options = {"model": "ic:0.1", "hedge": "ic:0.2", "snapshots": 10, "simulations": 0}
    sparkcg.select("example:karate", k=1, **options)
    assert caplog.text.count("For one try a tie") == 1

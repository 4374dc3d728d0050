import math

import pytest
from helpers import MODELS, answer, graph_of, shuffled, small_rows, social_rows
from hypothesis import given
from hypothesis import strategies as st
from plain import PlainGame

import sparkcg


@pytest.mark.parametrize("model", MODELS)
def test_batches_of_any_size_pick_what_algorithm_2_picks(model, monkeypatch):
    rows = social_rows(50)
    plain = PlainGame(rows)
    snapshots = [plain.snapshot(model, i) for i in range(1 if model == "majority" else 5)]
    expected = plain.algorithm_2(8, snapshots)
    for job_cost in (1, 3000, 10**12):
        monkeypatch.setattr("sparkcg.engines.threads.JOB_COST", job_cost)
        best = sparkcg.select(graph_of(rows), k=8, model=model, snapshots=5)
        assert (best.seeds, best.gains) == expected


@given(small_rows, st.booleans(), st.sampled_from(MODELS))
@pytest.mark.long
def test_k_equal_to_n_orders_every_node_as_algorithm_2_does(rows, directed, model):
    plain = PlainGame(rows, directed)
    k, snapshots = len(plain.nodes), [plain.snapshot(model, i) for i in range(3)]
    best = sparkcg.select(graph_of(rows, directed=directed), k=k, model=model, snapshots=3)
    assert (best.seeds, best.gains) == plain.algorithm_2(k, snapshots)
    assert best.spread.mean == k


@pytest.mark.parametrize("model", MODELS)
def test_threads_partitions_and_row_order_change_nothing(model):
    rows = social_rows(400, weighted=True)
    rows += rows[:100]
    expected = answer(sparkcg.select(graph_of(rows), k=6, model=model, snapshots=30))
    for threads, partitions in [(1, 1), (2, 7), (5, 64)]:
        graph = graph_of(shuffled(rows, partitions))
        where = {"threads": threads, "partitions": partitions}
        assert answer(sparkcg.select(graph, k=6, model=model, snapshots=30, **where)) == expected


def test_rng_changes_the_samples_and_evaluate_repeats_the_spread():
    first, second = (sparkcg.select("example:karate", k=2, rng=rng) for rng in (0, 1))
    assert first.gains != second.gains
    assert sparkcg.evaluate("example:karate", first, simulations=1000).spread == first.spread


@pytest.mark.parametrize(("k", "fewest", "most"), [(30, 32, 32), (6, 33, 999), (1, 1000, 1000)])
def test_a_large_graph_gets_the_simulations_that_its_error_needs(monkeypatch, k, fewest, most):
    monkeypatch.setattr("sparkcg.games.network.SIMULATED_SIZE", 1)
    best = sparkcg.select("example:karate", k=k, snapshots=20)
    count = best.spread.simulations
    assert fewest <= count <= most
    assert best.spread.stderr <= 0.01 * best.spread.mean or count == 1000
    assert best.spread == sparkcg.evaluate("example:karate", best, simulations=count).spread


def test_the_spread_is_not_the_sum_of_the_gains():
    best = sparkcg.select("example:lesmis", k=5, snapshots=20, simulations=20)
    assert best.spread.mean < sum(best.gains)


@pytest.mark.parametrize("name", ["NetHEPT.txt", "NetPHY.txt", "soc-Epinions1.txt.gz"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.long
def test_evaluate_matches_the_reference_simulator(name, model, paper_graphs, reference):
    expected = reference[name]["degree_spread"][model]
    seeds = reference[name]["degree_seeds"]
    spread = sparkcg.evaluate(paper_graphs[name], seeds, model=model, simulations=4000).spread
    assert abs(spread.mean - expected["mean"]) <= 4 * math.hypot(spread.stderr, expected["stderr"])


@pytest.mark.parametrize("model", MODELS)
def test_seeds_on_nethept_are_as_good_as_the_authors(model, paper_graphs, reference):
    graph = paper_graphs["NetHEPT.txt"]
    best = sparkcg.select(graph, k=20, model=model, snapshots=100, simulations=10_000)
    known = reference["NetHEPT.txt"]["best_known_spread"][model]
    assert best.spread.mean >= (291 if model == "majority" else 0.975 * known)

import itertools
import logging

import numpy as np
import pandas as pd
import pytest
from helpers import answer, graph_of, shuffled, social_rows
from plain import PlainGame

import sparkcg
from sparkcg.graph import csr_of


def test_a_pair_tips_a_group_that_neither_tips_alone():
    group = [(leader, member) for leader in (50, 51) for member in range(20, 30)]
    decoys = [(hub, 10 * hub + leaf) for hub in (10, 11, 12) for leaf in range(3)]
    graph, options = graph_of(group + decoys, directed=True), {"k": 2, "model": "constant:1"}
    assert sparkcg.select(graph, **options).spread.mean == 8
    best = sparkcg.select(graph, algorithm="search", **options)
    assert (best.seeds, best.gains, best.spread.mean) == ([50, 51], [1, 11], 12)


@pytest.mark.parametrize("seed", range(4))
def test_search_finds_the_optimum_of_small_graphs(seed):
    rows = social_rows(16, seed=seed)
    plain = PlainGame(rows)
    deltas = plain.snapshot("majority", 0)
    optimum = max(plain.spread(seeds, deltas) for seeds in itertools.combinations(plain.nodes, 3))
    assert sparkcg.select(rows, k=3, model="majority", algorithm="search").spread.mean == optimum


@pytest.mark.parametrize("model", ["convex", "majority", "linear"])
def test_never_worse_than_greedy_plus_and_one_answer(model):
    rows, options = social_rows(300), {"k": 6, "model": model, "snapshots": 16, "effort": 0.3}
    best = sparkcg.select(rows, algorithm="search", threads=1, **options)
    assert sum(best.gains) >= sum(sparkcg.select(rows, **options).gains)
    again = sparkcg.select(shuffled(rows, 1), algorithm="search", partitions=7, **options)
    assert answer(again) == answer(best)


@pytest.mark.parametrize("k", [1, 3, 4])
def test_small_and_full_k(k):
    best = sparkcg.select([(1, 2), (3, 3), (4, 4)], k=k, model="majority", algorithm="search")
    assert len(set(best.seeds)) == k


@pytest.mark.parametrize(
    ("model", "expected"),
    [("linear", "ris"), ("concave", "greedy++"), ("beta:1,3", "greedy++"), ("convex", "search")],
)
def test_auto_names_what_it_picked(model, expected):
    assert (
        sparkcg.select("example:karate", k=1, model=model, algorithm="auto").algorithm == expected
    )


def test_one_notice_points_to_auto_when_the_default_is_poor(caplog, paper_graphs):
    caplog.set_level(logging.INFO)
    cases = [
        ("NetHEPT.txt", "linear", 0),
        ("NetPHY.txt", "linear", 1),
        ("NetHEPT.txt", "convex", 1),
    ]
    for name, model, notices in cases:
        caplog.clear()
        sparkcg.select(paper_graphs[name], k=1, model=model, snapshots=1, simulations=0)
        assert caplog.text.count("--algorithm auto") == notices


@pytest.mark.slow
def test_search_on_nethept_reaches_the_best_known(paper_graphs, reference):
    best = sparkcg.select(paper_graphs["NetHEPT.txt"], model="majority", algorithm="auto")
    assert best.spread.mean >= reference["NetHEPT.txt"]["best_known_spread"]["majority"]


@pytest.mark.slow
@pytest.mark.extra
def test_search_spends_a_budget_on_nethept_better_than_greedy(paper_graphs):
    graph = paper_graphs["NetHEPT.txt"]
    ids = csr_of(graph).ids.of(range(graph.info.nodes))
    costs = np.random.default_rng(0).integers(1, 6, len(ids))
    options = {"nodes": pd.DataFrame({"id": ids, "cost": costs}), "budget": 40, "model": "majority"}
    best = sparkcg.select(graph, algorithm="auto", **options)
    assert best.cost <= 40
    assert best.spread.mean >= 1.05 * sparkcg.select(graph, **options).spread.mean

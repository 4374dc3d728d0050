from dataclasses import replace

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from helpers import MODELS, game_of, graph_of, small_rows, social_rows
from hypothesis import given
from hypothesis import strategies as st
from plain import CDF, EVALUATION, PlainGame

import sparkcg
from sparkcg.campaign import Campaign


@given(small_rows, st.booleans(), st.sampled_from(MODELS), st.data())
def test_gains_match_the_plain_game(rows, directed, model, data):
    plain = PlainGame(rows, directed)
    game = game_of(graph_of(rows, directed=directed), model)
    numbers = range(len(plain.nodes))
    snapshots = [plain.snapshot(model, index) for index in range(game.snapshots(4).count)]
    # The second list need not extend the first, so the cached state must notice.
    for _ in range(2):
        seeds = data.draw(st.lists(st.sampled_from(numbers), max_size=3, unique=True))
        ids = [plain.nodes[seed] for seed in seeds]
        expected = [plain.gain(ids, node, snapshots) for node in plain.nodes]
        assert game.snapshots(4).gains(seeds, numbers).tolist() == expected


@given(small_rows, st.booleans(), st.sampled_from(MODELS), st.integers(0, 2**70), st.data())
def test_simulations_match_the_plain_game(rows, directed, model, rng, data):
    plain = PlainGame(rows, directed)
    seeds = data.draw(st.lists(st.sampled_from(plain.nodes), max_size=4, unique=True))
    spreads = [plain.spread(seeds, plain.snapshot(model, i, rng, EVALUATION)) for i in range(12)]
    graph = graph_of(rows, directed=directed)
    found = sparkcg.evaluate(graph, seeds, model=model, simulations=12, rng=rng, partitions=2)
    assert found.spread.mean == sum(spreads) / 12
    assert found.spread.stderr == pytest.approx(np.std(spreads, ddof=1) / 12**0.5)


@pytest.mark.parametrize("model", ["linear", "concave", "power:0.3", "constant:0.2"])
@pytest.mark.parametrize("seeds", [[], [700], [3, 40, 999]])
@pytest.mark.parametrize("directed", [False, True])
def test_pivots_change_no_gain(model, seeds, directed):
    rows = social_rows(1000, weighted=directed)
    rows += [(v, u, w) for u, v, w in rows[::2]] if directed else []
    game = game_of(graph_of(rows, directed=directed), model)
    together = game.snapshots(6).gains(seeds, range(1000))
    # On its own, a candidate has no pivot to wait on.
    alone = [game.snapshots(6).gains(seeds, [node])[0] for node in range(1000)]
    assert together.tolist() == alone


@pytest.mark.parametrize("model", ["concave", "power:0.3", "constant:0.08"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_tracing_back_from_a_giant_changes_no_gain(model, directed, weighted):
    # Dense enough for the giant to be worth tracing, with repeated rows and nodes that miss it.
    random = np.random.default_rng(0)
    ends = (600 * random.random((8000, 2)) ** 3).astype(int).tolist()
    weights = random.integers(1, 4, len(ends)).tolist()
    rows = [(u, v, w)[: 2 + weighted] for (u, v), w in zip(ends, weights, strict=True)]
    graph = graph_of(rows, directed=directed)
    snapshots, nodes = game_of(graph, model).snapshots(8), range(graph.info.nodes)
    together = snapshots.gains([], nodes).tolist()
    assert together == [snapshots.totals([node])[1] for node in nodes]
    assert min(together) < max(together) > snapshots.count * len(nodes) / 2


def test_a_candidate_passed_on_to_an_idle_pivot_is_still_scored():
    # Node 2 waits on the small hub 1, and then meets the large hub 0, on which nobody waited.
    rows = [(0, 100 + leaf) for leaf in range(400)] + [(1, 600 + leaf) for leaf in range(60)]
    rows += [(2, 1), (2, 3), (3, 0)]
    whole = game_of(graph_of(rows, directed=True), "majority", memory=0, threads=1, partitions=1)
    assert whole.snapshots(1).gains([], [0, 1, 2]).tolist() == [401, 61, 464]


@pytest.mark.parametrize("memory", [0, 3 * 4 * 200, 2**30])
def test_the_memory_budget_changes_no_gain(memory):
    rows = social_rows(200)
    plain, game = PlainGame(rows), game_of(graph_of(rows), "linear", memory)
    snapshots = [plain.snapshot("linear", index) for index in range(7)]
    for seeds in ([], [0], [0, 5]):
        expected = [plain.gain(seeds, node, snapshots) for node in (1, 2)]
        assert game.snapshots(7).gains(seeds, [1, 2]).tolist() == expected


TINY = [
    ([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)], False),
    ([(0, 1, 2), (0, 2, 1), (1, 2, 0.5), (2, 3, 1), (1, 3, 4), (3, 1, 1), (4, 3, 1)], True),
]


@pytest.mark.parametrize(("rows", "directed"), TINY)
@pytest.mark.parametrize("model", MODELS)
def test_estimates_match_exact_expectations(rows, directed, model):
    plain, graph = PlainGame(rows, directed), graph_of(rows, directed=directed)
    spread = sparkcg.evaluate(graph, [0], model=model, simulations=200_000).spread
    exact = plain.expected_spread([0], CDF[model])
    assert abs(spread.mean - exact) <= 4 * spread.stderr
    best = sparkcg.select(graph, k=1, model=model, snapshots=200_000, simulations=0)
    exact = max(plain.expected_spread([node], CDF[model]) for node in plain.nodes)
    assert best.gains[0] == pytest.approx(exact, abs=0.02)


def adopters(rows, seeds, model, **options):
    return sparkcg.evaluate(
        graph_of(rows, directed=True, **options), seeds, model=model
    ).spread.mean


@pytest.mark.parametrize("percent", range(1, 101))
def test_equality_adopts(percent):
    star, model = [(leaf, 999) for leaf in range(100)], f"constant:{percent / 100}"
    assert adopters(star, range(percent), model) == percent + 1
    assert adopters(star, range(percent - 1), model) == percent - 1


@pytest.mark.parametrize(
    ("weights", "adopts"),
    [
        ((0.1, 0.2, 0.3), True),
        ((0.1, 0.7, 0.8), True),
        ((1 / 7, 2 / 7, 3 / 7), True),
        ((1e-300, 2e-300, 3e-300), True),
        ((5e307, 1e308, 1.5e308), True),
        ((1, 10**12 - 1, 10**12 + 1), False),
        ((1 / 7, 2 / 7, 3 / 7 + 1e-9), False),
    ],
)
def test_equality_survives_weights(weights, adopts):
    rows = [(source, 9, weight) for source, weight in enumerate(weights)]
    assert adopters(rows, [0, 1], "majority") == 2 + adopts


@pytest.mark.parametrize(
    "model", ["linear", "ic:0.1", "ic:degree", "ic:weight", "lt:weight", "count:2"]
)
def test_a_graph_without_arcs_still_has_the_weight_that_kernels_read(model):
    graph = graph_of([(0, 0, 0.5), (1, 1, 0.3)])
    assert len(game_of(graph, model).snapshots(1).network.weights) == 1
    for algorithm in ("greedy++", "auto"):
        assert sparkcg.select(graph, k=1, model=model, algorithm=algorithm).spread.mean == 1


def test_nobody_adopts_without_an_adopting_neighbour():
    assert adopters([(0, 1), (2, 3), (4, 4)], [0], "constant:0") == 2


def test_repeated_rows_add_up_unless_told_otherwise():
    rows = [(0, 9), (0, 9), (1, 9), (2, 9)]
    assert adopters(rows, [0], "majority") == 2
    assert adopters(rows, [0], "majority", duplicates="once") == 1


def test_reverse_turns_influence_around():
    path = list(nx.path_graph(4).edges)
    assert adopters(path, [3], "majority") == 1
    assert adopters(path, [3], "majority", reverse=True) == 4


@pytest.mark.long
def test_a_graph_beyond_the_cache_gets_exact_gains():
    """Its wide cascades look further ahead. Each hub converts its leaves, and no leaf a hub."""
    leaves = np.arange(3, 3 + 2**20)
    hubs = np.repeat([0, 1, 2], [2**20 - 1100, 1000, 100])
    stars = pa.table({"source": hubs, "target": leaves})
    found = sparkcg.select(stars, k=3, model="majority")
    assert (found.seeds, found.gains) == ([0, 1, 2], [2**20 - 1099, 1001, 101])


@pytest.mark.parametrize("model", ["linear", "convex", "power:0.7,0.5", "concave"])
@pytest.mark.parametrize("kept", [0, 10])
def test_snapshots_that_are_drawn_only_where_touched_give_the_same_gains(model, kept):
    """Some of these cascades are narrow, and some wide."""
    graph = graph_of(social_rows(1000, weighted=True))
    campaign = Campaign(values=np.arange(1000) % 4).accepting(np.linspace(0.5, 1, 1000))
    games = (game_of(graph, model, memory, partitions=1) for memory in (8000 * kept, 2**30))
    unkept, whole = (replace(game, campaign=campaign).snapshots(200) for game in games)
    for seeds in ([], [900], [900, 40]):
        candidates = [900, *range(5, 1000, 100)]
        assert unkept.gains(seeds, candidates).tolist() == whole.gains(seeds, candidates).tolist()

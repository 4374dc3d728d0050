import os
import sys

import networkx as nx
import pandas as pd
import pytest
from helpers import MODELS, ROOT, SPARKCG, answer, as_text, graph_of, run, run_json, social_rows
from plain import PlainGame

import sparkcg
from sparkcg.engines.spark.graphframes import has_few_copies
from sparkcg.graph import csr_of

PLAIN = social_rows(60)
KINDS = {
    "plain": PLAIN,
    "repeated": PLAIN + PLAIN[::3] + PLAIN[::7],
    "weighted": social_rows(60, weighted=True),
}


def networkx_scores(rows, directed, algorithm, damping=0.9):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from((*row, 1)[:3] for row in rows)
    graph = graph.to_directed()
    if algorithm == "degree":
        return dict(graph.out_degree(weight="weight"))
    return nx.pagerank(graph.reverse(), alpha=damping, tol=1e-13, max_iter=1000)


def assert_ranked_by(scores, seeds):
    assert [scores[seed] for seed in seeds] == pytest.approx(
        sorted(scores.values(), reverse=True), rel=1e-4
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("algorithm", ["degree", "pagerank"])
def test_rankings_match_networkx(kind, directed, algorithm):
    best = sparkcg.select(graph_of(KINDS[kind], directed), k=60, algorithm=algorithm, snapshots=1)
    assert_ranked_by(networkx_scores(KINDS[kind], directed, algorithm), best.seeds)
    assert (best.computed_by, best.guarantee.applies) == ("driver", False)


@pytest.mark.spark
@pytest.mark.parametrize(
    ("kind", "directed"),
    [
        ("plain", 1),
        *(
            pytest.param(*each, marks=pytest.mark.long)
            for each in [("repeated", 0), ("weighted", 1)]
        ),
    ],
)
@pytest.mark.parametrize("algorithm", ["degree", pytest.param("pagerank", marks=pytest.mark.long)])
def test_graphframes_ranks_as_networkx_and_the_driver_do(spark, kind, directed, algorithm):
    graph, settings = graph_of(KINDS[kind], bool(directed)), spark.sql("SET").collect()
    options = {"k": 60, "algorithm": algorithm, "damping": 0.4, "snapshots": 5, "simulations": 0}
    best = sparkcg.select(graph, spark=spark, **options)
    assert best.computed_by == "graphframes"
    assert_ranked_by(networkx_scores(KINDS[kind], directed, algorithm, 0.4), best.seeds)
    assert answer(best) == answer(sparkcg.select(graph, **options))
    assert spark.sql("SET").collect() == settings
    assert spark._jsparkSession.sharedState().cacheManager().isEmpty()


@pytest.mark.parametrize(
    ("ties", "weight", "few"), [(1000, 100, True), (1000, 6000, False), (20_000, 1500, False)]
)
def test_one_heavy_tie_is_not_copied_for_graphx(ties, weight, few):
    """The last graph is so large that it holds its heavy tie as parallel arcs."""
    rows = [(0, 1, weight), *((node, node + 1, 1) for node in range(1, ties))]
    csr = csr_of(graph_of(rows, directed=True))
    assert has_few_copies(csr) == few
    assert (len(csr.weights) == 1) == (weight < ties)


@pytest.mark.spark
@pytest.mark.long
def test_pagerank_with_one_heavy_tie(spark):
    graph = graph_of([(0, 1, 6000), *((node // 3, node, 1) for node in range(2, 1001))], True)
    options = {"k": 3, "algorithm": "pagerank", "damping": 0.1, "snapshots": 1, "simulations": 0}
    best = sparkcg.select(graph, spark=spark, **options)
    assert (best.computed_by, best.seeds) == ("graphframes", sparkcg.select(graph, **options).seeds)


@pytest.mark.spark
@pytest.mark.slow
def test_a_session_of_ours_brings_the_jar():
    job = ["select", "example:karate", "-k", 34, "--algorithm", "pagerank", "--damping", 0.5]
    result = run_json(*SPARKCG, *job, "--master", "local[2]")
    assert result["computed_by"] == "graphframes"
    assert result["seeds"] == run_json(*SPARKCG, *job)["seeds"]


@pytest.mark.spark
@pytest.mark.slow
def test_the_graphframes_of_databricks_ml_leaves_the_ranking_to_the_driver(tmp_path):
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path]
    assert run(*install, "graphframes-latest==0.8.3").returncode == 0
    job = ["select", "example:lesmis", "--algorithm", "degree", "--master", "local[2]"]
    done = run(*SPARKCG, *job, "--format", "json", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert ('"computed_by": "driver"' in done.stdout, "too old" in done.stderr) == (True, True)


@pytest.mark.spark
@pytest.mark.slow
def test_no_arc_travels_in_a_task(write):
    job = ["select", write(as_text(social_rows(40_000))), "--algorithm", "degree", "--snapshots", 1]
    small = {"PYSPARK_SUBMIT_ARGS": "--conf spark.rpc.message.maxSize=1 pyspark-shell"}
    result = run_json(*SPARKCG, *job, "--master", "local[2]", env=os.environ | small)
    assert result["computed_by"] == "graphframes"
    assert result["seeds"] == run_json(*SPARKCG, *job)["seeds"]


@pytest.mark.spark
@pytest.mark.slow
def test_without_the_jar_the_driver_ranks_and_says_so():
    job = ["jobs/select_seeds.py", "example:karate", "--algorithm", "degree", "--format", "json"]
    done = run("spark-submit", "--master", "local[2]", *job, cwd=ROOT)
    assert '"computed_by": "driver"' in done.stdout
    assert "--packages io.graphframes:graphframes-spark" in done.stderr
    assert "INFO" not in done.stderr


@pytest.mark.parametrize("algorithm", ["degree", "pagerank", "random"])
def test_a_baselines_gain_is_what_the_seed_adds(algorithm):
    plain = PlainGame(PLAIN)
    snapshots = [plain.snapshot("linear", index) for index in range(5)]
    best = sparkcg.select(graph_of(PLAIN), k=6, algorithm=algorithm, snapshots=5)
    added = [plain.gain(best.seeds[:i], seed, snapshots) / 5 for i, seed in enumerate(best.seeds)]
    assert best.gains == added


def test_equal_scores_go_to_the_smaller_id():
    ring = graph_of(list(nx.cycle_graph(9).edges))
    for algorithm in ("degree", "pagerank"):
        assert sparkcg.select(ring, k=3, algorithm=algorithm).seeds == [0, 1, 2]


def test_random_follows_rng():
    seeds = [
        sparkcg.select("example:karate", k=34, algorithm="random", rng=rng).seeds
        for rng in (1, 1, 2)
    ]
    assert seeds[0] == seeds[1] != seeds[2]
    assert sorted(seeds[2]) == list(range(34))


@pytest.mark.parametrize("name", ["NetHEPT.txt", "NetPHY.txt", "soc-Epinions1.txt.gz"])
def test_degree_picks_the_reference_seeds(name, paper_graphs, reference):
    best = sparkcg.select(paper_graphs[name], algorithm="degree", simulations=0)
    assert best.seeds == reference[name]["degree_seeds"]


@pytest.mark.parametrize("damping", [1, -0.1, float("nan"), "high"])
def test_a_bad_damping_is_refused(damping):
    with pytest.raises(sparkcg.InputError, match="damping"):
        sparkcg.select("example:karate", algorithm="pagerank", damping=damping)


@pytest.mark.parametrize("model", MODELS)
def test_greedy_is_algorithm_1_on_fresh_simulations(model):
    plain, seeds, gains = PlainGame(social_rows(30)), [], []
    for turn in range(4):
        fresh = [plain.snapshot(model, index) for index in range(3 * turn, 3 * turn + 3)]
        totals = {node: plain.gain(seeds, node, fresh) for node in plain.nodes if node not in seeds}
        seeds.append(max(totals, key=totals.get))
        gains.append(totals[seeds[-1]] / 3)
    best = sparkcg.select(
        graph_of(social_rows(30)), k=4, model=model, algorithm="greedy", snapshots=3
    )
    assert (best.seeds, best.gains) == (seeds, gains)


@pytest.mark.spark
def test_greedy_on_spark_gives_the_in_process_answer(spark):
    options = {"k": 2, "algorithm": "greedy"}
    best = sparkcg.select("example:karate", spark=spark, **options)
    assert answer(best) == answer(sparkcg.select("example:karate", **options))
    assert best.snapshots == 10_000


CUSTOMERS = pd.DataFrame(
    {"id": list("abcd"), "value": [1, 8, 6, 3], "yes": [1, 0.5, 1, 0.9], "cost": [1, 1, 3, 1]}
)


@pytest.mark.parametrize(
    ("algorithm", "limit", "ranking"),
    [
        ("own-value", {"k": 4}, "cbda"),  # 6, 4, 2.7, 1
        ("own-value", {"budget": 6}, "bdca"),  # 4, 2.7, 2, 1
        ("degree-value", {"k": 4}, "acdb"),  # 15, 9, 8.1, 4
        ("degree-value", {"budget": 6}, "adbc"),  # 15, 8.1, 4, 3
    ],
)
def test_two_baselines_read_the_node_table(algorithm, limit, ranking):
    rows = [("a", "b"), ("a", "b"), ("a", "c"), ("c", "d"), ("d", "c")]
    options = {"nodes": CUSTOMERS, "accept": "yes", "directed": True, "simulations": 0, **limit}
    assert sparkcg.select(rows, algorithm=algorithm, snapshots=1, **options).seeds == list(ranking)


def test_own_value_takes_equals_at_random():
    options = {"k": 3, "algorithm": "own-value", "simulations": 0, "snapshots": 1}
    assert (
        len({tuple(sparkcg.select("example:karate", rng=n, **options).seeds) for n in range(3)})
        == 3
    )


@pytest.mark.parametrize(
    ("column", "options", "are_appended"),
    [
        ("value", {"k": 1}, True),
        ("yes", {"k": 1, "accept": "yes"}, True),
        ("cost", {"budget": 3}, True),
        ("cost", {"k": 1}, False),
        ("value", {"k": 1, "algorithm": "degree"}, False),
    ],
)
@pytest.mark.long
def test_compare_appends_them_where_people_differ(column, options, are_appended):
    options = {"nodes": CUSTOMERS[["id", column]], "simulations": 5, "epsilon": 0.5, **options}
    curves = sparkcg.compare([("a", "b"), ("c", "d")], snapshots=5, **options).curves
    last = [curve.algorithm for curve in curves[-2:]]
    assert (last == ["own-value", "degree-value"]) == are_appended

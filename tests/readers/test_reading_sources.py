import copy

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import SPARKCG, answer, arcs_in, run, run_json
from scipy import io, sparse

import sparkcg

ROWS = [(1, 3, 0.5), (2, 3, 1.5), (3, 4, 1.0)]
ARCS = {(1, 3): 1, (2, 3): 3, (3, 4): 2}


def digraph():
    graph = nx.DiGraph()
    graph.add_nodes_from(range(1, 6))
    graph.add_weighted_edges_from(ROWS)
    return graph


def write_mtx(graph, path):
    with path.open("wb") as file:
        io.mmwrite(file, nx.to_scipy_sparse_array(graph))


@pytest.mark.parametrize(
    "writer", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, write_mtx]
)
@pytest.mark.parametrize("directed", [True, False])
def test_graph_formats_keep_direction_weights_and_lone_nodes(tmp_path, writer, directed):
    original = digraph() if directed else digraph().to_undirected()
    writer(original, tmp_path / "no-ending")
    graph = sparkcg.read_graph(tmp_path / "no-ending")
    assert (graph.info.nodes, graph.info.directed) == (5, directed)
    assert arcs_in(graph) == arcs_in(sparkcg.read_graph(ROWS, directed=directed))


def test_pajek_with_unlisted_vertices_and_mixed_ties(write):
    graph = sparkcg.read_graph(
        write("*Vertices 5\n*Arcs\n1 2\n*Edges\n2 3\n*Arcslist\n4 1 2\n*Vector v\n*Vertices 5\n1\n")
    )
    assert graph.info.nodes == 5
    assert set(arcs_in(graph)) == {(1, 2), (2, 3), (3, 2), (4, 1), (4, 2)}


def test_gml_with_a_repeated_edge_and_values(write):
    edges = "edge [ source 0 target 2 value 1 ] " * 2 + "edge [ source 1 target 2 value 3 ]"
    text = f"graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ] {edges} ]"
    assert arcs_in(sparkcg.read_graph(write(text))) == {(0, 2): 2, (1, 2): 3}


BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "2 3 1\n1 2 1\n", "square"),
        (BANNER + "3 3 2\n1 2 1\n0 2 1\n", "line 4"),
        (BANNER + "3 3 1\n1 2 -1\n", "line 3.*negative"),
        (BANNER + f"{10**12} {10**12} 1\n1 2 1\n", "limit"),
        ("%%MatrixMarket matrix array real general\n999999 999999\n1\n", "too short"),
        (f"*Vertices {10**12}\n*Edges\n1 2\n", "limit"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ("*Vertices 2\n*Edge\n1 2\n", "line 2"),
        ("graph [ node [ id 0 ] edge [ source 0 target 9 ] ]", "GML"),
        ('<?xml version="1.0"?><graphml><graph', "GraphML"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
    ],
)
def test_broken_graph_formats_are_refused(write, content, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.read_graph(write(content))


def test_parquet_xlsx_and_a_folder_of_parts(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["From", "To", "Weight"])
    frame.to_parquet(tmp_path / "one")
    book = openpyxl.Workbook()
    book.active.append(["a list of nodes"])
    sheet = book.create_sheet("Edges")
    for row in [["Our network"], [], list(frame.columns), *ROWS]:
        sheet.append([None, *row])
    book.save(tmp_path / "two")
    (tmp_path / "three").mkdir()
    (tmp_path / "three/_SUCCESS").touch()
    frame[:1].to_csv(tmp_path / "three/part-0.csv", index=False)
    frame[1:].to_csv(tmp_path / "three/part-1.csv.gz", index=False)
    for name in ("one", "two", "three"):
        assert arcs_in(sparkcg.read_graph(tmp_path / name, directed=True)) == ARCS
    with pytest.raises(sparkcg.InputError, match="not a folder of part files"):
        sparkcg.read_graph(tmp_path)


def test_python_objects_are_read_and_left_unchanged():
    frame = pd.DataFrame(ROWS, columns=["src", "dst", "weight"]).astype({"src": "category"})
    matrix = sparse.coo_array(([0.5, 1.5, 1.0, 0.0], ([1, 2, 3, 0], [3, 3, 4, 1])), shape=(5, 5))
    graph, rows = digraph(), copy.deepcopy(ROWS)
    before = frame.copy(), matrix.data.copy()
    for source in (matrix, graph):
        assert arcs_in(sparkcg.read_graph(source)) == ARCS
    for source in (frame, rows, np.array(ROWS), graph.edges(data=True)):
        assert arcs_in(sparkcg.read_graph(source, directed=True)) == ARCS
    assert frame.equals(before[0])
    assert np.array_equal(matrix.data, before[1])
    assert (rows, nx.utils.graphs_equal(graph, digraph())) == (ROWS, True)


def test_a_symmetric_matrix_is_its_undirected_graph():
    karate = nx.karate_club_graph()
    matrix = nx.to_scipy_sparse_array(karate)
    assert sparkcg.info(matrix) == sparkcg.info(karate)
    assert answer(sparkcg.select(matrix, k=2)) == answer(sparkcg.select(karate, k=2))


def test_the_type_of_an_id_column_is_kept_and_changes_no_result():
    frame = nx.to_pandas_edgelist(nx.karate_club_graph())
    numbers, texts = (sparkcg.select(each, k=3) for each in (frame, frame.astype(str)))
    assert (texts.seeds, texts.gains) == ([str(seed) for seed in numbers.seeds], numbers.gains)
    huge = pd.DataFrame({"src": np.array([2**64 - 1], np.uint64), "dst": [2**53 + 1]})
    assert arcs_in(sparkcg.read_graph(huge, directed=True)) == {(2**64 - 1, 2**53 + 1): 1}


def test_directed_on_an_undirected_networkx_graph_keeps_both_arcs():
    assert set(arcs_in(sparkcg.read_graph(nx.Graph([(2, 1)]), directed=True))) == {(1, 2), (2, 1)}


def test_networkx_nodes_come_back_as_they_are():
    best = sparkcg.select(nx.grid_2d_graph(3, 3), k=1)
    assert (best.seeds, best.to_dict()["seeds"][0]["node"]) == ([(1, 1)], "(1, 1)")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"src": [1.5], "dst": [2.0]}), "not exact"),
        (pd.DataFrame({"src": [2.0**60], "dst": [2.0]}), "not exact"),
        (pd.DataFrame({"src": [1], "dst": [2], "weight": [None]}), "row 1.*missing"),
        (nx.Graph([(1, 2, {"weight": 1}), (2, 3, {})]), r"\(2, 3\).*missing"),
        (sparse.coo_array((2, 3)), "square"),
        (sparse.coo_array((10**12, 10**12)), "limit"),
        ([(1, 2), (3,)], "Item 2"),
        ([(1, "1")], "differ only in type"),
        ([(2.0**60, 1)], "too large to be exact"),
        ([], "empty"),
        (7, "Cannot read.*a DataFrame, a GraphFrame, a networkx graph"),
        ("table:edges", "needs Spark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_objects_are_refused(source, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.read_graph(source)


def write_xlsx(graph, path):
    nx.to_pandas_edgelist(graph).to_excel(path.with_suffix(".xlsx"), index=False)
    path.with_suffix(".xlsx").rename(path)


def write_dense_mtx(graph, path):
    with path.open("wb") as file:
        io.mmwrite(file, nx.to_numpy_array(graph))


OPTIONS = {"source": 1, "target": 2, "delimiter": ",", "header": True, "encoding": "utf-8"}


@pytest.mark.parametrize(
    ("source", "used"),
    [
        ("example:karate", "weight"),
        (digraph(), "weight"),
        (nx.to_scipy_sparse_array(digraph()), ""),
        (ROWS, ""),
        (list(digraph().edges(data=True)), "weight"),
        (nx.to_pandas_edgelist(digraph()), "source target weight"),
        (lambda graph, path: nx.to_pandas_edgelist(graph).to_parquet(path), "source target weight"),
        (write_xlsx, "source target weight header"),
        (nx.write_pajek, "encoding"),
        (nx.write_gml, "encoding weight"),
        (nx.write_graphml, "encoding weight"),
        (nx.write_gexf, "encoding weight"),
        (write_mtx, "encoding weight"),
        (write_dense_mtx, "encoding"),
        (
            lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, index=False),
            "source target weight header encoding delimiter",
        ),
    ],
)
def test_an_option_that_the_source_does_not_use_is_named(tmp_path, caplog, source, used):
    if callable(source):
        source(digraph(), tmp_path / "file")
        source = tmp_path / "file"
    expected = arcs_in(sparkcg.read_graph(source, directed=True))
    assert not sparkcg.read_graph(source, weight="none", duplicates="once").info.weighted
    assert not caplog.messages
    graph = sparkcg.read_graph(source, directed=True, weight="weight", **OPTIONS)
    named = sorted(message.split()[0].removeprefix("--") for message in caplog.messages)
    assert (named, arcs_in(graph)) == (sorted({"weight", *OPTIONS} - set(used.split())), expected)


@pytest.mark.spark
@pytest.mark.long
def test_sources_on_spark(spark, tmp_path, monkeypatch):
    from graphframes import GraphFrame

    frame = spark.createDataFrame(ROWS, "src int, dst long, weight double")
    frame.createOrReplaceTempView("ties")
    frame.write.parquet(str(tmp_path / "parquet"))
    frame.write.csv(str(tmp_path / "csv [1]"), header=True)
    locations = ["table:ties", (tmp_path / "parquet").as_uri(), (tmp_path / "csv [1]").as_uri()]
    for source in [frame, tmp_path / "parquet", *locations]:
        assert arcs_in(sparkcg.read_graph(source, spark=spark, directed=True)) == ARCS
    frame.write.csv(str(tmp_path / "large"), header=True)
    monkeypatch.setattr("sparkcg.readers.sources.remote._LARGEST_CELL", 1)
    large = sparkcg.read_graph((tmp_path / "large").as_uri(), spark=spark, directed=True)
    assert arcs_in(large) == ARCS

    graph = sparkcg.read_graph(GraphFrame(spark.range(1, 7), frame))
    assert (arcs_in(graph), graph.info.nodes) == (ARCS, 6)
    graph = sparkcg.read_graph(spark.createDataFrame([(3, None), (1, 2)], "src int, dst int"))
    assert (graph.info.nodes, graph.info.edges) == (3, 1)
    for missing in ("table:no_such_table", (tmp_path / "nothing").as_uri()):
        with pytest.raises(sparkcg.InputError, match="Spark cannot use"):
            sparkcg.read_graph(missing, spark=spark)


@pytest.mark.spark
@pytest.mark.long
def test_a_table_is_replaced_only_with_overwrite(spark, cli):
    job = [
        "select",
        "example:lesmis",
        "--snapshots",
        5,
        "--master",
        "local[2]",
        "-o",
        "table:picks",
    ]
    assert cli(*job, "-k", 2)[0] == 0
    status, _, err = cli(*job, "-k", 1)
    assert (status, "--overwrite" in err, spark.table("picks").count()) == (2, True, 2)
    assert cli(*job, "-k", 1, "--overwrite")[0] == 0
    stored = sparkcg.evaluate("example:lesmis", "table:picks", spark=spark)
    assert stored.spread == sparkcg.evaluate("example:lesmis", ["Valjean"]).spread


@pytest.mark.spark
@pytest.mark.slow
def test_a_table_outlives_a_session_of_ours(tmp_path):
    where = ["example:karate", "--master", "local[2]"]
    assert (
        run(*SPARKCG, "select", *where, "-k", 1, "-o", "table:picks", cwd=tmp_path).returncode == 0
    )
    result = run_json(*SPARKCG, "evaluate", *where, "--seeds", "table:picks", cwd=tmp_path)
    expected = sparkcg.select("example:karate", k=1, simulations=10_000)
    assert result["spread"] == expected.spread.to_dict()

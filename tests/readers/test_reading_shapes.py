"""A table's shape comes before its columns."""

import json
import random

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import arcs_in, as_text

import sparkcg

NAMES = ["Ann", "Bo Li", "Cy", "Di"]
CELLS = [[0, 2, 0, 1], [1, 0, 3, 0], [0, 0, 0, 4], [0, 0, 0, 0]]
FRAME = pd.DataFrame(CELLS, NAMES, NAMES)


def arcs_of(names, cells=CELLS):
    return {
        (u, names[j]): w
        for u, row in zip(names, cells, strict=True)
        for j, w in enumerate(row)
        if w
    }


def test_the_files_that_were_misread(data, cli):
    for case in json.loads((data / "misread/expected.json").read_text()):
        path = data / "misread" / case["file"]
        status, out, err = cli("info", path, *case["flags"], "--format", "json")
        if status:
            assert case["or_stop_naming"] in err, case
        elif not case["info"].items() <= json.loads(out).items():
            assert any(case["or_warn_naming"] in line for line in err.split("Warning")[1:]), case


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (FRAME.to_csv(), NAMES),
        (FRAME.to_csv(index=False), NAMES),
        (FRAME.to_csv(header=False), NAMES),
        (FRAME.to_csv(index_label="name", sep="\t"), NAMES),
        (FRAME.to_csv(index_label=False, sep=" "), NAMES),
        (FRAME[NAMES[::-1]].to_csv(), NAMES),
        (FRAME.astype(float).to_csv(sep=";", decimal=","), NAMES),
        (FRAME.to_csv().replace(",0", ","), NAMES),
        (FRAME.to_csv().replace("Ann,0", "Ann,x"), NAMES),
        (FRAME.to_csv().replace("Bo Li", "Bo.Li", 1), NAMES),
        ("Who asks whom,,,,\n" + FRAME.to_csv(), NAMES),
        (FRAME.to_csv().replace("\n", ",\n"), NAMES),
        (FRAME[:3].to_csv(), NAMES),
        (as_text(CELLS), [1, 2, 3, 4]),
        ("4\n" + as_text(CELLS), [1, 2, 3, 4]),
        (as_text([f"{cell:.18e}" for cell in row] for row in CELLS), [1, 2, 3, 4]),
        (pd.DataFrame(CELLS).to_csv(), [0, 1, 2, 3]),
        (pd.DataFrame(CELLS).to_csv(index=False), [0, 1, 2, 3]),
        (pd.DataFrame(CELLS, range(1, 5), ["V1", "V2", "V3", "V4"]).to_csv(), [1, 2, 3, 4]),
        (pd.DataFrame(CELLS, [7, 9, 20, 5], [7, 9, 20, 5]).to_csv(index_label="id"), [7, 9, 20, 5]),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_spellings_of_a_matrix(read, content, names):
    graph = read(content)
    assert (arcs_in(graph), graph.info.directed) == (arcs_of(names), True)


@pytest.mark.parametrize("size", [24, 199, 200, 450])
@pytest.mark.parametrize("sides", [(True, True), (True, False), (False, False), (False, True)])
def test_a_symmetric_matrix_of_any_size_is_its_undirected_graph(read, caplog, size, sides):
    graph = nx.relabel_nodes(nx.gnm_random_graph(size, 3 * size, seed=1), lambda node: node + 1)
    text = nx.to_pandas_adjacency(graph, dtype=int).to_csv(header=sides[0], index=sides[1])
    found, expected = read(text), sparkcg.read_graph(graph)
    assert (found.info, arcs_in(found), caplog.text) == (expected.info, arcs_in(expected), "")


def test_a_matrix_in_python(tmp_path):
    FRAME.reset_index().to_parquet(tmp_path / "table")
    FRAME.to_excel(tmp_path / "book.xlsx")
    unnamed = FRAME.rename_axis("Unnamed: 0").reset_index()
    for source in (FRAME, FRAME.reset_index(drop=True), unnamed, *tmp_path.iterdir()):
        assert arcs_in(sparkcg.read_graph(source)) == arcs_of(NAMES)
    for source in (np.array(CELLS), pd.DataFrame(CELLS), pd.DataFrame(CELLS, dtype=float)):
        assert arcs_in(sparkcg.read_graph(source)) == arcs_of(range(4))
    assert set(arcs_in(sparkcg.read_graph(FRAME > 0))) == set(arcs_of(NAMES))
    triples = np.array([[1, 2, 5], [2, 3, 7], [3, 1, 2]])
    assert [sparkcg.info(triples, layout=each).rows for each in (None, "matrix")] == [3, 9]


def test_an_unknown_tie_is_none_with_a_notice(read, caplog):
    unknown = FRAME.astype(float)
    unknown.iloc[0, 0] = unknown.iloc[2, 1] = np.nan
    for source in (
        lambda: read(unknown.to_csv(na_rep="NA")),
        lambda: sparkcg.read_graph(unknown.values),
    ):
        caplog.clear()
        assert source().info.edges == 5
        assert "1 unknown cell" in caplog.text


def test_a_slip_in_a_matrix_is_named(read):
    with pytest.raises(sparkcg.InputError, match="line 3, cell 1: the weight 'one'"):
        read(FRAME.to_csv(index=False).replace("1,0,3", "one,0,3"))


def test_a_two_mode_table_is_read_as_one(read, caplog):
    graph = read(",chess,golf,choir\nAnn,1,1,0\nBo,0,1,0\nCy,0,1,1\nDi,1,0,1\n")
    assert (graph.info.nodes, graph.info.edges, graph.info.directed) == (7, 7, False)
    assert "two-mode" in caplog.text
    bare = "1 0 0 1\n0 1 1 0\n1 1 0 0\n"
    with pytest.raises(sparkcg.InputError, match="two-mode"):
        read(bare)
    assert ("row 1", "column 4") in arcs_in(read(bare, layout="matrix"))


LISTS = {(1, 2), (1, 3), (1, 4), (2, 3), (4, 1), (4, 2)}


@pytest.mark.parametrize(
    "content",
    [
        "1 2 3 4\n2 3\n4 1 2\n5\n",
        "1,2,3,4\n2,3,,\n4,1,2,\n5,,,\n",
        "1: 2 3 4\n2: 3\n4: 1 2\n5:\n",
        "1\t2,3,4\n2\t3\n4\t1,2\n5\t\n",
        'id,friends\n1,"[2, 3, 4]"\n2,[3]\n4,"[1, 2]"\n5,[]\n',
        "id,age,friend1,friend2,friend3\n1,14,2,3,4\n2,15,3,NA,NA\n4,14,1,2,0\n5,15,,,-9\n",
        "id,net11,net12,net13\n1,2,3,4\n2,3,,\n4,1,2,\n5,,,\n",
    ],
)
def test_adjacency_lists_need_their_flag(read, content):
    with pytest.raises(sparkcg.InputError, match='layout="adjacency"'):
        read(content)
    graph = read(content, layout="adjacency", directed=True)
    assert (set(arcs_in(graph)), graph.info.nodes) == (LISTS, 5)
    assert set(arcs_in(read(content, layout="adjacency")).values()) == {1}


def test_nominations_in_a_data_frame():
    frame = pd.DataFrame({"id": [1, 2, 3], "friend1": [2, 3, 1], "friend2": [3, None, None]})
    with pytest.raises(sparkcg.InputError, match='layout="adjacency"'):
        sparkcg.read_graph(frame)
    for source in (frame, pa.table({"id": [1, 2, 3], "knows": [[2, 3], [3], [1]]})):
        graph = sparkcg.read_graph(source, layout="adjacency", directed=True)
        assert set(arcs_in(graph)) == {(1, 2), (1, 3), (2, 3), (3, 1)}


def all_pairs(people, first=1):
    span = range(first, first + people)
    return [(u, v, int(v == u + 1)) for u in span for v in span if u != v]


def test_all_pairs_need_their_weight(read):
    frame = pd.DataFrame(all_pairs(30), columns=["ego", "alter", "advice_tie"])
    for attempt in (lambda: read(frame.to_csv(index=False)), lambda: sparkcg.read_graph(frame)):
        with pytest.raises(sparkcg.InputError, match="weight='advice_tie'"):
            attempt()
    assert [sparkcg.info(frame, weight=w).edges for w in ("advice_tie", "none")] == [29, 435]


@pytest.mark.parametrize(
    "content",
    [
        "28820 1 2\n28840 2 3\n28840 3 7\n",
        "20 1 2 a a\n40 2 3 a b\n60 3 7 b b\n",
        "100 120 1 2\n120 140 2 3\n140 160 3 7\n",
        "0.5 1 2\n0.75 2 3\n1.5 3 7\n",
        "2020-01-03 10:00 1 2\n2020-01-02 11:30 2 3\n2020-01-02 12:00 3 7\n",
        "start,end,who,whom\n10,20,1,2\n20,30,2,3\n30,40,3,7\n",
        "day,giver,taker\n1,1,2\n2,2,3\n3,3,7\n",
        "start,end,km,toll\n1,2,40,0\n2,3,12,0\n3,7,9,1\n",
        "1 2 3\n2 3 1\n3 7 2\n",
        ",u,v,t\ne1,1,2,5\ne2,2,3,6\ne3,3,7,9\ne4,3,7,9\n",
        "id,node1,node2\n1,1,2\n2,2,3\n3,3,7\n",
        ",,Visual Properties,\nVertex 1,Vertex 2,Color,Width\n1,2,,\n2,3,,\n3,7,,\n",
    ],
)
def test_the_ends_are_found_among_other_columns(read, content):
    assert set(arcs_in(read(content, directed=True))) == {(1, 2), (2, 3), (3, 7)}


@pytest.mark.parametrize("seed", range(40))
def test_a_weighted_edge_list_is_taken_for_nothing_else(read, seed):
    draw = random.Random(seed)
    graph = nx.gnm_random_graph(draw.choice([12, 40, 900]), draw.choice([8, 25, 300]), seed=seed)
    rows = [(u, v, draw.randint(1, draw.choice([3, 30]))) for u, v in graph.edges]
    assert set(arcs_in(read(as_text(rows), directed=True))) == set(graph.edges)


def test_ragged_rows_are_read_once_the_ends_are_named(read):
    content = "1 2\n2 3 reply #a #b\n3 7 reply\n7 8 reply\n"
    with pytest.raises(sparkcg.InputError, match="source= and target="):
        read("1 2 reply #a #b\n2 3 reply\n3 7 reply\n")
    assert read(content, source=1, target=2).info.edges == 4
    with pytest.raises(sparkcg.InputError, match="expected 3"):
        read("a,b,weight\n1,2,1\n2,3,0,5\n", source="a", target="b")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("0 1 0.5\n2 1 0.5\n1 2 1\n1 3 1\n", {"weight": 3}, "1 and 2.*--directed"),
        ("0 1 0.5\n2 1 0.5\n", {}, "--weight 3"),
        ("Source,Target,Type\n1,2,Gerichtet\n", {}, "'Gerichtet'.*--directed"),
        ("src,dst\n1,2\n", {"negative": "drop"}, "changes nothing"),
        (as_text((n % 3, n % 2) for n in range(60)), {}, "misread.*repeats"),
        (as_text([n % 2 + 1, n % 3 + 1, 5, 2, 4, 1, 3] for n in range(9)), {}, "--layout"),
        (
            "city,mayor,age\n" + "".join(f"{n},p{n},{n}.5\n" for n in range(12)),
            {},
            "table of nodes",
        ),
        (FRAME.to_csv() + "Total,1,2,3,5\n", {}, "'Total' may hold sums"),
        (FRAME.to_csv().replace("Cy", "Cyd", 1), {}, "'Cy' stands on one side"),
        (",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0\n", {}, "triangle.*--undirected"),
    ],
)
def test_doubt_gets_a_warning(read, caplog, content, options, message):
    read(content, **options)
    assert pd.Series(caplog.messages).str.contains(message).any()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("1 2 0.5\n2 1 0.5\n1 3 2\n1 3 1\n", {"weight": 3}),
        ("1 2 0.5\n2 1 1\n", {"weight": 3, "directed": False}),
        ("Source,Target,Type\n1,2,friend\n", {}),
        ("src,dst,is_reply\n1,2,0\n2,3,1\n3,4,0\n4,5,1\n", {}),
    ],
)
def test_no_doubt_gets_none(read, caplog, content, options):
    read(content, **options)
    assert not caplog.messages


def test_a_comment_declares_direction_and_weights(read):
    assert arcs_in(read("# Directed, weighted\n1 2 3\n2 1 1\n")) == {(1, 2): 3, (2, 1): 1}
    assert not read("# Undirected, unweighted\n1 2 3\n").info.weighted


def test_negative_ties_are_dropped_on_request(read):
    for content in ("src,dst,weight\n1,2,4\n2,3,-1\n3,1,2\n", "0 4 0\n0 0 -1\n2 0 0\n"):
        with pytest.raises(sparkcg.InputError, match=r'negative\. .*negative="drop"'):
            read(content)
        assert arcs_in(read(content, negative="drop", directed=True)) == {(1, 2): 2, (3, 1): 1}

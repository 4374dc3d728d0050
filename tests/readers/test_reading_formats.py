import io
import json
import zipfile

import networkx as nx
import numpy as np
import pytest
from helpers import arcs_in
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

import sparkcg

GML = """Creator "x" graph [ node [ id 0 name "Ann" _pos "1, 2" ] # a note
  node [ id 1 name "B&amp;o" note "say "hi" to
  all" graphics [ x -INF ] ] node [ id 2 name "Cy" ]
  edge [ source 0 target 1 weight 1e-05 ] edge [ source 2 target 1 weight 3E-5 ] directed 1 ]"""
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="all" attr.name="weight" attr.type="double"><default>3</default></key>
<key id="n" for="node" attr.name="name"/><key id="p" attr.name="pos" attr.type="vector_float"/>
<graph edgedefault="directed"><node id="0"><data key="n">Ann</data><data key="p">1, 2</data></node>
<node id="1"><data key="n">B&amp;o</data></node><node id="2"><data key="n">Cy</data></node>
<edge source="0" target="1"><data key="w">1</data></edge><edge source="2" target="1"/>
</graph></graphml>"""
GEXF = """<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed"
mode="dynamic"><attributes class="node"><attribute id="0" title="age" type="long"/></attributes>
<nodes><node id="0" label="Ann"><attvalues><attvalue for="0" value="old"/></attvalues></node>
<node id="1" label="B&amp;o" start="x"/><node id="2" label="Cy"/></nodes><edges>
<edge source="0" target="1"/><edge source="2" target="1"><attvalues>
<attvalue for="weight" value="1" start="1"/><attvalue for="weight" value="2" start="2"/>
</attvalues></edge></edges></graph></gexf>"""
NODES = [{"id": index, "name": name} for index, name in enumerate(["Ann", "B&o", "Cy"])]
LINKS = [{"source": 0, "target": 1, "value": 1}, {"source": 2, "target": 1, "value": 3}]
NODE_LINK = json.dumps({"directed": True, "nodes": NODES, "links": LINKS})
ARCS = {(0, 1): 1, (2, 1): 3}


@pytest.mark.parametrize("content", [GML, GRAPHML, GEXF, NODE_LINK], ids=lambda text: text[:7])
def test_only_what_is_used_is_looked_at(read, caplog, content):
    assert arcs_in(read(content, labels=True)) == {("Ann", "B&o"): 1, ("Cy", "B&o"): 3}
    assert not caplog.messages
    assert arcs_in(read(content)) == ARCS
    assert "--labels" in caplog.text


def test_namesakes_stay_two_people(read):
    graph = read(GEXF.replace('"Cy"', '"Ann"'), labels=True)
    assert set(arcs_in(graph)) == {("Ann (0)", "B&o"), ("Ann (2)", "B&o")}


def test_mixed_directions(read):
    for text, mark in ((GRAPHML, 'directed="false"'), (GEXF, 'type="undirected"')):
        graph = read(text.replace('<edge source="0"', f'<edge {mark} source="0"'))
        assert set(arcs_in(graph)) == {(0, 1), (1, 0), (2, 1)}


def test_other_spellings_of_node_link(read):
    d3 = {"nodes": [{"name": node["name"]} for node in NODES], "links": LINKS}
    assert ("Cy", "B&o") in arcs_in(read(json.dumps(d3)))
    cytoscape = {"elements": {"nodes": [{"data": node} for node in NODES]}}
    cytoscape["elements"]["edges"] = [{"data": link} for link in LINKS]
    for document in (cytoscape, LINKS):
        assert arcs_in(read(json.dumps(document), directed=True)) == ARCS


def test_pajek_takes_single_quotes(read):
    graph = read("*Vertices 2\n1 'Ann Lee' 0.5 0.5\n2 O'Neil\n*Arcs\n1 2\n")
    assert arcs_in(graph) == {("Ann Lee", "O'Neil"): 1}


def saved(save, *arguments, **named):
    save(stream := io.BytesIO(), *arguments, **named)
    return stream.getvalue()


def test_matrices_of_scipy_and_matlab(read):
    matrix = sparse.csr_matrix([[0, 1, 0], [0, 0, 0], [0, 3, 0]])
    dense = matrix.toarray()
    for content in (saved(sparse.save_npz, matrix), saved(np.save, dense), saved(np.savez, dense)):
        assert arcs_in(read(content)) == ARCS
    for variables in (
        {"net": matrix, "group": np.ones((3, 2))},
        {"Problem": {"A": matrix, "id": 7}},
    ):
        assert arcs_in(read(saved(savemat, variables))) == {(1, 2): 1, (3, 2): 3}
    with pytest.raises(sparkcg.InputError, match=r"x \(3, 3\), y \(3, 3\)"):
        read(saved(savemat, {"x": matrix, "y": dense}))
    matrix.indices[0] = 99
    for content in (saved(sparse.save_npz, matrix), saved(np.save, np.array([{}, {}]))):
        with pytest.raises(sparkcg.InputError, match="cannot be read"):
            read(content)


def test_a_zip_of_several_files(tmp_path, caplog):
    with zipfile.ZipFile(path := tmp_path / "network.zip", "w") as archive:
        archive.writestr("edges.csv", "# source, target\n0,1\n1,2\n")
        archive.writestr("nodes.csv", "id,value\n2,10\n")
    assert sparkcg.evaluate(path, [2], model="constant:1", nodes=path).spread.mean == 10
    assert "only edges.csv is read" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("dl\nN=2\nformat=edgelist1\ndata:\n1 2\n", "UCINET DL.*Pajek"),
        ("DL n = 3 format = fullmatrix\n", "UCINET DL"),
        ("/* igraph */\ndigraph {\n 0 -> 1;\n}\n", "DOT.*gv2gml"),
        ("% metis\n4 4\n2 3\n1 3\n1 2 4\n3\n", 'METIS.*layout="adjacency"'),
        ("3 2 1\n2 7\n1 7 3 9\n2 9\n", "METIS"),
        ('{"0": [1, 2]}', "not node-link"),
        (GML[:-1], "GML after line 4"),
    ],
)
def test_what_is_not_read_is_named(read, content, message):
    with pytest.raises(sparkcg.InputError, match=message):
        read(content)


@pytest.mark.parametrize("write_graph", [nx.write_gml, nx.write_graphml, nx.write_gexf])
@settings(max_examples=25)
@given(st.lists(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1), unique=True))
def test_any_names_that_networkx_writes_come_back(tmp_path_factory, write_graph, names):
    graph = nx.path_graph(["a b", "c", *(f"{name} x" for name in names)], nx.DiGraph)
    write_graph(graph, path := tmp_path_factory.getbasetemp() / "named")
    assert set(arcs_in(sparkcg.read_graph(path))) == set(graph.edges)


TABLES = [",a,b,c\na,0,1,NA\nb,2,0,1\nc,0,1,0\n", "id,friend1,friend2\n1,2,3\n2,1,\n3,1,2\n"]
TABLES += ["0 1 1\n1 0 0\n1 0 0\n", "4 4\n2 3\n1 3\n1 2 4\n3\n", "200 1 2\n220 2 3\n240 3 1\n"]
EDIT = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.text('019 ,\n"[]{}<>/:=-e.a&#$', max_size=3)
)


@pytest.mark.slow
@settings(max_examples=4000)
@given(
    st.sampled_from([GML, GRAPHML, GEXF, NODE_LINK, *TABLES]),
    st.lists(EDIT, min_size=1, max_size=3),
    st.sampled_from([{}, {}, {"labels": True}, {"layout": "matrix"}, {"layout": "adjacency"}]),
)
def test_a_damaged_file_gives_a_graph_or_our_error(tmp_path_factory, text, edits, options):
    for share, length, new in edits:
        start = int(share * len(text))
        text = text[:start] + new + text[start + length :]
    (path := tmp_path_factory.getbasetemp() / "damaged").write_text(text)
    try:
        outcome = sparkcg.read_graph(path, **options)
    except sparkcg.InputError as error:
        outcome = error
    assert isinstance(outcome, sparkcg.Graph | sparkcg.InputError)

import gzip
import json
from dataclasses import asdict, replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, answer, arcs_in, social_rows

import sparkcg
from sparkcg.graph import Graph, csr_of
from sparkcg.support import graph_file

SOURCES = {
    "integers": social_rows(40),
    "rounded weights": social_rows(40, weighted=True),
    "exact weights": nx.karate_club_graph(),
    "names": nx.les_miserables_graph(),
    "text in Arrow": pd.DataFrame({"src": ["é", "b", "b"], "dst": ["b", "007", "a\nb"]}),
    "digits as text": pd.DataFrame({"src": ["10", "9"], "dst": ["9", "-1"]}),
    "beyond 64 bits": [(2**70, 1), (1, 2)],
    "mixed": [(1, "a"), ("a", "2")],
    "no edges": nx.empty_graph(3),
}


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("directed", [False, True])
def test_a_stored_graph_answers_as_its_source(tmp_path, name, directed):
    graph = sparkcg.read_graph(SOURCES[name], directed=directed)
    graph.save(tmp_path / "graph")
    stored = sparkcg.read_graph(tmp_path / "graph")
    assert (stored.info, arcs_in(stored)) == (graph.info, arcs_in(graph))
    for algorithm in ("greedy++", "degree"):
        options = {"k": 3, "snapshots": 5, "simulations": 20, "algorithm": algorithm}
        assert answer(sparkcg.select(stored, **options)) == answer(sparkcg.select(graph, **options))


def test_convert_prints_what_info_does_and_commands_take_its_file(cli, write, tmp_path):
    source, stored = write("src,dst\na,b\nb,c\nb,c\n"), tmp_path / "graph.arrow"
    for flags in ([], ["--format", "json"]):
        status, out, _ = cli("convert", source, "--directed", "-o", stored, *flags)
        assert (status, out) == (0, cli("info", source, "--directed", *flags)[1])
    assert json.loads(cli("info", stored, "--format", "json")[1]) == json.loads(out)
    job = ["-k", 1, "--format", "csv", "--checkpoint", tmp_path / "rounds"]
    assert cli("select", source, "--directed", *job)[1] == cli("select", stored, *job)[1]
    assert sparkcg.info(write(gzip.compress(stored.read_bytes()), "packed")).directed
    status, _, err = cli("info", stored, "--reverse")
    assert (status, "--reverse" in err) == (2, True)
    for bad in (source, tmp_path, "-", "table:graph", tmp_path / "nowhere/graph"):
        assert cli("convert", source, "-o", bad)[0] == 2


def test_version_1_opens():
    graph = sparkcg.read_graph(ROOT / "tests/stored/graph-1.arrow")
    assert graph.info == sparkcg.GraphInfo(4, 3, 5, 1, directed=True, weighted=True)
    assert arcs_in(graph) == {("Ann", "Zoë"): 2, ("Bob", "Zoë"): 3, ("Zoë", "007"): 4}
    assert sparkcg.evaluate(graph, ["Zoë"], model="ic:weight").spread.mean == 2  # its 4 is a 1


def test_ids_that_cannot_be_stored_are_refused_and_the_old_file_stays(write):
    path = write("precious")
    with pytest.raises(sparkcg.InputError, match=r"one is \(0, 0\)"):
        sparkcg.read_graph(nx.grid_2d_graph(2, 2)).save(path)
    assert path.read_text() == "precious"


def test_a_cut_or_altered_file_is_refused(write):
    whole = (ROOT / "tests/stored/graph-1.arrow").read_bytes()
    for position in [*range(0, len(whole), 13), len(whole) - 1]:
        altered = whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :]
        for content in (whole[:position], altered):
            with pytest.raises(sparkcg.InputError):
                sparkcg.read_graph(write(content))
    with pytest.raises(sparkcg.InputError, match="damaged or cut short"):
        sparkcg.read_graph(write(whole + b"\0"))


def test_a_newer_version_and_another_arrow_file_are_named(tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(graph_file, "VERSION", 2)
        sparkcg.read_graph([(1, 2)]).save(tmp_path / "graph")
    with pytest.raises(sparkcg.InputError, match="format 2, from a newer"):
        sparkcg.read_graph(tmp_path / "graph")
    pd.DataFrame({"src": [1], "dst": [2]}).to_feather(tmp_path / "table")
    with pytest.raises(sparkcg.InputError, match="not a graph that sparkcg stored"):
        sparkcg.read_graph(tmp_path / "table")


@pytest.mark.parametrize(
    "change",
    [
        {"targets": np.array([1, 0, 3, 1], np.uint32)},
        {"targets": np.array([1, 0, 2, 1], np.int64)},
        {"offsets": np.array([0, 3, 1, 4], np.uint32)},
        {"offsets": np.array([0, 1, 3, 5], np.uint32)},
        {"weights": np.ones(2, np.int32)},
        {"weights": np.array([2, 0, 1, 1], np.int32)},
        {"totals": np.array([2, 1, 1])},
        {"totals": np.array([1, 3])},
        {"units": np.ones(2)},
        {"nodes": 4},
        {"edges": "2"},
    ],
    ids=str,
)
def test_a_right_checksum_does_not_excuse_wrong_arrays(tmp_path, change):
    graph = sparkcg.read_graph([(0, 1), (1, 2)])
    info, csr = graph.info, csr_of(graph)
    if change.keys() <= asdict(info).keys():
        Graph(replace(info, **change), csr).save(tmp_path / "graph")
    else:
        Graph(info, replace(csr, **change)).save(tmp_path / "graph")
    with pytest.raises(sparkcg.InputError, match="something is wrong"):
        sparkcg.read_graph(tmp_path / "graph")

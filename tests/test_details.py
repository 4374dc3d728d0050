"""`--details` and `--keep-isolated`."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from helpers import answer, graph_of, social_rows

import sparkcg
from sparkcg.games.simulation import _sum_of_squares
from sparkcg.graph import csr_of

ROWS = social_rows(40)
GRAPH = graph_of([*ROWS, *ROWS[:3]])  # a repeated tie is still one contact
PEOPLE = pd.DataFrame(
    {
        "id": range(40),
        "cost": 1 + np.arange(40) % 3,
        "value": np.arange(40) % 5 / 2,
        "yes": 0.5 + np.arange(40) / 100,
        "club": ["red", "light blue"] * 20,
    }
)
CAMPAIGN = {"nodes": PEOPLE, "accept": "yes", "group": "club"}
COLUMNS = "rank node gain cost group accept contacts spread own_gain others_gain".split()  # noqa: SIM905


@pytest.mark.parametrize("clock", [{}, {"deadline": 2, "reaction": 0.8, "outside": 0.05}])
@pytest.mark.parametrize("model", ["concave", "ic:0.2"])
def test_each_column_is_what_other_calls_say(model, clock):
    game = {"model": model, "simulations": 60, **CAMPAIGN, **clock}
    best = sparkcg.select(GRAPH, budget=6, algorithm="auto", epsilon=0.5, **game)
    rows = best.to_pandas(details=True)
    assert list(rows) == COLUMNS
    assert list(best.to_pandas()) == COLUMNS[:3]
    for row in rows.itertuples():
        person = PEOPLE.loc[row.node]
        assert (row.cost, row.group, row.accept) == (person.cost, person.club, person.yes)
        assert row.contacts == nx.Graph(ROWS).degree[row.node]
        before, after = (
            sparkcg.evaluate(GRAPH, best.seeds[:count], per_node=True, **game)
            for count in (row.rank - 1, row.rank)
        )
        assert row.spread == pytest.approx(after.spread.mean)
        likelier = (after.per_node.probability - before.per_node.probability)[row.node]
        assert row.own_gain == pytest.approx(person.value * likelier)
        assert row.own_gain + row.others_gain == pytest.approx(row.gain)


@pytest.mark.parametrize("algorithm", ["greedy++", "degree"])
def test_details_change_nothing_else(algorithm):
    options = {"k": 4, "algorithm": algorithm, "snapshots": 20}
    plain, detailed = (sparkcg.select(GRAPH, details=each, **options) for each in (False, True))
    assert plain == detailed
    rows = detailed.to_pandas()
    assert rows.equals(plain.to_pandas(details=True))
    assert rows.spread.iloc[-1] == pytest.approx(plain.spread.mean)
    assert list(rows.own_gain + rows.others_gain) == pytest.approx(plain.gains)
    assert (set(rows.cost), set(rows.accept), set(rows.group)) == ({1}, {1}, {None})


@pytest.mark.parametrize("ending", ["csv", "json", "parquet", "txt"])
@pytest.mark.parametrize("simulations", [0, 20])
def test_every_format_has_them_and_reads_back(cli, write, tmp_path, ending, simulations):
    job = [write("from,to\nAnn Lee,7.25\nAnn Lee,Bo\nCy 1.50,Di\n"), "--directed"]
    people = write("id,club\nAnn Lee,a 1\n7.25,b\nBo,b\nCy 1.50,2.00\nDi,b\n", "people.csv")
    file = tmp_path / f"seeds.{ending}"
    flags = ["-k", 2, "--nodes", people, "--group", "club", "--simulations", simulations]
    assert cli("select", *job, *flags, "--details", "-o", file)[0] == 0
    if ending == "parquet":
        assert pq.read_schema(file).field("spread").type == "double"
    else:
        assert "contacts" in file.read_text()
    found = json.loads(cli("evaluate", *job, "--seeds", file, "--format", "json")[1])
    assert found["spread"]["mean"] == 5


def test_squares_of_large_spreads_are_exact():
    rows = np.array([[2**40, 3], [2**40 - 1, 2**20]])
    assert list(_sum_of_squares(rows)) == [2**80 + (2**40 - 1) ** 2, 9 + 2**40]


@pytest.mark.parametrize(
    ("ties", "others"),
    [
        ("1,9,2\n9,10,1\n10,30,0.3\n", ["5", "0", "44"]),
        ("1,9,2\n9,10,1\n10,30,1e-12\n", ["guest", "007"]),
        ("b,d,1\nd,f,1\n", ["a", "e", "3"]),
        (f"1,{10**20},1\n1,2,1\n", ["3"]),
    ],
)
def test_isolated_people_are_nodes_as_if_each_had_a_self_loop(write, ties, others):
    head = "source,target,weight\n"
    graph = sparkcg.read_graph(write(head + ties))
    expected = sparkcg.read_graph(write(head + ties + "".join(f"{n},{n},1\n" for n in others)))
    everyone = csr_of(expected).ids.values.tolist()
    nodes = write("id,value\n" + "".join(f"{n},{1 + len(str(n))}\n" for n in everyone), "nodes.csv")
    options = {"k": len(everyone), "nodes": nodes, "snapshots": 9, "simulations": 9}
    found = sparkcg.select(graph, keep_isolated=True, **options)
    assert answer(found) == answer(sparkcg.select(expected, **options))
    assert found.graph.nodes == len(everyone)


def test_they_count_in_their_group_and_the_warning_names_the_flag(cli, write):
    job = [write("1 2\n"), "--nodes", write("id,town,value\n1,a,1\n2,a,1\n3,a,9\n", "nodes.csv")]
    job += ["--group", "town", "-k", 1, "--format", "json"]
    _, out, err = cli("select", *job)
    assert (json.loads(out)["groups"][0]["people"], "--keep-isolated" in err) == (2, True)
    _, out, err = cli("select", *job, "--keep-isolated")
    assert (json.loads(out)["groups"][0]["people"], "--keep-isolated" in err) == (3, False)
    assert json.loads(out)["seeds"][0]["node"] == 3


def test_a_fit_serves_them_too():
    fit = sparkcg.fit("example:lesmis", "example:lesmis")
    options = {"fitted": fit, "deadline": 5, "simulations": 300, "per_node": True}
    nodes = pd.DataFrame({"id": ["Aaron", "Valjean"]})
    found = sparkcg.evaluate("example:lesmis", [], nodes=nodes, keep_isolated=True, **options)
    assert 0 < found.per_node.set_index("node").probability["Aaron"] < 0.5


def test_bad_tables_are_still_refused():
    with pytest.raises(sparkcg.InputError, match="nodes="):
        sparkcg.select(GRAPH, keep_isolated=True)
    for ids, problem in [
        ([0, 99, 99], "repeated"),
        (["x", "y"], "nor is any"),
        (["01", "2"], "spell"),
    ]:
        with pytest.raises(sparkcg.InputError, match=problem):
            sparkcg.select(GRAPH, nodes=pd.DataFrame({"id": ids}), keep_isolated=True)

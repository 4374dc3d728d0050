"""Ids that mean less, or more, than they seem to: codes for nobody, groups, two modes, mirrors."""

import json
import logging

import numpy as np
import pandas as pd
import pytest
from helpers import arcs_in, as_text, social_rows

import sparkcg
from sparkcg.graph import csr_of


def ids_in(graph):
    return csr_of(graph).ids.values.tolist()


def both_ways(rows):
    return rows + [(v, u, *weight) for u, v, *weight in rows]


@pytest.mark.parametrize("weighted", [False, True])
def test_a_row_and_its_mirror_are_one_tie(caplog, weighted):
    caplog.set_level(logging.INFO)
    rows = social_rows(40, weighted)
    rows += [rows[0], (7, 7, 1)[: len(rows[0])]]  # a real repeat, and a self-loop
    once = sparkcg.read_graph(rows)
    assert "mirror" not in caplog.text
    mirrored = sparkcg.read_graph(both_ways(rows))
    assert "a row and its mirror count as one" in caplog.text
    assert arcs_in(mirrored) == arcs_in(once)
    assert mirrored.info.edges == once.info.edges


@pytest.mark.parametrize(
    ("rows", "options", "weight"),
    [
        (both_ways([(1, 2), (2, 3)]), {"directed": False}, 1),
        (both_ways([(1, 2), (2, 3)]), {"duplicates": "sum"}, 2),
        ([(1, 2), (2, 1), (2, 3), (4, 3)], {}, 2),
        ([(1, 2, 1), (2, 1, 2), (3, 4, 2), (4, 3, 1)], {}, 3),
    ],
)
def test_other_repeats_still_add_up(rows, options, weight):
    assert arcs_in(sparkcg.read_graph(rows, **options))[1, 2] == weight


@pytest.mark.parametrize(
    ("source", "missing"),
    [
        ("from,to\n1,2\n3,\n,4\n2,1\n", []),
        ("from,to\n1,2.0\n3,\n4,\n2,1.0\n", []),
        ("from,to\n1,2\n3,NA\n-9,4\nNA,-9\n2,1\n", ["NA", "-9"]),
        ("from,to,weight\n1,2,1\n3,4,99\n2,1,1\n3,99,\n", 99),
        (pd.DataFrame({"src": [1, 2, 3, None], "dst": [2, 1, None, 4]}), []),
        (pd.DataFrame({"src": [1, 2, 3, 4], "dst": [2.0, 1.0, 99.0, 99.0]}), [99]),
        ([(1, 2), (2, 1), (3, None), (0, 4)], 0),
        ("0 1 9 0\n1 0 0 10\n9 9 0 9\n10 10 10 0\n", [9, 10]),
    ],
)
def test_a_row_without_an_end_is_dropped_and_its_person_kept(write, source, missing):
    source = write(source) if isinstance(source, str) else source
    graph = sparkcg.read_graph(source, missing=missing, directed=True)
    assert (ids_in(graph), set(arcs_in(graph))) == ([1, 2, 3, 4], {(1, 2), (2, 1)})


def test_codes_in_an_array_and_in_nominations(read):
    cells = np.array([[0, 1, 9, 0], [1, 0, 0, 0], [9, 9, 0, 9], [0, 0, 0, 0]])
    assert sparkcg.info(cells, missing=9).edges == 1
    survey = "id,friend1,friend2\n1,2,3.0\n2,99,\n3,1,99.0\n"
    graph = read(survey, layout="adjacency", missing=99, directed=True)
    assert set(arcs_in(graph)) == {(1, 2), (1, 3), (3, 1)}


def test_a_line_of_counts_above_a_blank_end(read):
    assert ids_in(read("5,4\n1,2\n2,3\n3,1\n4,\n")) == [1, 2, 3, 4, 5]


RING = [(n, n % 12 + 1) for n in range(1, 13)]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (as_text([*RING, (1, 99), (2, 99), (3, 99)]), {}, "--missing 99"),
        (as_text([*RING, (1, 999)]), {}, "--missing 999"),
        (as_text([*RING, (1, -9), (2, -8)]), {}, "--missing -8 --missing -9"),
        (as_text([("ego", "alter"), *RING, (1, 0), (2, 0), (3, 0)]), {}, "--missing 0"),
        ("customer_id,referred_by\n1001,0\n1002,1001\n1003,0\n", {}, "--missing 0"),
        (as_text(both_ways(RING)[1:]), {}, "Nearly all ties.*--duplicates once"),
        ("from,to\nann,bo\nbo,NA\n", {}, "--missing NA"),
        ("from,to\nann,bo\nbo,\ncy,\n", {}, "Dropped 2 rows .*line 3"),
        ("0 1 9 0\n1 0 0 10\n9 9 0 9\n10 10 10 0\n", {}, "--missing 9 --missing 10"),
        ("0 1 9 0\n1 0 0 10\n11 0 0 1\n0 1 0 0\n", {"weight": "none"}, "--missing 9 --missing 10"),
        ("src,dst,weight\n1,2,3\n2,3,99\n3,4,99\n4,1,5\n", {}, "--missing 99"),
        ("userID,artistID\n1,1\n1,2\n2,3\n", {}, "--layout two-mode"),
        ("ward_id,user_id\n1,1\n1,2\n2,3\n", {}, "--layout two-mode"),
        ("village,from,to\n1,1,2\n1,2,3\n2,1,3\n2,2,3\n", {}, "--within village"),
        (
            "camp,id,friend1,friend2\nA,1,2,\nA,2,1,\nB,1,2,\nB,2,1,\n",
            {"layout": "adjacency", "directed": True},
            "--within camp",
        ),
        ("source,target,year,strength\n1,2,2020,3\n2,3,2021,5\n", {}, "--weight strength"),
    ],
)
def test_without_the_flag_a_warning_names_it(read, caplog, content, options, message):
    read(content, **options)
    assert pd.Series(caplog.messages).str.contains(message).any(), caplog.messages


@pytest.mark.parametrize(
    "content",
    [
        as_text(social_rows(1200)),
        as_text([(v, u) for u, v in social_rows(120)]),
        as_text([("src", "dst"), *((v, u) for u, v in social_rows(120))]),
        as_text([(hash((n, 1)), hash((n // 2, 1))) for n in range(1, 30)]),
        "src,dst,weight\n" + "".join(f"{n},{n + 1},{n % 10 + 1}\n" for n in range(40)),
        "from,to\nBran,Nan\nNat,Nan\n",
        "user_id,friend_id\n1,2\n2,3\n",
        "customer_id,referrer_id\n1,2\n2,3\n",
        "mentor_id,mentee_id\n1,2\n2,3\n",
        "village,from,to\n1,1,2\n1,2,3\n2,4,5\n2,5,6\n",
        "source,target,timestamp\n1,2,1700000000\n2,3,1700000005\n",
    ],
)
def test_ordinary_tables_get_no_warning(read, caplog, content):
    read(content)
    assert not caplog.messages


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("userID,artistID\n1,1\n1,2\n", ["artistID/1", "artistID/2", "userID/1"]),
        ("% bip unweighted\n1 1\n1 2\n", ["1/1", "2/1", "2/2"]),
        (pd.DataFrame({"user": [1, 1], "item": [1, 2]}), ["item/1", "item/2", "user/1"]),
    ],
)
def test_two_modes(write, source, expected):
    source = write(source) if isinstance(source, str) else source
    graph = sparkcg.read_graph(source, layout="two-mode")
    assert (ids_in(graph), graph.info.edges) == (expected, 2)


def test_a_square_table_of_two_modes(read):
    graph = read(",1,2,3\n1,0,1,1\n2,1,0,0\n3,0,1,0\n", layout="two-mode")
    assert (graph.info.nodes, graph.info.edges) == (6, 4)


VISITS = "village,from,to\n3,17,2\n3,17,5\n4,17,2\n"


@pytest.mark.parametrize(
    "people", ["id,cost\n3/17,9\n4/17,2\n", "Village,id,cost\n3,17,9\n4,17,2\n"]
)
def test_groups_in_every_table(cli, write, tmp_path, people):
    graph = write(VISITS)
    stored = tmp_path / "visits.arrow"
    table = write(people, "people.csv")
    assert cli("convert", graph, "--within", "village", "-o", stored)[0] == 0
    for source in (graph, stored):
        job = [source, "--within", "village", "--nodes", table, "--seeds", table]
        assert json.loads(cli("evaluate", *job, "--format", "json")[1])["cost"] == 11
    history = write(people.replace("cost", "time"), "history.csv")
    assert sparkcg.fit(graph, history, within="village").history.adoptions == 2


def test_a_row_needs_its_group(read):
    with pytest.raises(sparkcg.InputError, match="line 5: the group"):
        read(VISITS + ",1,2\n", within="village")


def test_columns_by_role_from_a_configuration_file(cli, write, caplog):
    config = write('column = {id = "who", cost = "offer", time = "day"}\n', "run.toml")
    table = write("who,cost,offer\n0,1,7.5\n", "people.csv")
    job = ["example:karate", "--nodes", table, "--seeds", write("0"), "--config", config]
    _, out, err = cli("evaluate", *job, "--format", "json")
    assert json.loads(out)["cost"] == 7.5
    assert "--column time= is not used" in err


def test_seeds_among_other_people(write):
    expected = sparkcg.evaluate("example:karate", [0, 33], simulations=10)
    degrees = pd.Series([16, 17], pd.Index([0, 33], name="node"))
    for seeds in (write("id,seed\n0,1\n1,0\n33,1\n"), degrees):
        assert sparkcg.evaluate("example:karate", seeds, simulations=10) == expected


def test_a_table_of_people_who_point_to_each_other(read):
    graph = read("id,mentor,age\n1,2,34\n2,3,51\n3,1,29\n", directed=True)
    assert set(arcs_in(graph)) == {(1, 2), (2, 3), (3, 1)}


def test_a_crosstab_of_numbered_people(read):
    ties = pd.DataFrame(social_rows(20), columns=["source", "target"])
    graph = read(pd.crosstab(ties.source, ties.target).to_csv(), layout="matrix")
    assert set(arcs_in(graph)) == set(social_rows(20))


@pytest.mark.parametrize("line", ["0,33", "0, 33,", "0;33", "0 33", '"0","33"'])
def test_seeds_on_one_line(write, line):
    expected = sparkcg.evaluate("example:karate", [0, 33], simulations=10)
    assert sparkcg.evaluate("example:karate", write(line), simulations=10) == expected


@pytest.mark.parametrize(
    ("content", "name"),
    [('<?xml version="1.0"?>\n<graphml/>', "GraphML"), ("graph [\n node [ id 1 ]\n]", "GML")],
)
def test_a_graph_file_is_no_table_of_people(write, content, name):
    with pytest.raises(sparkcg.InputError, match=f"looks like {name}.*nodes= takes a table"):
        sparkcg.select("example:karate", nodes=write(content))
    with pytest.raises(sparkcg.InputError, match=f"looks like {name}.*history= takes a table"):
        sparkcg.fit("example:karate", write(content))


@pytest.mark.parametrize(("seed", "hint"), [("Valjan", "mean 'Valjean'"), ("Zorro", "ids begin")])
def test_a_misspelt_seed_gets_the_nearest_name(seed, hint):
    with pytest.raises(sparkcg.InputError, match=hint):
        sparkcg.evaluate("example:lesmis", [seed])

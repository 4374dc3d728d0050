"""What a company's systems export: keys, lists in cells, quotes, dates and encodings."""

import gzip
import io
import json
import tempfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import arcs_in

import sparkcg
from sparkcg.history import NEVER
from sparkcg.readers.history import read_history

KEYED = "1,3,21\n2,3,17\n3,5,22\n4,21,35\n"
REFERRALS = {(3, 21), (3, 17), (5, 22), (21, 35)}
RING = [(node, (node + 1) % 6) for node in range(6)]


def ties(graph):
    return set(arcs_in(graph))


def saved(save, *arrays, **named):
    save(file := io.BytesIO(), *arrays, **named)
    return file.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "referral_id,referrer_id,referee_id",
        "txn,payer,payee",
        "referral_id,referrer_user_id,referred_user_id",
        "InviteId,InviterId,InvitedId",
        "id,winner,loser",
    ],
)
def test_names_settle_which_columns_are_the_ends(read, header):
    assert ties(read(f"{header}\n{KEYED}", directed=True)) == REFERRALS


@pytest.mark.parametrize(
    "text",
    [
        f"order_id,buyer_id,seller_id\n{KEYED}",
        f"match,winner,loser\n{KEYED}",
        f"id,user_id,shop_id\n{KEYED}",
        "deal_id,buyer_id,seller_id\nD1,ann,bob\nD2,cy,dee\nD3,ann,eve\n",
        "campaign_id,host_id,guest_id\n1,1,90\n1,2,91\n2,90,92\n",
        "id,shop,visitor\n1,1,700\n2,1,701\n3,2,700\n",
        "id,event_id,tag_id\n1,1,700\n2,1,701\n3,2,700\n",
        "referral_id,customer_id,friend_email\n1,1,a@x.example\n2,1,b@x.example\n3,2,c@x.example\n",
        "ticket_id,agent_id,client\nT1,11,ann\nT2,12,bob\nT3,11,cy\n",
        "ticket,agent,customer\nT1,ann,11\nT2,bob,12\nT3,ann,13\n",
        "employee,manager,from,to\nann,bob,2020-01-01,2021-01-01\ncy,bob,2020-02-01,2021-01-01\n",
        "Id,Labels,name,Start,End,Type\n0,:A,ann,,,\n1,:A,bob,,,\n,,,0,1,KNOWS\n",
        "user_id,user_name,referred_by\n1,ann,\n2,bob,1\n3,cy,1\n",
    ],
)
def test_a_key_is_never_taken_for_a_person(read, text):
    columns = text.partition("\n")[0].replace(",", ", ")
    with pytest.raises(sparkcg.InputError, match=f"{columns}.*source= and target="):
        read(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "winner,loser,venue,year\na,b,x,1\na,c,y,1\nb,c,x,2\n",
            {("a", "b"), ("a", "c"), ("b", "c")},
        ),
        ("pupil,tutor,hours\na,x,3\nb,x,2\nc,y,9\n", {("a", "x"), ("b", "x"), ("c", "y")}),
        (
            "creator,fan,created\na,b,2020\na,c,2021\nb,c,2021\n",
            {("a", "b"), ("a", "c"), ("b", "c")},
        ),
        ("employee,manager,employer\n2,1,7\n3,1,7\n", {(2, 1), (3, 1)}),
        ("id,name,manager_id\n1,ann,1\n2,bob,1\n3,cy,2\n", {(2, 1), (3, 2)}),
        ("Id,Name,ReportsToId\nA1,ann,A3\nA2,bob,A4\n", {("A1", "A3"), ("A2", "A4")}),
        ("id,invited_by,age\n1,1,3\n2,1,2\n3,2,2\n", {(2, 1), (3, 2)}),
        ("id,user_id,friend_id\n1,2,3\n2,3,1\n3,2,1\n", {(2, 3), (3, 1), (2, 1)}),
        ("id,manager_id,dept_id\n2,1,1\n3,1,2\n4,2,2\n", {(2, 1), (3, 1), (4, 2)}),
    ],
)
def test_a_further_column_that_is_no_rival_changes_nothing(read, text, expected):
    assert ties(read(text, directed=True)) == expected


def test_a_header_without_rows_settles_nothing(read):
    with pytest.raises(sparkcg.InputError, match="source= and target="):
        read("order_id,buyer_id,seller_id\n", header=True)


def test_the_line_on_the_reading_names_the_unused_columns(cli, write):
    ties = write("source,layer,target,type\na,home,b,kin\nb,work,c,kin\n")
    nodes = write("id,town,cost\na,Ely,3\n", "nodes.csv")
    history = write("id,shop,time\na,Ely,1\nb,Ely,2\n", "history.csv")
    *_, err = cli("select", ties, "--nodes", nodes, "-k", 1)
    assert "columns not used: layer, type." in err
    assert "columns not used: town." in err
    assert "columns not used: shop." in cli("fit", ties, "--history", history)[-1]


@pytest.mark.parametrize(
    ("content", "flags", "said"),
    [
        ("28820 1 2\n28840 2 3\n28840 3 7\n", [], "columns 2 and 3; columns not used: 1."),
        ("ego,alter,knows\n1,2,0\n2,3,1\n", [], "columns not used: knows."),
        ("id,age,friend1,friend2\n1,9,2,3\n2,9,1,\n", ["--layout", "adjacency"], "not used: age."),
        (saved(np.savez, edges=[[1, 2]] * 3, w=np.ones(3)), [], "arrays not used: w."),
        ('[{"from": 1, "to": 2, "weight": 3, "layer": "kin"}]', [], "edges not used: layer."),
    ],
    ids=["no header", "header", "nominations", "npz", "JSON"],
)
def test_every_shape_names_what_it_leaves_unused(cli, write, content, flags, said):
    assert said in cli("info", write(content), *flags)[-1]


def test_a_date_after_the_ends_is_not_said_to_come_first(read, caplog):
    assert ties(read("1,2,,2006-02-08\n2,3,,2007-03-01\n", directed=True)) == {(1, 2), (2, 3)}
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_columns_of_addresses_have_a_header(read):
    text = "referrer_email,referee_email\nann@x.example,bo@x.example\nbo@x.example,cy@x.example\n"
    assert read(text).info.nodes == 3


@pytest.mark.parametrize(
    "source",
    [
        'From,To\na@x.example,"b@x.example, c@x.example"\n',
        "From,To\na@x.example,Bo <b@x.example>; Cy <c@x.example>\nb@x.example,a@x.example\n",
        "From,To\na@x.example,b@x.example c@x.example\n",
        'From,To\n"Lee, Ann","Ray, Bob; Ng, Cy"\n"Ray, Bob","Lee, Ann"\n"Ng, Cy","Ray, Bob"\n',
        "referrer_id,referee_id\nann,bob;cy\ndee,eve;fay\nhal,ivy\n",
        "from,to\nann;cy,bob;cy\nbob,cy\ncy,ann\n",
        'from,to\nann,"bob\ncy"\nbob,cy\n',
        "from,to\nann,['bob']\nbob,['ann']\n",
        'from,to\nann,"c(""bob"", ""cy"")"\n',
        "from,to\nann,bob|cy\nbob,cy\ncy,ann\n",
        json.dumps([{"from": "ann", "to": ["bob", "cy"]}]),
        json.dumps([{"from": "ann", "to": "bob;cy"}, {"from": "bob", "to": "cy"}]),
        '{"from": "ann", "to": ["bob", "cy"]}\n{"from": "bob", "to": ["cy"]}\n',
    ],
)
def test_several_people_in_a_cell_do_not_become_one(read, source):
    with pytest.raises(sparkcg.InputError, match="several people"):
        read(source)


@pytest.mark.parametrize(
    "source",
    [
        'From,To\na,"b, c"\nb,d\n',
        "From,To\na,b; c\nb,d\n",
        json.dumps([{"source": "a", "target": ["b", "c"]}, {"source": "b", "target": ["d"]}]),
    ],
)
def test_adjacency_lists_part_a_cell_even_if_its_people_are_new(read, source):
    graph = read(source, layout="adjacency", directed=True)
    assert ties(graph) == {("a", "b"), ("a", "c"), ("b", "d")}


@pytest.mark.parametrize(
    "rows",
    [
        [("Pound, Ezra", "Eliot, Tom"), ("Ann", "Pound, Ezra")],
        [("Paris, Texas", "Texas"), ("Paris", "Paris, Texas")],
        [("auth0|1", "Mug"), ("auth0|2", "Mug")],
        [("R&amp;D", "Sales"), ("Sales", "R&amp;D")],
        [("a@x.example <a@x.example>", "@bo@x.example")],
    ],
)
def test_one_name_may_look_like_a_list(rows):
    frame = pd.DataFrame(rows, columns=["src", "dst"])
    assert ties(sparkcg.read_graph(frame, directed=True)) == set(rows)


def test_rs_round_numbers_are_ids_in_every_table(read, write):
    graph = read('"from","to"\n1e+05,7\n100000,1.1e+07\n', directed=True)
    assert ties(graph) == {(100_000, 7), (100_000, 11_000_000)}
    best = sparkcg.select(graph, k=1, nodes=write("id,cost\n1e+05,4\n7,1\n", "nodes.csv"))
    assert (best.seeds, best.cost) == ([100_000], 4)
    assert sparkcg.evaluate(graph, write("1e+05\n", "seeds.txt")).spread.mean == 3


@pytest.mark.parametrize("header", ["knows_header.csv", "header.csv"])
def test_a_header_may_lie_in_a_file_of_its_own(tmp_path, header):
    (tmp_path / header).write_text(":END_ID,since,:START_ID\n")
    (tmp_path / "knows_0.csv").write_text("1,2020,2\n2,2021,3\n")
    assert ties(sparkcg.read_graph(tmp_path)) == {(1, 2), (2, 1), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        (r'"\"Bo\" Lee"', '"Bo" Lee'),
        (r'"Bo 5\""', 'Bo 5"'),
        (r'"a\\b, \"c\""', r'a\b, "c"'),
        ('"C:\\bo\\"', "C:\\bo\\"),
        ('"""Bo"" Lee"', '"Bo" Lee'),
    ],
)
def test_quotes_may_be_escaped_as_spark_does(read, cell, name):
    graph = read(f"src,dst\nann,{cell}\n{cell},cy\n", directed=True)
    assert ties(graph) == {("ann", name), (name, "cy")}


EDGE_INDEX = np.array(RING).T
RECORDS = json.dumps([{"sender": a, "receiver": b, "note": {"id": a or "x"}} for a, b in RING])
NEO4J = "_id,_labels,_start,_end\n" + "".join(f"{node},:Person,,\n" for node in range(6))
NEO4J += "".join(f",,{a},{b}\n" for a, b in RING)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (saved(np.save, EDGE_INDEX), {}),
        (saved(np.save, EDGE_INDEX.T), {}),
        (saved(np.savez, edge_index=EDGE_INDEX, x=np.ones((6, 6)), y=np.arange(6)), {}),
        (saved(np.savez, A=np.roll(np.eye(6), 1, axis=1), edges=EDGE_INDEX[::-1]), {}),
        (RECORDS, {}),
        (RECORDS, {"source": "sender", "target": "receiver"}),
        (NEO4J, {"source": "_start", "target": "_end"}),
        (NEO4J, {}),
    ],
    ids=["index", "pairs", "features", "beside A", "records", "named", "named Neo4j", "Neo4j"],
)
def test_other_ways_to_list_edges(read, content, options):
    assert ties(read(content, directed=True, **options)) == set(RING)


def test_a_row_of_codes_does_not_part_a_matrix(read):
    text = "0 1 0 0 1\n9 9 9 9 9\n1 0 0 1 0\n0 0 1 0 0\n1 0 0 0 0\n"
    assert ties(read(text, missing=9)) == {(1, 2), (1, 5), (3, 1), (3, 4), (4, 3), (5, 1)}


def test_a_file_may_be_open(write):
    text = "src,dst\nZoë,bob\n"
    with write(text.encode()).open("rb") as file, tempfile.NamedTemporaryFile() as temporary:
        temporary.write(text.encode("utf-16"))
        temporary.seek(0)
        for source in (
            io.StringIO(text),
            io.BytesIO(gzip.compress(text.encode())),
            file,
            temporary,
        ):
            assert ties(sparkcg.read_graph(source, directed=True)) == {("Zoë", "bob")}
    nodes = io.StringIO("id,value\nbob,5\n")
    assert sparkcg.evaluate(io.StringIO(text), io.StringIO("Zoë"), nodes=nodes).spread.mean == 6
    with pytest.raises(sparkcg.InputError, match="closed file"):
        sparkcg.read_graph(file)


def test_an_igraph_graph_keeps_its_names_weights_and_loners():
    igraph = pytest.importorskip("igraph")
    given = igraph.Graph(4, [(0, 1), (2, 1)], directed=True, edge_attrs={"weight": [2, 3]})
    assert arcs_in(sparkcg.read_graph(given)) == {(0, 1): 2, (2, 1): 3}
    given.vs["name"] = list("abcd")
    graph = sparkcg.read_graph(given)
    assert (graph.info.nodes, arcs_in(graph)) == (4, {("a", "b"): 2, ("c", "b"): 3})
    for names in (list("aacd"), ["a", "b", "c", None]):
        given.vs["name"] = names
        with pytest.raises(sparkcg.InputError, match="shared or missing"):
            sparkcg.read_graph(given)


@pytest.mark.parametrize("graph_encoding", ["utf-8", "utf-16", "cp1250", None])
def test_one_encoding_serves_every_file_that_is_not_unicode(write, caplog, graph_encoding):
    graph = [("Łódź", "Brno")]
    if graph_encoding:
        graph = write("src,dst\nŁódź,Brno\n".encode(graph_encoding))
    nodes = write("id,value\nŁódź,5\n".encode("cp1250"), "nodes.csv")
    seeds = write("Łódź".encode("cp1250"), "seeds.txt")
    assert sparkcg.evaluate(graph, seeds, nodes=nodes, encoding="cp1250").spread.mean == 6
    assert "encoding" not in caplog.text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_without_a_mark_may_begin_with_any_letter(read, encoding):
    text = "Łukasz,Ola\nOla,Jan\nJan,Łukasz\n"
    assert ties(read(text.encode(encoding))) == ties(read(text))


def months_of(history):
    """By person, the month in which they adopted, from 0."""
    found = read_history(history, sparkcg.read_graph(RING), None, None, "1mo")
    return [None if time == NEVER else time for time in found.launches[0].times[:4]]


def history_of(times):
    return pa.table({"id": range(len(times)), "time": times})


@pytest.mark.parametrize(
    "times",
    [
        ["1/31/24", "2/1/24", "3/9/24 9:05", "9/30/24"],
        ["31/1/24", "1/2/24", "9/3/24", "30/9/24"],
        np.array(["2024-01-31", "2024-02-01", "2024-03-09", "2024-09-30"], "datetime64[ns]"),
        [f"{day} 2024 09:00:00 -0800 (PST)" for day in ("31 Jan", "1 Feb", "9 Mar", "30 Sep")],
        [f"{day}/2024, 9:00\u202fAM" for day in ("1/31", "2/1", "3/9", "9/30")],
        [f"2024-0{month}-01T00:00+01:00[Africa/Lagos]" for month in (1, 2, 3, 9)],
        ["Jan-24", "Feb-24", "Mar-24", "Sept-24"],
        ["31 Jan 2024", "1 Feb 2024", "9 March 2024", "30 Sept 2024"],
        [
            f"2024-{day}T00:00+0{ahead}:00"
            for day, ahead in zip(["01-01", "02-01", "03-01", "09-01"], "1112", strict=True)
        ],
        [
            "2024-01-31 23:30 EST",
            "2024-02-29 23:30 EST",
            "2024-03-31 23:30 EDT",
            "2024-09-30 23:30 EDT",
        ],
    ],
)
def test_dates_fall_into_their_months(times):
    assert months_of(history_of(times)) == [0, 1, 2, 8]


def test_zones_that_alternate_are_not_summer_time():
    times = [
        "2024-01-05T12:00Z",
        "2024-02-01T00:30+01:00",
        "2024-02-09T12:00Z",
        "2024-03-01T00:30+01:00",
    ]
    assert months_of(history_of(times)) == [0, 0, 1, 1]


@pytest.mark.parametrize("times", [["24/01/30", "24/02/03", "24/03/09"], ["Jan 24", "Feb 3"]])
def test_a_date_whose_year_is_in_doubt_is_refused(times):
    with pytest.raises(sparkcg.InputError, match="2024-03-31"):
        months_of(history_of(times))


def test_the_year_9999_means_never(tmp_path):
    days = [
        datetime(2024, 1, 5),
        datetime(9999, 12, 31),
        datetime(2024, 2, 5),
        datetime(2024, 3, 5),
    ]
    path = tmp_path / "history.parquet"
    pq.write_table(history_of(days), path, use_deprecated_int96_timestamps=True, store_schema=False)
    for history in (path, history_of([f"{day:%Y-%m-%d}" for day in days])):
        assert months_of(history) == [0, None, 1, 2]


@pytest.mark.parametrize(
    "numbers",
    [
        [45_305, 2_958_465, 45_327, 45_356],
        [2024_01_05, 9999_12_31, 2024_02_05, 2024_03_05],
        [2024_01, 9999_12, 2024_02, 2024_03],
        [1_704_412_800, 253_402_214_400, 1_707_091_200, 1_709_596_800],
    ],
)
def test_the_year_9999_means_never_as_a_number_too(numbers):
    assert months_of(history_of(numbers)) == [0, None, 1, 2]


def test_a_far_format_and_a_long_merge_add_no_rows(tmp_path):
    sheet = openpyxl.Workbook().active
    for row in (["source", "target"], ["a", "b"], [None, "c"]):
        sheet.append(row)
    sheet.merged_cells.add("A2:A1000000")
    sheet["Z1048576"].number_format = "0.00"
    sheet.parent.save(path := tmp_path / "ties.xlsx")
    assert ties(sparkcg.read_graph(path, directed=True)) == {("a", "b"), ("a", "c")}


@pytest.mark.parametrize("start", ['{"nodes": [', '[{"a": 1},', "graph [", "<graphml>"])
def test_a_format_that_is_held_in_memory_has_a_limit_of_its_own(read, start):
    with pytest.raises(sparkcg.InputError, match="over 16 MiB"):
        read(gzip.compress(start.encode() + b" " * 17 * 2**20))

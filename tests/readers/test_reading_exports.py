"""What other tools export, and what it declares."""

import gzip
import io
import json
import pickle
import sqlite3
import tarfile
import uuid
from contextlib import closing
from decimal import Decimal

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import arcs_in

import sparkcg

CALLS = pd.DataFrame({"caller": list("aabc"), "callee": list("bbca"), "minutes": [1, 2, 4, 5]})
MINUTES = {("a", "b"): 3, ("b", "c"): 4, ("c", "a"): 5}


def as_tar(files, mode="w:bz2"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as tar:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            tar.addfile(entry, io.BytesIO(text.encode()))
    return packed.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        CALLS.groupby(["caller", "callee"]).sum(),
        CALLS.groupby(["caller", "callee"]).minutes.sum(),
        CALLS.set_axis(["x", "y", "minutes"], axis=1).assign(n=1).groupby(["x", "y"]).sum(),
        CALLS.set_axis(["x", "y", "minutes"], axis=1)
        .assign(n=1)
        .groupby(["x", "y"])
        .sum()
        .to_parquet(),
        CALLS.set_index("caller"),
        CALLS.set_axis(["x", "y", "minutes"], axis=1).set_index("x"),
        CALLS.set_axis(["x", "y", "minutes"], axis=1).set_axis(list("pqrs")).rename_axis("call"),
        pl.from_dict(CALLS.to_dict("list")),
        pl.from_dict(CALLS.to_dict("list"))
        .lazy()
        .with_columns(pl.col("caller").cast(pl.Categorical)),
        gzip.compress(CALLS.to_json(orient="records", lines=True).encode()),
        as_tar({"calls/README": "Calls.", "calls/edges.csv": CALLS.to_csv()}),
        as_tar({"calls.csv": CALLS.to_csv()}, "w"),
    ],
    ids=lambda source: type(source).__name__,
)
def test_the_same_calls(write, source):
    source = write(source) if isinstance(source, bytes) else source
    assert arcs_in(sparkcg.read_graph(source, weight="minutes", directed=True)) == MINUTES


def test_a_group_that_is_merged_down_a_column(tmp_path):
    calls = pd.DataFrame({"caller": list("aab"), "callee": list("bcc"), "minutes": 1})
    calls.groupby(["caller", "callee"]).sum().to_excel(tmp_path / "calls.xlsx")
    assert sparkcg.info(tmp_path / "calls.xlsx").edges == 3


def test_konects_archive(read, caplog):
    files = {
        "x/README.x": "X",
        "x/meta.x": "name: X",
        "x/ent.x.name": "A\nB",
        "x/out.x": "% asym posweighted\n1 2 3\n",
    }
    graph = read(as_tar(files))
    assert (graph.info.directed, graph.info.weighted, caplog.messages) == (True, True, [])
    with pytest.raises(sparkcg.InputError, match="cut short"):
        read(as_tar(files | {"x/out.x": "1 2\n" * 9999}, "w")[:9000])


UUIDS = [uuid.UUID(int=7**number % 2**128) for number in (99, 100)]


@pytest.mark.parametrize(
    ("column", "ids"),
    [
        (pa.array([each.bytes for each in UUIDS], pa.binary(16)), list(map(str, UUIDS))),
        (pa.array([Decimal("7.00"), Decimal("1000.00")]), [7, 1000]),
        (pa.array([Decimal(7), Decimal(10**30)]), [7, 10**30]),
    ],
)
def test_typed_ids_in_parquet(tmp_path, column, ids):
    pq.write_table(pa.table({"src": column[:1], "dst": column[1:]}), tmp_path / "ties")
    graph = sparkcg.read_graph(tmp_path / "ties", directed=True)
    assert arcs_in(graph) == {tuple(ids): 1}
    nodes = pa.table({"id": column, "cost": [2, 3]})
    assert sparkcg.evaluate(graph, pa.table({"id": column[1:]}), nodes=nodes).cost == 3


NAMED = [{"name": name} for name in "abc"]
ONE_WAY = {("a", "b"): 1, ("b", "c"): 1}
MIXED = ONE_WAY | {("c", "b"): 1}
BOTH_WAYS = MIXED | {("b", "a"): 1}


def links(*ends, keys=("source", "target"), **second):
    first = dict(zip(keys, ends[:2], strict=True))
    return [first, dict(zip(keys, ends[1:], strict=True)) | second]


@pytest.mark.parametrize(
    ("document", "arcs"),
    [
        ({"nodes": NAMED, "links": links("0", "1", "2")}, BOTH_WAYS),
        ({"nodes": NAMED, "links": links(1, 2, 3)}, BOTH_WAYS),
        ({"nodes": NAMED, "links": links(*NAMED)}, BOTH_WAYS),
        ({"elements": [{"data": each} for each in [*NAMED, *links(*"abc")]]}, BOTH_WAYS),
        (
            {
                "elements": [{"label": name} for name in "abc"],
                "connections": links(*"abc", keys=("from", "to")),
            },
            BOTH_WAYS,
        ),
        ({"graph": {"nodes": NAMED, "edges": links(*"abc")}}, ONE_WAY),
        ({"graphs": [{"directed": False, "edges": links(*"abc")}]}, BOTH_WAYS),
        ({"graph": {"edges": links(*"abc", directed=False)}}, MIXED),
        ({"options": {"type": "mixed"}, "edges": links(*"abc", undirected=True)}, MIXED),
        (
            {
                "graph": {
                    "edges": [
                        tie | {"metadata": {"weight": 2 + n}} for n, tie in enumerate(links(*"abc"))
                    ]
                }
            },
            {("a", "b"): 2, ("b", "c"): 3},
        ),
    ],
)
def test_kinds_of_json(read, document, arcs):
    assert arcs_in(read(json.dumps(document))) == arcs


def test_neo4j_lines(read):
    nodes = [{"type": "node", "id": n, "properties": each} for n, each in enumerate(NAMED)]
    ties = links(*({"id": n} for n in range(3)), keys=("start", "end"))
    text = "".join(json.dumps(item) + "\n" for item in nodes + ties)
    assert arcs_in(read(text, labels=True, directed=True)) == ONE_WAY


def test_gephis_gml_with_bare_ids_and_a_direction_for_each_edge(read):
    nodes = "".join(f"  node\n  [\n    id {name} St\n  ]\n" for name in "abc")
    ties = "".join(
        f"  edge\n  [\n    source {u} St\n    target {v} St\n    directed {directed}\n  ]\n"
        for u, v, directed in ["ab1", "bc0"]
    )
    graph = read(f'graph\n[\n  Creator "Gephi"\n{nodes}{ties}]\n')
    assert {(u[0], v[0]): weight for (u, v), weight in arcs_in(graph).items()} == MIXED


GRAPHML = """<graphml><key id="w" for="edge" attr.name="weight"><default>0.25</default></key>
<graph><node id="ana"/><node id="bo"/><edge source="ana" target="{}"/></graph></graphml>"""


def test_a_graphml_keys_default_is_a_weight(read):
    graph = read(GRAPHML.format("bo"))
    assert sparkcg.evaluate(graph, ["ana"], model="ic:weight").spread.mean == pytest.approx(
        1.25, abs=0.02
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GRAPHML.format("anna"), "does not list, such as 'anna'"),
        (json.dumps({"nodes": NAMED, "links": links(*"abz")}), "does not list, such as 'z'"),
        ('*Vertices 2\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 1\n', "(likes, hates)"),
    ],
)
def test_what_a_file_may_not_have_meant(read, caplog, content, message):
    read(content)
    assert message in caplog.text


def test_line_breaks_in_quoted_cells(read):
    text = "from,to,text\n" + "".join(
        f'{u},{v},"Hello there\n\nsee you soon\nbye now"\n' for u, v in ONE_WAY
    )
    assert arcs_in(read(text, directed=True)) == ONE_WAY


def as_workbook(*rows):
    book = openpyxl.Workbook()
    for row in [("from", "to"), *rows]:
        book.active.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def as_stata():
    saved = io.BytesIO()
    CALLS.to_stata(saved)
    return saved.getvalue()


def as_sqlite():
    with closing(sqlite3.connect(":memory:")) as database:
        CALLS.to_sql("calls", database)
        return database.serialize()


class Explosive:
    def __reduce__(self):
        return pytest.fail, ("It was unpickled.",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_workbook(("a", "b"), ("b", "#N/A")), "spreadsheet error #N/A"),
        (as_workbook((1.23456789012345e17, 1)), "rounded as numbers"),
        ("from,to\n1.23457E+11,5\n", "rounded as numbers"),
        (as_stata(), "Stata"),
        (as_sqlite(), "SQLite"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "RData"),
        (pickle.dumps(Explosive()), "pickle"),
        ("3 2\n0 0\n1 1\n2 0\n0 1 0.5\n1 2 0.5\n", "sections.*line 5"),
        ("1 Ann\n2 Bo\n3 Cy\n#\n1 2\n2 3\n", "sections.*line 5"),
        ("".join(f"{n},site{n}\n" for n in range(300)) + "\n1,2\n5,3\n", "sections.*line 302"),
        (
            "Nodes\nid,age\nann,31\nbo,45\ncy,27\n\nEdges\nfrom,to\nann,bo\nbo,cy\n",
            "sections.*line 9",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_a_stop_names_the_format_or_the_damage(read, content, message):
    with pytest.raises(sparkcg.InputError, match=message):
        read(content)

import bz2
import gzip
import io
import json
import logging
import lzma
import zipfile

import pytest
from helpers import SPARKCG, arcs_in, as_text, run_json, social_rows
from hypothesis import given, settings
from hypothesis import strategies as st

import sparkcg
from sparkcg.readers import limits
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.blocks import Block
from sparkcg.readers.text.regular import columns_if_regular
from sparkcg.readers.text.table import Body


def zipped(*contents):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"folder/{number}.txt", content)
    return stream.getvalue()


def test_the_public_files_read_as_expected(data, cli):
    for name, expected in json.loads((data / "formats/expected.json").read_text()).items():
        info = json.loads(cli("info", data / "formats" / name, "--format", "json")[1])
        assert {key: info[key] for key in expected} == expected, name
    status, _, err = cli("info", data / "formats/soc-sign-bitcoinotc.csv.gz", "--weight", 3)
    assert status == 2
    assert "negative" in err


@pytest.mark.parametrize(
    "content",
    [
        *(f"1{mark}2\n2{mark}3\n3{mark}7\n" for mark in [" ", "\t", ",", ";", "|", ", ", " \t "]),
        "1 2\r2 3\r3 7",
        "1 2\r\n2\t3 \r\n\r\n  3 7 # last\r\n",
        "% one\n# two, three\n1,2\n\n,\n# again\n2,3\n3,7\n",
        "1,2,\n2,3,\n3,7,\n",
        '"1","2"\n"2","3"\n"3","7"\n',
        "src,dst\n1,2\n2,3\nsrc,dst\n3,7\n",
        "TARGET;Source\n2;1\n3;2\n7;3\n",
        "to from\n2 1\n3 2\n7 3\n",
        "id_2,id_1\n2,1\n3,2\n7,3\n",
        "id,user_a,user_b\n0,1,2\n1,2,3\n2,3,7\n",
        ",giver,taker\n0,1,2\n1,2,3\n2,3,7\n",
        "date,sender_id,recipient_id\n2020-01-01,1,2\n2020-01-02,2,3\n2020-01-03,3,7\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 7\n',
        "# target, source\n2,1\n3,2\n7,3\n",
        "Who talks to whom, 2020\n\nSource,Target\n1,2\n2,3\n3,7\n",
        "Calls from May to June\nfrom to\n1 2\n2 3\n3 7\n",
        "Export;;\n;;\nwho;whom;note\n1;2;a,b\n2;3;c\n3;7;\n",
        "My small network\n1 2\n2 3\n3 7\n",
        "Links from A to B\n1 2\n2 3\n3 7\n",
        "Karate club\n1 2 9\n2 3 9\n3 7 9\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,7\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,7\n',
        "id,friend_id,since\n1,2,2001\n2,3,2002\n3,7,2003\n",
        "created_at,user_id,friend_id\n5,1,2\n6,2,3\n9,3,7\n",
        "caller,callee,q1,q2\n1,2,4,5\n2,3,5,4\n3,7,4,4\n",
        "source_id,target_name,target_id\n1,b,2\n2,c,3\n3,g,7\n",
        "sep=;\n1;2\n2;3\n3;7\n",
        'src,dst,note\n1,2,"two\nlines"\n2,3\n3,7,x\n',
        "1 2 {}\n2 3 {'colour': 'red', 'size': 2}\n3 7 {}\n",
        "1 2\t1082008561\n2 3\t1082008562\n3 7\t1082008563\n",
        *(
            "1 2\n2 3\n3 7\n".encode(code)
            for code in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]
        ),
        *(
            pack(b"1 2\n2 3\n3 7\n")
            for pack in [gzip.compress, bz2.compress, lzma.compress, zipped]
        ),
    ],
    ids=lambda content: ascii(content) if isinstance(content, str) else ascii(content[:4]),
)
def test_spellings_of_one_graph(read, content):
    assert arcs_in(read(content, directed=True)) == {(1, 2): 1, (2, 3): 1, (3, 7): 1}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("src,dst,WEIGHT\na,c,0.5\nb,c,1.5\nd,c,0\n", {}),
        ("weight;from;to\n0,5;a;c\n1,5;b;c\n", {}),
        ('src,dst,weight\na,c,"0,5"\nb,c,"1,5"\n', {}),
        ('src,dst,weight\na,c,"$1,200.50"\nb,c,"$3,601.5"\n', {}),
        ('src,dst,weight\na,c,$400\nb,c,"$1,200"\n', {}),
        ("src;dst;weight\na;c;1 200,50 €\nb;c;3\xa0601,5 €\n", {}),
        ("src;dst;weight\na;c;1.200\nb;c;3.600,00\n", {}),
        ("a c 0,5\nb c 1,5\n", {"weight": 3}),
        ("a;c;0,5\nb;c;1,5\n", {"weight": "3"}),
        ("p,q,calls\na,c,1e-1\nb,c,3e-1\n", {"weight": "Calls"}),
        ("a c {'weight': 1, 'x': 'y'}\nb c {'weight': np.float64(3.0)}\n", {}),
        ("a c {'calls': 2}\nb c {'calls': 6}\n", {"weight": "calls"}),
        ("% asym posweighted\na c 1 99\nb c 3 99\n", {}),
        ("x,y,z\n1,c,a\n3,c,b\n", {"source": "z", "target": 2, "weight": "x"}),
    ],
)
def test_weights(read, content, options):
    assert arcs_in(read(content, directed=True, **options)) == {("a", "c"): 1, ("b", "c"): 3}


def test_an_unnamed_third_column_is_left_alone_with_a_notice(read, caplog):
    assert not read("1 2 5\n2 3 7\n").info.weighted
    assert "--weight 3" in caplog.text
    assert not read("src,dst,weight\n1,2,-5\n", weight="none").info.weighted


@pytest.mark.parametrize(
    "ids",
    [
        [2**53 + 1, 2**53, -(2**63), 2**63 - 1],
        [2**64 + 1, 5, 2**64],
        [-3, 0, 12],
        ["007", "7", "07"],
        ["0x10", "16", "1"],
        ["+5", "5", "-0", "0"],
        ["NA", "null", "nan", "None"],
        ["1.0", "1", "1e0"],
        ["Zoë", 'Al "Bo" Cy', "Pound, Ezra", " padded ", "#tag", "a\u2028b", "line\nbreak"],
    ],
)
def test_ids_come_back_exactly_in_every_format(write, cli, tmp_path, ids):
    def cell(node):
        plain = str(node).replace("-", "").replace("+", "").replace(".", "").isalnum()
        return str(node) if plain else '"' + node.replace('"', '""') + '"'

    path = write("src,dst\n" + "".join(f"{cell(ids[0])},{cell(node)}\n" for node in ids[1:]))
    assert sorted(sparkcg.select(path, k=len(ids), snapshots=1).seeds) == sorted(ids)
    for ending in ("txt", "csv", "json", "parquet"):
        seeds = tmp_path / f"seeds.{ending}"
        assert cli("select", path, "-k", len(ids), "--snapshots", 1, "-o", seeds)[0] == 0
        assert sparkcg.evaluate(path, seeds, model="constant:1").spread.mean == len(ids)


def test_encodings(read, caplog):
    text = "src,dst\nZoë,Œuvre\n"
    assert arcs_in(read(text.encode("cp1252"), directed=True)) == {("Zoë", "Œuvre"): 1}
    assert "--encoding" in caplog.text
    polish = read("src,dst\nŁódź,x\n".encode("cp1250"), encoding="cp1250", directed=True)
    assert arcs_in(polish) == {("Łódź", "x"): 1}


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("ann,bob\nbob,cy\ncy,dee\n", 3),
        ("ann bob\nbob cy\ncy 7\n7 8\n8 ann\n", 5),
        ("root,1\nroot,2\n1,3\n2,4\n", 4),
        ("3e5a1,ab12c\nab12c,77d01\n12345,67890\n12345,3e5a1\n", 4),
        ("go,to\nto,be\nfrom,to\nbe,go\n", 4),
        ("person,friend\nann,bob\nbob,cy\n", 2),
        ("node1,node2\nann,bob\nbob,cy\n", 2),
        ("user1,user2\nuser3,user4\nuser4,user5\n", 3),
        ("Ann Lee,Bob Ray\nBob Ray,Cy Young\n", 2),
        ("Pound, Ezra;Joyce, James\nJoyce, James;Eliot, Tom\n", 2),
        ("Ann Lee\tBob\nBob\tCy Young Jr\n", 2),
    ],
)
def test_a_header_among_names(read, content, edges):
    assert read(content).info.edges == edges


@pytest.mark.parametrize(
    ("content", "directed"),
    [
        ("1 2\n", False),
        ("# Directed graph: x.txt\n1 2\n", True),
        ("# Undirected graph: x.txt\n1 2\n", False),
        ("# directed by Ann\n1 2\n", False),
        ("% asym unweighted\n1 2\n", True),
        ("% sym unweighted\n1 2\n", False),
        ("Source,Target,Type\n1,2,Directed\n", True),
        ("Source,Target,Type\n1,2,friend\n", False),
    ],
)
def test_direction_is_the_flag_else_what_is_declared(read, content, directed):
    assert read(content).info.directed is directed
    assert read(content, directed=not directed).info.directed is not directed


def test_undirected_rows_of_a_mixed_file_go_both_ways(read):
    graph = read("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n")
    assert set(arcs_in(graph)) == {(1, 2), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    ("content", "options", "nodes", "rows", "warns"),
    [
        ("5 2\n1 2\n2 3\n", {}, 5, 2, False),
        ("5 2\n1 2\n2 3\n", {"header": False}, 4, 3, False),
        ("4 9\n0 1\n1 2\n2 3\n", {}, 4, 3, True),
        ("3 2\nann bob\nbob cy\n", {}, 3, 2, False),
        ("4 2\n1 2 0.5\n2 3 0.5\n", {"weight": 3}, 4, 2, False),
        ("4 4 2\n1 2\n2 3\n", {}, 4, 2, False),
        ("6 4\n10 1\n3 9\n9 10\n5 2\n", {}, 8, 5, False),
        ("3 1\n1 2\n2 3\n", {}, 3, 3, False),
        ("0 3\n0 1\n0 2\n1 2\n", {}, 4, 4, False),
        ("# Nodes: 6 Edges: 5\n0 1\n1 2\n", {}, 6, 2, True),
    ],
)
def test_count_lines(read, caplog, content, options, nodes, rows, warns):
    info = read(content, **options).info
    assert (info.nodes, info.rows, "declares" in caplog.text) == (nodes, rows, warns)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("src,dst,weight\n1,2,1\n\n2,3,-1\n", "line 4.*negative"),
        ("src,dst,weight\n1,2,1\n2,3,nan\n", "line 3"),
        ("src,dst,weight\n1,2,1\n2,3,\n", "line 3.*missing"),
        ("src,dst,weight\n1,2,1\n2,3\n", "line 3.*missing"),
        ("src,dst,weight\n1,2,1\n2,3,0,5\n", "line 3.*expected 3"),
        ('src,dst,weight\n1,2,"1,234"\n2,3,5\n', "line 2.*thousands"),
        ("1 2 {'weight': 1}\n2 3 {}\n", "line 2.*missing"),
        ('src,dst\n1,2\n"2,3\n3,4\n', "line 3.*quotes"),
        ("7\n1 2\n2 3\n", "line 1"),
        ("1\n2\n3\n", "two fields"),
        ("src,dst\n", "empty"),
        ("giver,taker\nann,bob\nbob,cy\ncy,ann\n", "header=True or header=False"),
        ("InvoiceID,Buyer,Seller\n91,1,2\n92,2,3\n", "source= and target="),
        ("person1,person2,from,to\nann,bob,2001,2005\n", "source= and target="),
        ("a -> b\nb -> c\n", "source=1, target=3"),
        ("A pp B\nB pp C\n", "source=1, target=3"),
        ("1: 2 3\n2: 3 4\n", "adjacency lists"),
        ("(1, 2)\n(2, 3)\n", "brackets"),
        ("10 20\n1 2\n2 3\n3 4\n4 5\n5 6\n", "header=False for an edge"),
        ("a|x,b|y\nb|y,c|z\n", "delimiter="),
        ("src,dst\n#a,#b\nc,#a\n", "quotes"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
        ("30 28\n" + as_text((n, n + 1) for n in range(29)), "header=False for an edge"),
        ("1000000000000 2\n0 1\n1 2\n", "limit"),
        ("# Nodes: 1000000000000 Edges: 1\n0 1\n", "limit"),
        ("1 2\n" + "9" * 2**21, "line 2.*1 MiB"),
        ("é,b\n".encode() + b"b,\xe9\n", "line 2.*encoding="),
        (gzip.compress(b"1 2\n" * 99)[:-9], "cut short"),
        (zipped(b"1 2\n", b"2 3\n"), "2 files"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        ('{"people": []}', "JSON"),
        ("src;dst;weight\n1;2;1,5\n2;3;2.5\n", "line 2.*thousands"),
        ("src;dst;weight\n1;2;$5\n2;3;€5\n", "one currency"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_read_safely_is_refused(read, content, message):
    with pytest.raises(sparkcg.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("src,dst\nAnn,bob\nann,cy\n", "look alike"),
        ("src,dst\n1,2\n2.0,3\n", "look alike"),
        ("src,dst,edge_weight\n1,2,3\n", "--weight edge_weight"),
        ("src,dst\n#N/A,2\n2,3\n", "skipped as comments"),
        (as_text((n, n + 1) for n in range(20)) + "three 3\n", "'three' is not"),
    ],
)
def test_likely_slips_get_a_warning(read, caplog, content, message):
    read(content)
    assert message in caplog.text


def test_a_file_that_expands_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 2**20)
    with pytest.raises(sparkcg.InputError, match="expands"):
        read(gzip.compress(b"1 2\n" * 2**20))


def test_one_line_says_how_the_graph_was_read(read, caplog):
    caplog.set_level(logging.INFO)
    read("src,dst,weight\n1,2,1\n2,1,1\n3,3,1\n2,4,0\n")
    (line,) = caplog.messages
    for fact in ("4 nodes", "1 edge", "undirected (", "column weight", "1 repeated", "1 self-loop"):
        assert fact in line
    assert "1 row of zero weight" in line


@pytest.mark.slow
def test_standard_input():
    assert run_json(*SPARKCG, "info", "-", input=as_text(social_rows(30)))["nodes"] == 30


@pytest.mark.parametrize(
    "content",
    ["0\n33\n", "\ufeff 0 \r\n\r\n# note\r\n33", "node\n0\n33\n", "why;ID\na;0\nb;33\n", "[0, 33]"],
)
def test_spellings_of_a_seeds_file(write, content):
    expected = sparkcg.evaluate("example:karate", [0, 33]).spread
    assert sparkcg.evaluate("example:karate", write(content)).spread == expected


PIECES = [
    *'012 ,;|\t\n\r"#%-.{}é\xa0',
    "\n",
    "\n",
    "17",
    "src",
    "dst",
    "weight",
    "Type",
    "{'weight': ",
]
STARTS = [
    *["", "", "", "src,dst,weight\n", "3 2\n", "% sym weighted\n", "*Vertices 3\n*Arcs\n"],
    *["%%MatrixMarket matrix coordinate real general\n", "graph [", "<graphml>", "sep=", "PK\3\4"],
]
TEXT = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


@pytest.mark.slow
@settings(max_examples=3000)
@given(st.sampled_from(STARTS), st.one_of(st.binary(), TEXT.map(str.encode), TEXT.map(str.encode)))
def test_any_bytes_give_a_graph_or_our_error(tmp_path_factory, start, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(start.encode() + content)
    try:
        outcome = sparkcg.read_graph(path)
    except sparkcg.SparkCGError as error:
        outcome = error
    assert isinstance(outcome, sparkcg.Graph | sparkcg.InputError)


CELL = st.sampled_from(["1", "22", "a", "é", " 3", "4 ", "", "b c", "\t5", "x\x0b"])
QUOTED = st.sampled_from(['"q"', '"r s"', '"t,u"', '""', '" v"', 'w"x"', '"y""z"', '"7\n8"', '"9'])
CELL = st.one_of(CELL, CELL, QUOTED)


@settings(max_examples=500)
@given(st.lists(st.tuples(CELL, CELL, CELL), max_size=4), st.sampled_from(" \t,"), st.data())
def test_the_fast_path_reads_what_the_careful_one_does(rows, delimiter, data):
    ending = data.draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"]))
    text = "".join(delimiter.join(row) + ending for row in rows).encode()
    body = Body(Content("text", lambda: iter([text]), len(text)), delimiter, 1, 3, 3)
    if fast := columns_if_regular(text, delimiter, 3, [0, 1], None):
        careful = body.row_by_row(Block(1, text), [0, 1], iter([]))
        assert [column.to_pylist() for column in fast] == [column.to_pylist() for column in careful]

"""With batches of a few rows, small inputs take the ways that a billion rows take."""

import errno
import gzip
import hashlib
import json
import random
import sys
import tempfile
import threading
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import arcs_in, as_text, run, social_rows

import sparkcg
import sparkcg.readers.formats
import sparkcg.readers.sources.parquet
from sparkcg.games.identity import digest
from sparkcg.graph import csr_of
from sparkcg.ids import Ids
from sparkcg.readers.building import csr
from sparkcg.readers.building.codes import Coder
from sparkcg.readers.spool import Spool
from sparkcg.support.parallel import ahead

TINY = {"PIECE": 64, "BATCH": 7, "RUN": 8, "STRIDE": 2, "IN_MEMORY": 100, "FEW": 10}


@pytest.fixture
def tiny(monkeypatch, tmp_path):
    """Gives a function that lists the temporary files that are left."""
    for name, module in list(sys.modules.items()):
        for size in TINY if name.startswith("sparkcg.readers.") else ():
            if hasattr(module, size):
                monkeypatch.setattr(module, size, TINY[size])
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    make, made = tempfile.TemporaryFile, []
    monkeypatch.setattr(
        tempfile, "TemporaryFile", lambda **how: made.append(make(**how)) or made[-1]
    )
    return lambda: [
        *(file for file in made if not file.closed),
        *(set(folder.iterdir()) - set(folder.glob("sparkcg-*"))),  # a first compile's, which stays
    ]


def plain_arcs(rows, directed, duplicates):
    arcs = Counter()
    for u, v, *weight in rows:
        for arc in [(u, v)] if directed else [(u, v), (v, u)]:
            add = int.__add__ if duplicates == "sum" else max
            arcs[arc] = add(arcs[arc], weight[0] if weight else 1)
    return {(u, v): weight for (u, v), weight in arcs.items() if u != v and weight}


SPELLINGS = {
    "dense": int,
    "gaps": lambda n: 3 * n + 1,
    "far apart": lambda n: (n - 20) * 10**15,
    "beyond 64 bits": lambda n: n * 10**18,
    "text": lambda n: f"{'é' * (n % 3)}user-number-{n}"[: 5 + n] + f"_{n}",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("directed", "duplicates"), [(True, "sum"), (False, "sum"), (False, "once")]
)
def test_batches_add_up_to_the_graph(tiny, write, spelling, weighted, directed, duplicates):
    draw, spell = random.Random(1), SPELLINGS[spelling]
    rows = [
        (spell(int(40 * draw.random() ** 3)), spell(draw.randrange(40)), draw.randrange(4))[
            : 2 + weighted
        ]
        for _ in range(200)
    ]
    text = ("src dst weight\n" if weighted else "") + as_text(rows)
    graph = sparkcg.read_graph(write(text), directed=directed, duplicates=duplicates)
    expected, found = plain_arcs(rows, directed, duplicates), csr_of(graph)
    assert arcs_in(graph) == expected
    ids = sorted({node for row in rows for node in row[:2]})
    assert found.ids.of(range(len(ids))) == ids
    assert found.ids.find_all([*ids, "nobody", 10**30]).tolist() == [*range(len(ids)), -1, -1]
    into = [sum(weight for (_, v), weight in expected.items() if v == node) for node in ids]
    assert found.totals.tolist() == into
    assert (graph.info.rows, graph.info.self_loops) == (200, sum(row[0] == row[1] for row in rows))
    assert tiny() == []


def test_rounded_weights_do_not_depend_on_the_batches(request, tmp_path):
    frame = pd.DataFrame(social_rows(60, weighted=True), columns=["src", "dst", "weight"])
    whole = csr_of(sparkcg.read_graph(frame))
    request.getfixturevalue("tiny")
    frame.to_parquet(tmp_path / "edges")
    for source in (frame, tmp_path / "edges"):
        batched = csr_of(sparkcg.read_graph(source))
        for name in ("offsets", "targets", "weights", "totals", "units"):
            assert np.array_equal(getattr(batched, name), getattr(whole, name))


@pytest.mark.parametrize(("repeats", "targets", "weights"), [(2, 10, [1]), (3, 8, [4] + [1] * 7)])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_few_repeats_need_no_weights(tiny, repeats, targets, weights, weighted):
    rows = [(0, 1)] * repeats + [(0, n) for n in range(1, 9)]
    found = csr_of(sparkcg.read_graph([(*row, 0.5)[: 2 + weighted] for row in rows], directed=True))
    assert (len(found.targets), found.weights.tolist()) == (targets, weights)


def test_one_late_word_makes_all_ids_text(tiny, write):
    graph = sparkcg.read_graph(write(as_text((n, n + 1) for n in range(50)) + "50 007\n"))
    assert csr_of(graph).ids.of(range(52)) == sorted([*map(str, range(51)), "007"])
    assert graph.info.edges == 51


FILLER = "".join(f"{n},{n + 1},1,Directed\n" for n in range(40))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,2,-1,Directed", "line 44: the weight -1 is negative"),
        ('1,2,"1,234",Directed', "line 44: the comma"),
        ("1,,1,Directed\n1,2,-1,Directed", "line 45: the weight -1 is negative"),
        ("1,2,1,Directed,9", "line 44: expected 4"),
        ("1,2,1,Sideways", "line 44: Type"),
        ('1,"2,1,Directed', "line 44: its quotes"),
    ],
)
def test_a_late_fault_has_its_line_and_leaves_nothing(tiny, write, ending, row, message):
    text = f"src,dst,weight,Type\n{FILLER}# note\n\n{row}\n{FILLER}".replace("\n", ending)
    with pytest.raises(sparkcg.InputError, match=message) as kept:
        sparkcg.read_graph(write(gzip.compress(text.encode())))
    assert (tiny(), kept.type) == ([], sparkcg.InputError)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_quotes_and_letters_may_straddle_pieces(tiny, write, encoding):
    names = [f"{'é' * n}\n{n}" for n in range(1, 50)]
    text = "src,dst\n" + "hub,x\n" * 20 + "".join(f'hub,"{name}"\n' for name in names)
    graph = sparkcg.read_graph(write(text.encode(encoding)), directed=True)
    assert arcs_in(graph) == {("hub", "x"): 20} | {("hub", name): 1 for name in names}


def test_a_count_line_and_a_late_bad_byte(tiny, write):
    rows = as_text((n, n + 1, n + 1) for n in range(1, 41))
    graph = sparkcg.read_graph(write(f"50 50 40\n{rows}"), weight=3, directed=True)
    assert (graph.info.nodes, arcs_in(graph)) == (50, {(n, n + 1): n + 1 for n in range(1, 41)})
    with pytest.raises(sparkcg.InputError, match="line 42: not valid utf-8"):
        sparkcg.read_graph(write(f"é 1 1\n{rows}".encode() + b"\xe9 1 1\n"))


def test_ctrl_c_leaves_nothing(tiny, write, monkeypatch):
    def interrupt(*_, **__):
        assert tiny()
        raise KeyboardInterrupt

    monkeypatch.setattr(csr, "_block", interrupt)
    with pytest.raises(KeyboardInterrupt) as kept:
        sparkcg.read_graph(write(as_text(social_rows(50))))
    assert (tiny(), kept.type) == ([], KeyboardInterrupt)


def test_abandoned_work_is_not_waited_for():
    release, waited = threading.Event(), []
    results = ahead(lambda n: n and waited.append(release.wait(30)), range(9))
    next(results)
    results.close()
    assert not waited
    release.set()


def test_a_full_disk_is_named(tiny, write, monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(sparkcg.SparkCGError, match=r"temporary: No space left.*TMPDIR"):
        sparkcg.read_graph(write(as_text(social_rows(50))))


def test_the_hash_table_tells_apart_texts_with_one_hash(tiny):
    # Among this many, some share all 32 bits.
    texts = pa.array(["", *(f"{n:x}{'-' * (n % 19)}" for n in range(300_000))], pa.large_string())
    coder, codes = Coder(texts.type), Spool()
    for batch in (texts[:20], texts[10:], texts):
        coder.add(batch, codes)
    assert coder.finish().equals(texts)
    assert np.array_equal(codes[:], np.r_[:20, 10 : len(texts), : len(texts)])


@pytest.mark.parametrize("last", ["z", 'q"', "é", "\U0001f600", "\x7f", "a\\b"])
def test_the_digest_of_text_ids_is_that_of_their_json(last):
    texts = [*map(str, range(70_000)), last]
    expected = hashlib.sha256(f"{len(texts)}:{json.dumps(texts)}".encode()).hexdigest()
    for values in (pa.array(texts, pa.large_string()), np.array(texts, object)):
        assert digest([Ids(values)]) == expected


def test_a_small_file_loads_no_kernel(write):
    path = write("src,dst\nann,bob\n")
    program = f"import sparkcg, sys; sparkcg.info({str(path)!r}); print(*sys.modules)"
    loaded = run(sys.executable, "-c", program).stdout.split()
    assert "sparkcg.readers.building.codes" in loaded
    assert "sparkcg.kernels.interning" not in loaded


def write_partitioned(folder, sources):
    for source in sources:
        (folder / f"src={source}").mkdir(parents=True)
        part = pa.table({"ts": [100, 101], "dst": [7, 8]})
        pq.write_table(part, folder / f"src={source}" / "part-0.parquet")
    return folder


@pytest.mark.parametrize(
    ("folders", "sources"), [([1, 2], [1, 2]), ([1], [1]), (["007", "a%2Fb"], ["007", "a/b"])]
)
def test_a_partitioned_folder_keeps_its_column(tmp_path, folders, sources):
    graph = sparkcg.read_graph(write_partitioned(tmp_path, folders), directed=True)
    assert set(arcs_in(graph)) == {(u, type(u)(v)) for u in sources for v in (7, 8)}


def test_folders_that_are_not_one_table(tmp_path, caplog):
    sparkcg.read_graph(write_partitioned(tmp_path / "a", [1, "__HIVE_DEFAULT_PARTITION__"]))
    assert "Dropped 2 rows with a blank end" in caplog.text
    pq.write_table(
        pa.table({"dst": [1]}), write_partitioned(tmp_path / "b", [1]) / "src=1/z.parquet"
    )
    with pytest.raises(sparkcg.InputError, match=r"z\.parquet has other columns"):
        sparkcg.read_graph(tmp_path / "b")
    (tmp_path / "c/day=1").mkdir(parents=True)
    (tmp_path / "c/day=1/part-0.csv").write_text("1,2\n")
    assert sparkcg.info(tmp_path / "c").edges == 1
    assert "the column day" in caplog.text


@pytest.mark.spark
@pytest.mark.long
def test_partitions_and_a_delta_log_on_spark(spark, tmp_path):
    folder = write_partitioned(tmp_path, [1, 2])
    for source in (folder, folder.as_uri()):
        graph = sparkcg.read_graph(source, spark=spark, directed=True)
        assert set(arcs_in(graph)) == {(1, 7), (1, 8), (2, 7), (2, 8)}
    (folder / "_delta_log").mkdir()
    (folder / "_delta_log/00000000000000000000.json").write_text("{}\n")
    (folder / "deletion_vector_1.bin").write_bytes(b"\1")
    with pytest.raises(sparkcg.InputError, match="needs Spark"):
        sparkcg.read_graph(folder)
    for source in (folder, folder.as_uri()):  # this session has no Delta, so it says that
        with pytest.raises(sparkcg.InputError, match="data source: delta"):
            sparkcg.read_graph(source, spark=spark)


@pytest.mark.spark
@pytest.mark.long
def test_a_dataframe_comes_in_small_partitions_and_in_order(spark, monkeypatch):
    monkeypatch.setattr("sparkcg.engines.spark.private._PARTITION_BYTES", 1)
    rows = spark.range(45_000, numPartitions=2)
    frame = rows.selectExpr("concat('n', id) AS src", "'hub' AS dst", "44000 - id AS weight")
    graph = sparkcg.read_graph(frame, weight="none", directed=True)
    assert arcs_in(graph) == {(f"n{n}", "hub"): 1 for n in range(45_000)}
    with pytest.raises(sparkcg.InputError, match=r"row 44002 \(n44001 to hub\).*999 rows"):
        sparkcg.read_graph(frame)
    with pytest.raises(sparkcg.InputError, match="empty"):
        sparkcg.read_graph(frame.where("weight > 50000"))

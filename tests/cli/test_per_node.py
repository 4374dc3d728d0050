import pyarrow.parquet as pq
import pytest

import sparkcg
from sparkcg.results.saving import per_node
from sparkcg.support import files

IDS = {
    "integers": [5, -1, 7, 2**62, 0],
    "beyond 64 bits": [5, -1, 7, 2**70, 0],
    "text": ["Zoë", 'a "b"', "c,d", "e\nf", "back\\slash"],
    "text that needs all in quotes": ["a", " b", "#c", "d,e", "f\xa0"],
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(per_node, "_BATCH", 2)
    monkeypatch.setattr(per_node, "_FRAME_BYTES", 60)


def job_and_rows(write, ids):
    a, b, c, d, e = ('"' + str(node).replace('"', '""') + '"' for node in ids)
    graph = write(f"src,dst\n{a},{b}\n{c},{b}\n{b},{d}\n{e},{d}\n{a},{d}\n")
    seeds = write(f"node\n{a}\n", "seeds")
    frame = sparkcg.evaluate(graph, seeds, directed=True, simulations=70, per_node=True).per_node
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    assert sorted(frame.node) == sorted(ids)
    return ["evaluate", graph, "--seeds", seeds, "--directed", "--simulations", 70], rows


@pytest.mark.parametrize("kind", IDS)
def test_columns_are_written_as_rows_would_be(cli, write, tmp_path, kind):
    job, rows = job_and_rows(write, IDS[kind])
    for ending in ("csv", "json", "parquet"):
        assert cli(*job, "--per-node", tmp_path / f"each.{ending}")[0] == 0
    assert (tmp_path / "each.csv").read_bytes().decode() == files.as_csv(rows)
    assert (tmp_path / "each.json").read_bytes().decode() == files.as_json(rows)
    node = "int64" if all(isinstance(n, int) and n < 2**63 for n in IDS[kind]) else "string"
    types = {"node": node, "probability": "double", "mean_step": "double"}
    expected = pq.read_table(write(files.as_parquet(rows, types), "expected"))
    assert pq.read_table(tmp_path / "each.parquet").equals(expected)


def test_a_table_needs_spark(cli, write):
    status, _, err = cli(*job_and_rows(write, IDS["text"])[0], "--per-node", "table:each")
    assert (status, "needs Spark" in err) == (2, True)


@pytest.mark.spark
@pytest.mark.long
def test_spark_writes_a_table_or_parquet(spark, cli, write, tmp_path):
    job, rows = job_and_rows(write, IDS["integers"])
    job += ["--master", "local[2]", "--per-node"]
    assert cli(*job, (tmp_path / "each").as_uri())[0] == 0
    stored = pq.read_table(tmp_path / "each").sort_by("node")
    assert stored.to_pylist() == rows

    job, rows = job_and_rows(write, IDS["text"])
    job += ["--master", "local[2]", "--per-node", "table:each"]
    spark.sql("SELECT 1 AS rank, 2 AS node, 3.0 AS gain").write.saveAsTable("each")
    status, _, err = cli(*job)
    assert (status, "--overwrite" in err) == (2, True)
    assert cli(*job, "--overwrite")[0] == 0
    assert [row.asDict() for row in spark.table("each").orderBy("node").collect()] == rows

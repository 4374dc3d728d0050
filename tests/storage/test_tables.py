"""`-o table:NAME` on a real catalog."""

import pytest

from sparkcg.cli import per_node
from sparkcg.cli.output.by_spark import TableOutput

pytestmark = [pytest.mark.spark, pytest.mark.long]

ON_SPARK = ["--master", "local[2]", "--overwrite"]


@pytest.fixture
def schema(spark):
    spark.sql("CREATE DATABASE shop")
    spark.sql("SELECT 1 AS src, 2 AS dst").write.saveAsTable("shop.ties")
    spark.sql("SELECT 1 AS rank, 1 AS node, 2.0 AS gain").write.saveAsTable("shop.seeds")
    yield lambda: {
        table.name: spark.table(f"shop.{table.name}").collect()
        for table in spark.catalog.listTables("shop")
        if not table.isTemporary
    }
    spark.sql("DROP DATABASE shop CASCADE")


def test_only_an_earlier_result_that_is_no_input_is_replaced(spark, cli, schema, write):
    spark.sql("CREATE VIEW shop.latest AS SELECT * FROM shop.seeds")
    folder = spark.table("shop.seeds").inputFiles()[0].rpartition("/")[0]
    seeds, before = write("1\n"), schema()
    for graph, source, target, message in [
        ("example:karate", seeds, "table:shop.ties", "columns are src, dst"),
        ("table:shop.ties", seeds, "table:SHOP.`ties`", "GRAPH"),
        ("example:karate", "table:spark_catalog.shop.seeds", "table:shop.seeds", "--seeds"),
        ("example:karate", "table:shop.latest", "table:shop.seeds", "--seeds"),
        ("example:karate", folder, "table:shop.seeds", "--seeds"),
        ("example:karate", "table:shop.seeds", folder, "--seeds"),
        ("example:karate", f"{folder}/part-*", folder, "--seeds"),
        ("example:karate", seeds, "table:shop.latest", "view"),
        ("example:karate", seeds, "table:nowhere.seeds", "nowhere"),
    ]:
        status, _, err = cli("evaluate", graph, "--seeds", source, "-o", target, *ON_SPARK)
        assert (status, message in err, "nodes and" in err) == (2, True, False), err
    assert schema() == before


def test_a_failure_among_the_parts_leaves_the_old_table(spark, cli, schema, write, monkeypatch):
    job = ["evaluate", "example:karate", "--seeds", write("1\n"), "--simulations", 5]
    job += ["--per-node", "table:shop.seeds", *ON_SPARK]
    before, frames = schema(), per_node.PerNodeWriter.frames

    def with_a_bad_last_part(writer, session):
        yield from frames(writer, session)
        yield session.sql("SELECT long(raise_error('lost')) node, 1d probability, 1d mean_step")

    with monkeypatch.context() as patched:
        patched.setattr(per_node.PerNodeWriter, "frames", with_a_bad_last_part)
        assert (cli(*job)[0], schema()) == (2, before)
    assert cli(*job)[0] == 0
    assert {name: len(rows) for name, rows in schema().items()} == {"ties": 1, "seeds": 34}


def test_a_swap_that_was_cut_short_is_undone(spark, schema):
    before = schema()
    spark.sql("ALTER TABLE shop.seeds RENAME TO shop.seeds_sparkcg_old")
    TableOutput(spark, "table:shop.seeds", overwrite=True)
    assert schema() == before

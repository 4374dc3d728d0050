"""`-o table:NAME` and `save` on a real catalog."""

import pickle

import pytest
from helpers import contents_of

import sparkcg
from sparkcg.results.saving import per_node
from sparkcg.results.saving.tables import TableOutput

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


def test_a_table_that_a_killed_run_left_empty_gets_its_rows_back(spark, schema):
    before = schema()
    spark.table("shop.seeds").write.saveAsTable("shop.seeds_sparkcg_old")
    spark.sql("TRUNCATE TABLE shop.seeds")
    TableOutput(spark, "table:shop.seeds", overwrite=True)
    assert schema() == before


@pytest.mark.parametrize("node", ["long", "string"])
def test_a_failure_while_the_rows_are_replaced_leaves_the_old_ones(spark, schema, node):
    class Failing:
        to_pandas = None

        def to_spark(self, session):
            rows = session.range(1)
            return rows.selectExpr("id rank", f"{node}(raise_error('lost')) node", "1d gain")

    sparkcg.select("example:karate", k=2).save("table:shop.seeds", overwrite=True, spark=spark)
    before = schema()
    with pytest.raises(sparkcg.InputError):
        TableOutput(spark, "table:shop.seeds", overwrite=True).write(Failing())
    assert schema() == before


def definition_of(spark, table):
    return spark.sql(f"SHOW CREATE TABLE {table}").collect()[0][0].partition("USING")[2]


def test_an_external_table_keeps_its_format_and_its_place(spark, schema, tmp_path):
    place = tmp_path / "my seeds"
    columns = "(rank long, node long, gain double)"
    spark.sql(f"CREATE TABLE shop.kept {columns} USING orc COMMENT 'mine' LOCATION '{place}'")
    before = definition_of(spark, "shop.kept")
    for graph in ("example:karate", "example:karate", "example:lesmis"):  # the last has text ids
        best = sparkcg.select(graph, k=2, snapshots=5)
        best.save("table:spark_catalog.shop.kept", overwrite=True, spark=spark)
        assert [row.node for row in spark.read.orc(str(place)).collect()] == best.seeds
        assert definition_of(spark, "shop.kept") == before
    assert set(schema()) == {"ties", "seeds", "kept"}


def test_a_table_whose_layout_cannot_stay_is_refused_before_the_work(spark, cli, schema, tmp_path):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/plan.txt").write_text("precious")
    columns = "(rank long, node long, gain double) USING parquet"
    spark.sql(f"CREATE TABLE shop.split {columns} PARTITIONED BY (rank)")
    spark.sql(f"CREATE TABLE shop.above {columns} LOCATION '{tmp_path}'")
    for table, message in [("split", "partitioned"), ("above", "holds folders")]:
        status, _, err = cli("select", "example:karate", "-o", f"table:shop.{table}", *ON_SPARK)
        assert (status, message in err, "nodes and" in err) == (2, True, False), err
    assert contents_of(tmp_path) == {"notes": None, "notes/plan.txt": b"precious"}


def test_a_result_keeps_the_session_that_it_came_from(spark, schema):
    ties = spark.createDataFrame([("ann", "bob"), ("bob", "cy"), ("dee", "eve")], ["src", "dst"])
    few = {"snapshots": 5, "simulations": 20}
    best = sparkcg.select(ties, k=1, **few)
    people = sparkcg.evaluate(ties, best, per_node=True, simulations=20)
    compared = sparkcg.compare(ties, k=2, algorithm=["greedy++", "random"], **few)
    for result, rows in [
        (best, best.to_pandas()),
        (people, people.per_node),
        (compared, compared.to_pandas()),
    ]:
        expected = sorted(map(tuple, rows.astype(object).where(rows.notna(), None).to_numpy()))
        assert result.to_spark().columns == list(rows.columns)
        assert sorted(map(tuple, result.to_spark().collect())) == expected
        with pytest.raises(sparkcg.InputError, match="overwrite=True"):
            result.save("table:shop.seeds")
        with pytest.raises(sparkcg.InputError, match="columns are src, dst"):
            result.save("table:shop.ties", overwrite=True)
        result.save("table:shop.seeds", overwrite=True)
        assert sorted(map(tuple, schema()["seeds"])) == expected

    unpickled = pickle.loads(pickle.dumps(best))
    assert unpickled == best
    with pytest.raises(sparkcg.InputError, match="Give spark="):
        unpickled.to_spark()

"""What Spark itself writes and holds."""

import pandas as pd
import pyarrow as pa
import pytest
from helpers import arcs_in, assert_times_are_in_the_sessions_zone

import sparkcg
from sparkcg.storage.hadoop import HadoopPlace

ROWS = [(1, 3), (2, 3), (3, 4), (4, 5)]
ARCS = dict.fromkeys(ROWS, 1)


@pytest.fixture
def ties(spark):
    return spark.createDataFrame(ROWS, "src long, dst long").repartition(2)


@pytest.mark.spark
@pytest.mark.long
@pytest.mark.parametrize("codec", ["snappy", "lz4", "deflate"])
def test_csv_in_a_codec_of_hadoops(spark, ties, tmp_path, monkeypatch, codec):
    folder = tmp_path / "ties"
    ties.write.csv(str(folder), header=True, compression=codec)
    with pytest.raises(sparkcg.InputError, match=r"needs Spark.*Snappy, LZ4 or deflate"):
        sparkcg.read_graph(folder)
    for source in (folder, folder.as_uri()):
        assert arcs_in(sparkcg.read_graph(source, spark=spark, directed=True)) == ARCS
    parts = [sparkcg.info(part, spark=spark).rows for part in folder.glob("part-*")]
    assert sum(parts) == len(ROWS)
    monkeypatch.setattr("sparkcg.readers.sources.remote._LARGEST_CELL", 8)
    assert arcs_in(sparkcg.read_graph(folder, spark=spark, directed=True)) == ARCS


def test_zstandard_needs_no_spark(read):
    packed = pa.compress(b"src,dst\n1,3\n2,3\n3,4\n4,5\n", "zstd", asbytes=True)
    assert arcs_in(read(packed, directed=True)) == ARCS
    with pytest.raises(sparkcg.InputError, match="cut short"):
        read(packed[:-4])


def test_parquet_that_is_named_after_its_codec_needs_no_spark(tmp_path):
    pd.DataFrame(ROWS, columns=["src", "dst"]).to_parquet(tmp_path / "ties.parquet.snappy")
    assert arcs_in(sparkcg.read_graph(tmp_path / "ties.parquet.snappy", directed=True)) == ARCS


@pytest.mark.spark
@pytest.mark.long
def test_csv_that_is_partitioned_by_a_timestamp(spark, ties, tmp_path):
    dated = ties.selectExpr("*", "timestamp_seconds(3600 * src) AS at")
    dated.write.partitionBy("at").csv(str(tmp_path / "ties"), header=True)
    assert all("%3A" in folder.name for folder in (tmp_path / "ties").glob("at=*"))
    graph = sparkcg.read_graph((tmp_path / "ties").as_uri(), spark=spark, directed=True)
    assert arcs_in(graph) == ARCS


@pytest.mark.spark
@pytest.mark.long
def test_times_are_in_the_sessions_zone(spark):
    assert_times_are_in_the_sessions_zone(spark)


def test_a_zone_that_only_java_knows_is_named():
    history = pa.table({"id": [0, 1], "time": pa.array([0, 10**6], pa.timestamp("s", "GMT+8"))})
    with pytest.raises(sparkcg.InputError, match=r"zone GMT\+8"):
        sparkcg.fit("example:karate", history, period="1d")


@pytest.mark.spark
@pytest.mark.long
def test_spark_reads_what_hadoop_alone_may_not(spark, write, tmp_path, monkeypatch):
    def without_credentials(place):
        raise sparkcg.InputError(f"Spark cannot use {place}: access denied")

    write("src,dst\n1,3\n2,3\n3,4\n4,5\n", "ties.csv")
    monkeypatch.setattr(HadoopPlace, "status", without_credentials)
    link = "fs.viewfs.mounttable.lake.link./raw"
    spark.conf.set(link, tmp_path.as_uri())
    try:
        graph = sparkcg.read_graph("viewfs://lake/raw/ties.csv", spark=spark, directed=True)
    finally:
        spark.conf.unset(link)
    assert arcs_in(graph) == ARCS

"""Reading, writing and replacing on a real HDFS."""

import json
import tomllib

import pytest
from helpers import ROOT, answer, as_text, run_json, social_rows

import sparkcg

pytestmark = [pytest.mark.spark, pytest.mark.cluster, pytest.mark.slow]

ROWS = social_rows(60)
QUICK = ["-k", 2, "--snapshots", 5]
EXPECTED = {"k": 2, "snapshots": 5}


@pytest.fixture
def home(hadoop, tmp_path):
    """A folder on HDFS for one test, with a graph in data/edges."""
    folder = f"/{tmp_path.name}"
    hadoop.write(f"{folder}/data/edges/part-0.txt", as_text(ROWS).encode())
    return folder


@pytest.fixture
def url(hadoop, home):
    return hadoop.url + home


@pytest.fixture
def on_spark(spark, cli):
    return lambda *arguments: cli(*arguments, "--master", "local[2]")


def test_overwrite_spares_inputs_and_strangers(hadoop, home, url, on_spark):
    hadoop.write(f"{home}/notes/plan.txt", b"precious")
    hadoop.write(f"{home}/notes/comparison.csv", b"precious")
    by_other_name = url.replace("localhost", "127.0.0.1")
    assert by_other_name != url
    before = hadoop.contents_of(home)
    select = ["select", f"{url}/data/edges", "--overwrite", "-o"]
    for job, message in [
        ([*select, f"{url}/data"], "GRAPH"),
        ([*select, f"{url}/notes/../data/edges/"], "GRAPH"),
        ([*select, f"{by_other_name}/data/edges/part-0.txt"], "GRAPH"),
        (["select", f"{url}/data/edges/part-*", *select[2:], f"{url}/data/edges"], "GRAPH"),
        ([*select, f"{url}/notes"], "not an earlier result"),
        ([*select, f"{url}/notes/plan.txt/seeds.json"], "not a directory"),
        (["select", f"{url}/data/edges", "-o", f"{url}/notes/comparison.csv"], "--overwrite"),
        (["convert", f"{url}/data/edges", "-o", f"{url}/notes/plan.txt"], "no stored graph"),
        (["compare", f"{url}/data/edges", "-o", f"{url}/notes"], "not an earlier result"),
    ]:
        status, _, err = on_spark(*job)
        assert (status, message in err, "nodes and" in err) == (2, True, False), err
    assert hadoop.contents_of(home) == before


@pytest.mark.parametrize("name", ["seeds", "seeds.json", "seeds.csv", "a [b] é%20"])
def test_a_result_is_replaced_and_reads_back_as_seeds(hadoop, home, url, on_spark, spark, name):
    job = ["select", f"{url}/data/edges", *QUICK, "-o", f"{url}/out/{name}", "--overwrite"]
    assert on_spark(*job, "-k", 1)[0] == 0
    assert on_spark(*job)[0] == 0
    files = [f"{name}/_SUCCESS", f"{name}/part-00000.parquet"] if "." not in name else [name]
    assert list(hadoop.contents_of(f"{home}/out")) == [f"{home}/out/{file}" for file in files]
    judged = sparkcg.evaluate(ROWS, f"{url}/out/{name}", spark=spark, simulations=50)
    assert judged.spread == sparkcg.select(ROWS, **EXPECTED, simulations=50).spread


def test_a_swap_that_was_cut_short_is_undone(hadoop, home, url, on_spark):
    job = ["info", "example:karate", "-o", f"{url}/facts"]
    assert on_spark(*job)[0] == 0
    before = hadoop.contents_of(home)
    hadoop.rename(f"{home}/facts", f"{home}/.facts.sparkcg-old")
    assert "put back" in on_spark(*job)[2]
    assert hadoop.contents_of(home) == before


def test_the_library_saves_and_resumes(hadoop, home, url, spark, caplog):
    caplog.set_level("INFO", "sparkcg")
    sparkcg.read_graph(ROWS).save(f"{url}/graph.arrow", spark=spark)
    options = {"snapshots": 5, "checkpoint": f"{url}/rounds.npz", "spark": spark}
    sparkcg.select(f"{url}/graph.arrow", k=1, **options)
    best = sparkcg.select(f"{url}/graph.arrow", k=2, **options)
    assert "after round 1" in caplog.text
    assert answer(best) == answer(sparkcg.select(ROWS, **EXPECTED))

    comparison = sparkcg.compare(ROWS, k=1, algorithm="random", simulations=2)
    assert comparison.save(f"{url}/report", spark=spark) == f"{url}/report/report.html"
    assert json.loads(hadoop.read(f"{home}/report/comparison.json")) == comparison.to_dict()


def test_fit_reads_its_history_and_writes_its_page(hadoop, home, url, on_spark):
    hadoop.write(f"{home}/history.csv", (ROOT / "sparkcg/readers/lesmis_history.csv").read_bytes())
    job = ["fit", "example:lesmis", "--history", f"{url}/history.csv", "-o", f"{url}/fit"]
    assert on_spark(*job)[0] == 0
    expected = sparkcg.fit("example:lesmis", "example:lesmis").to_dict()["exponent"]
    assert json.loads(hadoop.read(f"{home}/fit/fit.json"))["exponent"] == expected
    assert b"<html" in hadoop.read(f"{home}/fit/fit.html")


def test_a_path_that_is_not_here_is_on_the_default_file_system(hadoop, home, write, start_spark):
    start_spark(None)
    settings = "k = 2\nsnapshots = 5\nrng = 7\n"
    nodes = write("id,candidate\n" + "".join(f"{n},{n % 2}\n" for n in range(60)), "nodes.csv")
    hadoop.write(f"{home}/select.toml", settings.encode())
    hadoop.write(f"{home}/nodes.csv", nodes.read_bytes())
    result = run_json(
        *("spark-submit", "--master", "local[2]", ROOT / "jobs/select_seeds.py"),
        *(f"{home}/data/edges", "--nodes", f"{home}/nodes.csv"),
        *("--config", f"hdfs://{home}/select.toml"),
        env=hadoop.environment,
    )
    expected = sparkcg.select(ROWS, nodes=nodes, **tomllib.loads(settings))
    assert result["seeds"] == expected.to_dict()["seeds"]

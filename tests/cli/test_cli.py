import json
import os
import signal
import subprocess
import sys

import pytest
from helpers import ROOT, SPARKCG, run

import sparkcg

KARATE = ("select", "example:karate", "-k", 2, "--snapshots", 50)


def test_select_json_has_the_documented_keys(cli):
    status, out, err = cli(*KARATE, "--format", "json")
    result = json.loads(out)
    assert (status, result["format_version"], result["engine"]) == (0, 1, "local")
    assert (result["algorithm"], result["model"], result["rng"]) == ("greedy++", "linear", 0)
    assert (result["snapshots"], result["spark_jobs"]) == (50, 0)
    assert set(result["seconds"]) >= {"startup", "read", "select", "evaluate"}
    assert set(result["spread"]) == {"mean", "stderr", "simulations"}
    best = sparkcg.select("example:karate", k=2, snapshots=50)
    assert result["seeds"] == best.to_pandas().to_dict("records")
    assert result["graph"]["nodes"] == 34
    assert "34 nodes" in err


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("NetHEPT.txt", (15233, 31376, 58891, 39, False)),
        ("NetPHY.txt", (37154, 174161, 231507, 0, False)),
        ("GrQc.txt", (5242, 14484, 14496, 12, False)),
        ("soc-Epinions1.txt.gz", (75879, 508837, 508837, 0, True)),
    ],
)
def test_info_on_the_papers_graphs(cli, data, name, expected):
    _, out, err = cli("info", data / "paper" / name, "--format", "json")
    info = json.loads(out)
    assert (
        tuple(info[key] for key in ("nodes", "edges", "rows", "self_loops", "directed")) == expected
    )
    assert ("231,584" in err) == ("Warning" in err) == (name == "NetPHY.txt")


@pytest.mark.parametrize("ending", ["txt", "json", "csv"])
@pytest.mark.parametrize("graph", ["example:karate", "example:lesmis"])
def test_evaluate_reads_what_select_wrote(cli, tmp_path, graph, ending):
    seeds = tmp_path / f"seeds.{ending}"
    assert cli("select", graph, "-k", 3, "-o", seeds, "--quiet") == (0, "", "")
    _, out, _ = cli("evaluate", graph, "--seeds", seeds, "--simulations", 1000, "--format", "json")
    assert json.loads(out)["spread"] == sparkcg.select(graph, k=3).spread.to_dict()


def test_too_few_simulations_still_give_valid_json(cli):
    assert json.loads(cli(*KARATE, "--simulations", 0, "--format", "json")[1])["spread"] is None
    spread = json.loads(cli(*KARATE, "--simulations", 1, "--format", "json")[1])["spread"]
    assert spread["stderr"] is None


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("a b\n", ["-k", 0], "-k must be"),
        ("a b\n", ["-k", 3], "has 2 nodes"),
        ("a b\n", ["--model", "convx"], "Did you mean 'convex'"),
        ("a b\n", ["--algorithm", "best"], "Unknown algorithm"),
        ("a b\n", ["--snapshots", 0], "snapshots must be"),
        ("a b\n", ["--snapshots", 10**20], "at most"),
        ("a b\n", ["--rng", -1], "rng must be"),
        ("a b\n", ["--threads", 0], "threads must be"),
        ("a b\n", ["--duplicates", "all"], "sum, once"),
        ("a b\n", ["--format", "xml"], "Unknown format"),
        ("", [], "empty"),
        ("# nothing\n\n", [], "empty"),
        (None, [], "does not exist"),
        ("# edges\n1 2\n2 3\n\n4\n5 6\n", [], "line 5"),
        ("1 2 1\n2 3 -1\n", ["--weight", 3], "line 2"),
    ],
)
def test_bad_input_is_one_clear_error_and_loses_nothing(cli, write, content, flags, message):
    output = write("precious", "out.json")
    path = output.with_name("missing.txt") if content is None else write(content)
    status, out, err = cli("select", path, "-k", 1, "-o", output, "--quiet", *flags)
    assert (status, out, output.read_text()) == (2, "", "precious")
    assert message in err
    assert len(err.splitlines()) == 1


@pytest.mark.parametrize(
    ("seeds", "message"), [("0\n99\n", "99"), ("1\n1\n", "twice"), ("", "empty")]
)
def test_bad_seeds_are_refused(cli, write, seeds, message):
    status, _, err = cli("evaluate", "example:karate", "--seeds", write(seeds))
    assert status == 2
    assert message in err


def test_a_bad_destination_fails_before_the_work(cli, tmp_path):
    status, _, err = cli(*KARATE, "-o", tmp_path / "no" / "out.json")
    assert status == 2
    assert "does not exist" in err
    assert "nodes" not in err


def test_an_input_is_never_written_over(cli, write):
    graph = write("1 2\n2 3\n")
    status, _, err = cli("select", graph, "-k", 1, "-o", graph)
    assert (status, "another path" in err, graph.read_text()) == (2, True, "1 2\n2 3\n")


def test_csv_leaves_the_spread_to_standard_error(cli):
    _, out, err = cli(*KARATE, "--format", "csv")
    assert (out.splitlines()[0], "Spread: " in err) == ("rank,node,gain", True)


def test_config_gives_defaults_and_flags_win(cli):
    _, out, _ = cli("select", "example:lesmis", "--config", ROOT / "conf/select.toml", "-k", 2)
    result = json.loads(out)
    assert (result["model"], result["snapshots"], len(result["seeds"])) == ("concave", 1000, 2)


@pytest.mark.parametrize(
    ("config", "message"),
    [("snapshot = 5", "Did you mean 'snapshots'"), ("k = ", "TOML"), ("k = 2.5", "'-k'")],
)
def test_a_bad_config_is_refused(cli, write, config, message):
    status, _, err = cli("select", "example:karate", "--config", write(config, "job.toml"))
    assert status == 2
    assert message in err


def test_the_library_prints_nothing_and_names_a_wrong_option(capsys):
    sparkcg.select("example:karate", k=1)
    assert capsys.readouterr() == ("", "")
    with pytest.raises(sparkcg.InputError, match="Did you mean 'threads'"):
        sparkcg.select("example:karate", k=1, thread=2)


def test_every_public_name_exists():
    assert all(hasattr(sparkcg, name) for name in sparkcg.__all__)


@pytest.mark.slow
def test_without_pyspark_only_spark_is_refused():
    code = "import sys; sys.modules['pyspark'] = None; from sparkcg.cli import main; main()"
    assert run(sys.executable, "-c", code, *KARATE).returncode == 0
    done = run(sys.executable, "-c", code, *KARATE, "--master", "local[1]")
    assert done.returncode == 2
    assert "pip install" in done.stderr


@pytest.mark.spark
def test_without_java_the_message_says_what_to_install(tmp_path):
    environment = os.environ | {"PATH": str(tmp_path), "JAVA_HOME": ""}
    done = run(*SPARKCG, *KARATE, "--master", "local[1]", env=environment)
    assert done.returncode == 2
    assert "Install Java 17 or 21" in done.stderr


SPARK = pytest.param(["--master", "local[2]"], marks=pytest.mark.spark)


@pytest.mark.slow
@pytest.mark.parametrize("where", [[], SPARK])
def test_a_long_run_logs_progress_and_ctrl_c_ends_it(write, where):
    output = write("precious", "out.json")
    endless = ["select", "example:lesmis", "--snapshots", str(10**10), "-o", str(output), *where]
    with subprocess.Popen(
        [*SPARKCG, *endless],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert any("Scoring every node" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
    assert output.read_text() == "precious"

"""Every way in which a command replaces something, on this machine's disk."""

import json
import os
import sys

import pandas as pd
import pyarrow.parquet as pq
import pytest
from helpers import SPARKCG, contents_of, run

import sparkcg
from sparkcg.results.saving.per_node import PerNodeWriter
from sparkcg.storage import LocalPlace

EDGES = "src,dst\n1,2\n1,3\n3,4\n"
QUICK = ["-k", 1, "--snapshots", 5]


@pytest.fixture
def graph(tmp_path):
    (tmp_path / "data/edges").mkdir(parents=True)
    path = tmp_path / "data/edges/part-0.csv"
    path.write_text(EDGES)
    return path


@pytest.fixture
def refused(cli, tmp_path):
    """Runs a command that must end with 2 before it reads the graph, and change nothing."""

    def check(*arguments):
        before = contents_of(tmp_path)
        status, _, err = cli(*arguments)
        assert (status, "nodes and" in err) == (2, False), err
        assert contents_of(tmp_path) == before
        return err

    return check


def test_overwrite_spares_the_input_however_it_is_spelt(refused, graph, tmp_path):
    (tmp_path / "link").symlink_to(graph.parent)
    folder = graph.parent.as_uri()
    targets = [graph.as_uri(), folder, f"{folder}/", f"{folder}/../edges", f"{folder}/seeds"]
    targets += [(tmp_path / "data").as_uri(), (tmp_path / "link").as_uri(), f"file:{graph}"]
    targets += [graph, tmp_path / "link/part-0.csv"]
    for source in (graph.parent, folder):
        for target in targets:
            assert "GRAPH" in refused("select", source, "-o", target, "--overwrite")


@pytest.mark.parametrize("flag", ["--nodes", "--config", "--seeds"])
def test_no_input_of_any_kind_is_replaced(refused, write, graph, flag):
    precious = write("rng = 1\n", "precious.csv")
    job = ["evaluate", graph, "--seeds", write("1\n"), flag, precious, "--overwrite"]
    for destination in ("-o", "--per-node"):
        for spelling in (precious, precious.as_uri()):
            assert flag in refused(*job, destination, spelling)


def test_standard_input_is_an_input(graph):
    with graph.open() as piped:
        done = run(*SPARKCG, "select", "-", "-o", graph, stdin=piped)
    assert (done.returncode, graph.read_text()) == (2, EDGES)


def test_an_earlier_result_that_is_now_an_input_stays(cli, refused, graph, tmp_path):
    seeds = tmp_path / "seeds"
    assert cli("select", graph, *QUICK, "-o", seeds.as_uri())[0] == 0
    for source in (seeds, seeds / "part-00000.parquet"):
        job = ["evaluate", graph, "--seeds", source, "--overwrite"]
        assert "--seeds" in refused(*job, "-o", seeds.as_uri())


def test_two_destinations_do_not_overlap(refused, graph, tmp_path):
    folder = tmp_path / "out"
    job = ["select", graph, "-o", folder.as_uri(), "--checkpoint"]
    for checkpoint in (folder, (folder / "rounds").as_uri()):
        assert "-o" in refused(*job, checkpoint)


@pytest.mark.parametrize(
    "stranger",
    ["notes.txt", ".git", "_delta_log/0.json", "part-1.parquet", "part-2.parquet/x", "rows"],
)
def test_a_folder_that_holds_anything_else_stays(cli, refused, graph, tmp_path, stranger):
    folder = tmp_path / "out"
    job = ["select", graph, *QUICK, "-o", folder.as_uri(), "--overwrite"]
    assert cli(*job)[0] == 0
    if stranger == "rows":
        pd.DataFrame({"node": [1], "revenue": [2]}).to_parquet(folder / "part-3.parquet")
    else:
        (folder / stranger).parent.mkdir(exist_ok=True)
        (folder / stranger).write_text("precious")
    assert "not an earlier result" in refused(*job)


@pytest.mark.parametrize("name", ["out", "out.json", "out.csv"])
@pytest.mark.parametrize("there", ["file", "empty folder", "result"])
def test_what_overwrite_replaces(cli, refused, graph, tmp_path, name, there):
    target = tmp_path / name
    if there == "file":
        target.write_text("old")
    elif there == "empty folder":
        target.mkdir()
    else:
        assert cli("info", graph, "-o", (tmp_path / "earlier").as_uri())[0] == 0
        (tmp_path / "earlier").rename(target)
    job = ["select", graph, *QUICK, "-o", target.as_uri()]
    assert "--overwrite" in refused(*job)
    assert cli(*job, "--overwrite")[0] == 0
    assert target.is_dir() == (name == "out")
    assert sparkcg.evaluate(graph, target).spread == sparkcg.evaluate(graph, [1]).spread
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", name]


@pytest.mark.parametrize("name", ["each", "each.csv"])
def test_a_write_that_fails_leaves_the_old_result(cli, graph, write, tmp_path, monkeypatch, name):
    job = ["evaluate", graph, "--seeds", write("1\n"), "--overwrite"]
    job += ["--per-node", (tmp_path / name).as_uri()]
    assert cli(*job)[0] == 0
    before = contents_of(tmp_path)

    def fill_the_disk(_writer, file, _format):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(PerNodeWriter, "write", fill_the_disk)
    status, _, err = cli(*job)
    assert (status, "No space left" in err, contents_of(tmp_path)) == (2, True, before)


def test_files_that_arrive_during_the_work_stay(cli, graph, tmp_path, monkeypatch):
    folder, select = tmp_path / "out", sparkcg.select
    folder.mkdir()

    def select_while_a_file_arrives(*arguments, **options):
        (folder / "notes.txt").write_text("precious")
        return select(*arguments, **options)

    monkeypatch.setattr(sparkcg, "select", select_while_a_file_arrives)
    assert cli("select", graph, *QUICK, "-o", folder.as_uri(), "--overwrite")[0] == 2
    assert contents_of(folder) == {"notes.txt": b"precious"}


KILLED_BETWEEN_RENAMES = """
import os, sys
from sparkcg.cli import main
rename = os.rename
os.rename = lambda *names: (rename(*names), os._exit(9))
main(sys.argv[1:])
"""


def test_a_run_killed_in_the_swap_is_undone_by_the_next(cli, graph, tmp_path):
    job = ["info", graph, "-o", (tmp_path / "out").as_uri()]
    assert cli(*job)[0] == 0
    before = contents_of(tmp_path / "out")
    killed = run(sys.executable, "-c", KILLED_BETWEEN_RENAMES, *job, "--directed", "--overwrite")
    assert (killed.returncode, (tmp_path / "out").exists()) == (9, False)
    status, _, err = cli(*job)
    assert (status, "put back" in err, contents_of(tmp_path / "out")) == (2, True, before)


def test_a_rename_that_fails_brings_the_old_folder_back(cli, graph, tmp_path, monkeypatch):
    job = ["info", graph, "-o", (tmp_path / "out").as_uri(), "--overwrite"]
    assert cli(*job)[0] == 0
    before, rename = contents_of(tmp_path), os.rename

    def refuse_drafts(source, target):
        if source.endswith(".tmp"):
            raise OSError(5, "Input/output error")
        rename(source, target)

    monkeypatch.setattr(os, "rename", refuse_drafts)
    assert (cli(*job, "--directed")[0], contents_of(tmp_path)) == (2, before)


def test_a_link_and_the_mode_outlast_a_replacement(cli, graph, write, tmp_path):
    target = write("old", "seeds.json")
    target.chmod(0o600)
    (tmp_path / "latest.json").symlink_to(target)
    assert cli("select", graph, *QUICK, "-o", tmp_path / "latest.json")[0] == 0
    assert (tmp_path / "latest.json").is_symlink()
    assert len(json.loads(target.read_text())["seeds"]) == 1
    assert target.stat().st_mode & 0o777 == 0o600


def test_a_device_is_written_to_and_stays(cli, graph):
    assert cli("select", graph, *QUICK, "-o", os.devnull)[0] == 0
    assert LocalPlace.named(os.devnull).is_stream()


def test_convert_replaces_only_a_stored_graph_at_a_url(cli, refused, graph, write, tmp_path):
    assert "GRAPH" in refused("convert", graph, "-o", graph.as_uri())
    assert "no stored graph" in refused("convert", graph, "-o", write("precious").as_uri())
    stored = (tmp_path / "new/graph.arrow").as_uri()
    for flags in ([], ["--directed"]):
        assert cli("convert", graph, *flags, "-o", stored)[0] == 0
    assert sparkcg.info(stored).directed


def test_a_report_spares_inputs_and_strangers(refused, write, tmp_path):
    for name in ("comparison.csv", "fit.json"):
        write(EDGES, name)
    for folder in (tmp_path, tmp_path.as_uri()):
        assert "GRAPH" in refused("compare", tmp_path / "comparison.csv", "-o", folder)
        job = ["fit", "example:lesmis", "--history", tmp_path / "fit.json"]
        assert "--history" in refused(*job, "-o", folder)
    err = refused("compare", "example:karate", "-o", tmp_path.as_uri())
    assert "not an earlier result" in err


def test_a_report_is_replaced_whole_and_its_neighbours_stay(tmp_path, write, monkeypatch):
    options = {"algorithm": "random", "simulations": 2}
    notes = write("precious", "notes.txt")
    page = sparkcg.compare("example:karate", k=1, **options).save(tmp_path.as_uri())
    assert page == (tmp_path / "report.html").as_uri()
    newer = sparkcg.compare("example:karate", k=2, **options)
    before, synced = contents_of(tmp_path), []

    def fail_on_the_fifth(file):
        synced.append(file)
        if len(synced) == 5:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", fail_on_the_fifth)
        with pytest.raises(sparkcg.InputError, match="No space left"):
            newer.save(tmp_path)
    assert contents_of(tmp_path) == before
    newer.save(tmp_path.as_uri())
    assert json.loads((tmp_path / "comparison.json").read_text()) == newer.to_dict()
    assert notes.read_text() == "precious"


def test_a_new_file_in_the_inputs_folder_gets_a_warning(cli, graph):
    status, _, err = cli("select", graph.parent, *QUICK, "-o", graph.with_name("part-9.csv"))
    assert (status, "Move it" in err) == (0, True)


def test_a_folder_of_no_seeds_has_the_columns_types(cli, graph, write, tmp_path):
    job = ["select", graph, "--nodes", write("id,adopted\n1,yes\n"), "--reach", 1]
    assert cli(*job, "-o", (tmp_path / "out").as_uri())[0] == 0
    table = pq.read_table(tmp_path / "out")
    assert (len(table), list(map(str, table.schema.types))) == (0, ["int64", "int64", "double"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "hdfs:///seeds.json"], "needs Spark"),
        (["--checkpoint", "s3a://bucket/rounds"], "needs Spark"),
        (["--config", "hdfs:///select.toml"], "needs Spark"),
        (["--checkpoint", "table:rounds"], "Cannot write a file"),
        (["-o", "https://127.0.0.1/seeds.json"], "Cannot write a file"),
        (["-o", "file:///seeds", "--format", "json"], "ends in .json"),
        (["--scratch-dir", "hdfs:///scratch"], "mounted folder"),
    ],
)
def test_a_url_never_becomes_a_local_folder(refused, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    assert message in refused("select", "example:karate", *flags)

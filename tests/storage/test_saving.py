"""Python's `save`, and what a store that takes only sequential writes needs."""

import io
from pathlib import Path

import pytest
from helpers import arcs_in, graph_of, social_rows

import sparkcg
from sparkcg.storage.hadoop import container_of
from sparkcg.support import graph_file


@pytest.mark.parametrize("name", ["seeds.csv", "seeds.parquet", "seeds.txt"])
def test_save_writes_what_the_command_does(cli, tmp_path, name):
    sparkcg.select("example:karate", k=2, snapshots=5).save(tmp_path / name)
    job = ["select", "example:karate", "-k", 2, "--snapshots", 5]
    assert cli(*job, "-o", tmp_path / f"by-command-{name}")[0] == 0
    assert (tmp_path / name).read_bytes() == (tmp_path / f"by-command-{name}").read_bytes()


@pytest.mark.parametrize(("per_node", "head"), [(True, "node,probability"), (False, "mean,stderr")])
def test_an_evaluation_saves_its_people_if_it_has_them(tmp_path, per_node, head):
    sparkcg.evaluate("example:karate", [0], per_node=per_node).save(tmp_path / "rows.csv")
    assert (tmp_path / "rows.csv").read_text().startswith(head)


def test_what_a_result_lacks_is_named():
    result = sparkcg.evaluate("example:karate", [0])
    with pytest.raises(sparkcg.InputError, match="per_node=True"):
        result.to_spark()
    with pytest.raises(sparkcg.InputError, match="spark="):
        result.save("table:seeds")


class Sequential(io.FileIO):
    """As a file in a Databricks Volume is."""

    def seek(self, *_):
        raise OSError(95, "Operation not supported")

    truncate = read = readinto = seek


def test_every_writer_goes_from_start_to_end(cli, tmp_path, write, monkeypatch):
    seeds, volume, opened = write("Valjean\n"), tmp_path / "volume", []
    volume.mkdir()
    plain_open = Path.open

    def open_in_volume(path, mode="r", *others, **options):
        if volume not in path.parents or mode in ("r", "rb"):
            return plain_open(path, mode, *others, **options)
        opened.append(mode)
        return Sequential(path, mode)

    monkeypatch.setattr(Path, "open", open_in_volume)
    select = ["select", "example:lesmis", "-k", 2, "--snapshots", 5]
    evaluate = ["evaluate", "example:lesmis", "--seeds", seeds, "--simulations", 5]
    for job in [
        ["convert", "example:lesmis", "-o", volume / "graph.arrow"],
        [*select, "-o", volume / "seeds.parquet", "--checkpoint", volume / "rounds.npz"],
        [*select, "-o", (volume / "folder").as_uri()],
        [*evaluate, "-o", volume / "spread.json", "--per-node", volume / "people.parquet"],
        ["compare", *select[1:], "--algorithm", "degree", "-o", volume / "report"],
    ]:
        status, _, err = cli(*job)
        assert status == 0, err
    assert len(opened) >= sum(path.is_file() for path in volume.rglob("*")) > 10
    assert set(opened) == {"xb"}
    assert sparkcg.info(volume / "graph.arrow").nodes == 77


@pytest.mark.parametrize("chunk", [1, 64, 1000])
def test_a_checksum_does_not_depend_on_the_pieces_that_arrow_writes(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(graph_file, "_CHUNK", chunk)
    graph = graph_of(social_rows(60, weighted=True))
    graph.save(tmp_path / "graph.arrow")
    assert arcs_in(sparkcg.read_graph(tmp_path / "graph.arrow")) == arcs_in(graph)


def test_two_containers_of_one_account_are_two_places_and_two_users_of_hdfs_are_not():
    assert container_of("abfss", "raw") != container_of("abfss", "results")
    assert container_of("hdfs", "ann") == container_of("hdfs", "bob")

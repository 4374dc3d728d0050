import json
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from helpers import MODELS, ROOT, SPARKCG, answer, graph_of, social_rows

import sparkcg
from sparkcg.games.snapshots import Snapshots

GRAPH = graph_of(social_rows(200))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("algorithm", ["greedy++", "greedy"])
def test_a_larger_k_extends_a_finished_run(tmp_path, monkeypatch, model, algorithm):
    options = {"model": model, "algorithm": algorithm, "snapshots": 10}
    expected = answer(sparkcg.select(GRAPH, k=9, **options))
    options["checkpoint"] = tmp_path / "run"
    sparkcg.select(GRAPH, k=1, **options)
    sparkcg.select(GRAPH, k=4, partitions=3, **options)
    assert answer(sparkcg.select(GRAPH, k=9, **options)) == expected
    monkeypatch.delattr(Snapshots, "gains")  # a smaller k must need no more work
    assert sparkcg.select(GRAPH, k=3, **options).seeds == expected[0][:3]


@pytest.mark.slow
def test_a_killed_run_goes_on_to_the_same_answer(tmp_path):
    path = tmp_path / "run"
    job = ["select", "example:lesmis", "-k", "77", "--snapshots", "50000", "--checkpoint", path]
    with subprocess.Popen([*SPARKCG, *job], stdout=subprocess.DEVNULL) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    with np.load(path, allow_pickle=False) as stored:
        assert 0 < len(stored["gain.seeds"]) < 77
    options = {"k": 10, "snapshots": 50_000}
    resumed = sparkcg.select("example:lesmis", checkpoint=path, **options)
    assert answer(resumed) == answer(sparkcg.select("example:lesmis", **options))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graph": graph_of(social_rows(200, seed=2))}, "different graph"),
        ({"model": "concave"}, r"different model \(linear, not concave\)"),
        ({"budget": 5}, "different budget"),
        ({"nodes": pd.DataFrame({"id": [1], "value": [2]})}, "different node table"),
        ({"rng": 1}, "different rng"),
        ({"snapshots": 11}, "different number of snapshots"),
        ({"algorithm": "greedy"}, "different algorithm"),
        ({"algorithm": "degree"}, "Leave out checkpoint="),
    ],
)
def test_another_runs_checkpoint_is_refused_and_kept(tmp_path, change, message):
    options = {"graph": GRAPH, "k": 2, "snapshots": 10, "checkpoint": tmp_path / "run"}
    sparkcg.select(**options)
    before = options["checkpoint"].read_bytes()
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(**options | change)
    assert options["checkpoint"].read_bytes() == before


def test_other_files_are_refused_and_kept(write, tmp_path):
    sparkcg.select(GRAPH, k=2, checkpoint=tmp_path / "run")
    for content in (b"precious", (tmp_path / "run").read_bytes()[:-40]):
        with pytest.raises(sparkcg.InputError, match="not a sparkcg checkpoint"):
            sparkcg.select(GRAPH, k=2, checkpoint=write(content, "other"))
        assert (tmp_path / "other").read_bytes() == content
    header = json.dumps({"format": "sparkcg checkpoint", "format_version": 2, "run": {}})
    np.savez(tmp_path / "new.npz", header=np.frombuffer(header.encode(), np.uint8))
    with pytest.raises(sparkcg.InputError, match="newer sparkcg"):
        sparkcg.select(GRAPH, k=2, checkpoint=tmp_path / "new.npz")


def test_files_stored_in_format_1_still_open(write, caplog):
    caplog.set_level("INFO")
    stored = ROOT / "tests/stored"
    path = write((stored / "checkpoint-1.npz").read_bytes(), "run")
    resumed = sparkcg.select("example:karate", k=4, snapshots=50, checkpoint=path)
    assert "after round 2" in caplog.text
    assert answer(resumed) == answer(sparkcg.select("example:karate", k=4, snapshots=50))
    spread = sparkcg.evaluate("example:karate", stored / "select-1.json", simulations=1000).spread
    assert spread.to_dict() == json.loads((stored / "select-1.json").read_text())["spread"]


@pytest.mark.parametrize("weighted", [False, True])
def test_a_run_that_added_up_mirrored_rows_resumes_where_that_changes_nothing(tmp_path, weighted):
    rows = [(u, v, (u + v) / 4) if weighted else (u, v) for u, v in social_rows(50)]
    rows += [(v, u, *weight) for u, v, *weight in rows]
    for model in ("linear", "ic:0.1"):
        sparkcg.select(rows, k=2, model=model, duplicates="sum", checkpoint=tmp_path / model[:2])
    resumed = sparkcg.select(rows, k=4, checkpoint=tmp_path / "li")
    assert answer(resumed) == answer(sparkcg.select(rows, k=4, duplicates="sum"))
    with pytest.raises(sparkcg.InputError, match="different graph"):
        sparkcg.select(rows, k=4, model="ic:0.1", checkpoint=tmp_path / "ic")

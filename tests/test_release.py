"""Against what release 0.1.0 answered and stored. Its files are never regenerated."""

import json
import math
import re
import runpy
import shlex
import shutil

import pytest
from helpers import ROOT, answer

import sparkcg

STORED = ROOT / "tests/stored/release-0.1.0"
ANSWERS = list(map(json.loads, (STORED / "answers.jsonl").read_text().splitlines()))
MAY_PICK_OTHERS = ("ris", "search")


@pytest.fixture(autouse=True)
def beside_the_stored_files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def as_far_as(then, now):
    """`now` without keys that were added since, and with the times and estimates of `then`."""
    if isinstance(then, dict):
        free = ("seconds", "memory")
        return {
            key: then[key] if key in free and keys(then[key]) <= keys(now[key])
            else as_far_as(then[key], now[key])
            for key in then
        }  # fmt: skip
    if isinstance(then, list):
        return [as_far_as(*pair) for pair in zip(then, now, strict=True)]
    return now


def keys(value):
    return set(value) if isinstance(value, dict) else set()


def without_estimates(table):
    """The lift is apart, since its line has moved up, and has gained an error and a range."""
    lifts = re.findall(r"Lift: +(\S+)", table)
    return lifts, re.sub(r"Lift:.*\n", "", table).partition("Memory:")[0]


@pytest.mark.parametrize("case", ANSWERS, ids=lambda case: case["command"])
def test_a_command_answers_as_it_did(cli, case):
    def output(format):
        status, out, err = cli(*shlex.split(case["command"]), "--format", format)
        assert status == 0, err
        return out

    then, now = case["json"], json.loads(output("json"))
    if then.get("algorithm") in MAY_PICK_OTHERS or "auto" in case["command"]:
        assert set(then) <= set(now)
        assert now["guarantee"]["applies"] == then["guarantee"]["applies"]
        noise = math.hypot(then["spread"]["stderr"], now["spread"]["stderr"])
        assert now["spread"]["mean"] >= then["spread"]["mean"] - 2 * noise
    else:
        assert as_far_as(then, now) == then
        assert without_estimates(output("table")) == without_estimates(case["table"])
        assert output("csv") == case["csv"]


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_per_node_is_written_as_it_was(cli, tmp_path, ending):
    job = "evaluate plain.txt --seeds seeds.txt --nodes campaign.csv --simulations 40"
    cli(*job.split(), "--per-node", tmp_path / f"now.{ending}")
    assert (tmp_path / f"now.{ending}").read_text() == (STORED / f"per-node.{ending}").read_text()


def test_a_comparison_is_written_as_it_was(cli, tmp_path):
    job = "compare plain.txt --nodes campaign.csv --budget 5 --snapshots 30 --simulations 200 "
    job += "--model linear --model majority --algorithm greedy++ --algorithm degree"
    cli(*job.split(), "-o", tmp_path)
    then, now = (json.loads((path / "comparison.json").read_text()) for path in (STORED, tmp_path))
    assert as_far_as(then, now) == then
    then, now = (
        [line.rpartition(",")[0] for line in (path / "comparison.csv").read_text().splitlines()]
        for path in (STORED, tmp_path)
    )
    assert now == then


def test_a_program_that_uses_every_public_name_sees_the_same():
    seen = runpy.run_path("program.py")["main"]()
    gained_keys = re.compile(r"'grid', |'lift', |'plan', |, 'worth_random': \d+|, 'plan': {.*?}")
    now = "\n".join(gained_keys.sub("", repr(each)) for each in seen)
    then = (STORED / "program.txt").read_text().strip()
    assert without_estimates(now.replace("\\n", "\n")) == without_estimates(
        then.replace("\\n", "\n")
    )


@pytest.mark.parametrize(
    ("checkpoint", "options"),
    [
        ("budget.npz", {"graph": "plain.txt", "nodes": "cost.csv", "budget": 6}),
        ("weighted.npz", {"graph": "weighted.csv", "k": 5}),
    ],
)
def test_its_checkpoints_resume(caplog, checkpoint, options):
    caplog.set_level("INFO")
    resumed = sparkcg.select(snapshots=30, checkpoint=checkpoint, **options)
    assert "Resuming" in caplog.text
    assert answer(resumed) == answer(sparkcg.select(snapshots=30, **options))

"""Installs into new environments, as a user would."""

import sys

import pytest
from helpers import ROOT, run, run_json

import sparkcg

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_runs_the_main_job_outside_the_checkout(route, wheel, data, tmp_path):
    assert run(sys.executable, "-m", "venv", tmp_path / "env").returncode == 0
    package = wheel if route == "wheel" else f"git+{ROOT.as_uri()}"
    installed = run(tmp_path / "env/bin/pip", "install", "--no-compile", package)
    assert installed.returncode == 0, installed.stderr
    graph = data / "paper/NetHEPT.txt"
    job = ["select", graph, "-k", 20, "--model", "concave"]
    result = run_json(tmp_path / "env/bin/sparkcg", *job, cwd=tmp_path)
    expected = sparkcg.select(graph, k=20, model="concave", simulations=0)
    assert [seed["node"] for seed in result["seeds"]] == expected.seeds

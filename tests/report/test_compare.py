import csv
import json
import re
import sys

import pytest
from helpers import ROOT, graph_of, run

import sparkcg


@pytest.mark.long
def test_each_point_is_the_spread_of_that_many_seeds():
    comparison = sparkcg.compare("example:lesmis", k=3, model=["linear", "convex"], simulations=200)
    assert {curve.algorithm for curve in comparison.curves} >= {"greedy++", "degree", "random"}
    assert "greedy" not in {curve.algorithm for curve in comparison.curves}
    for curve in comparison.curves:
        options = {"model": curve.model, "simulations": 200}
        assert (
            curve.seeds
            == sparkcg.select("example:lesmis", k=3, algorithm=curve.algorithm, **options).seeds
        )
        for k, spread in enumerate(curve.spreads, 1):
            assert spread == sparkcg.evaluate("example:lesmis", curve.seeds[:k], **options).spread
    assert len(comparison.to_pandas()) == 3 * len(comparison.curves)
    assert [axis.get_title() for axis in comparison.plot().axes] == [
        "Model: linear",
        "Model: convex",
    ]


def test_the_command_writes_a_self_contained_report(cli, tmp_path):
    folder = tmp_path / "new" / "report"
    flags = ["--algorithm", "greedy", "--algorithm", "degree", "--snapshots", 200, "-k", 4]
    status, out, _ = cli("compare", "example:lesmis", "-o", folder, *flags)
    assert status == 0
    assert str(folder / "report.html") in out
    greedy, degree = json.loads((folder / "comparison.json").read_text())["curves"]
    page = (folder / "report.html").read_text()
    lead = greedy["spreads"][-1]["mean"] - degree["spreads"][-1]["mean"]
    assert re.search(rf"{lead:.1f} \(.*%\) ahead of the best baseline, Degree", page)
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    for figure in ("spread.png", "time.png"):
        assert (folder / figure).read_bytes().startswith(b"\x89PNG")


def test_names_stay_text(tmp_path):
    names = ["=1+1", "<script>", "007", "$\\bad{$", "Zoë", "-2"]
    graph = graph_of([("hub", name) for name in names])
    page = sparkcg.compare(graph, k=7, algorithm="degree").save(tmp_path).read_text()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    with (tmp_path / "comparison.csv").open(encoding="utf-8-sig") as file:
        cells = {row["node"] for row in csv.DictReader(file)}
    assert cells == {"hub", "Zoë", "'=1+1", "'<script>", "'007", "'$\\bad{$", "'-2"}


def test_a_file_in_place_of_the_folder_is_refused_at_once(cli, write):
    status, _, err = cli("compare", "example:karate", "-o", write("precious"))
    assert status == 2
    assert err.startswith("Error")


@pytest.mark.slow
def test_the_reproduction_skips_what_it_has_finished(data, tmp_path):
    job = [sys.executable, ROOT / "jobs/reproduce_paper.py", data, "-o", tmp_path]
    job += ["-k", 2, "--simulations", 10]
    first = run(*job)
    assert first.stdout.count("estimate") == 3, first.stderr
    assert len(list(tmp_path.glob("figure[234].png"))) == 3
    next(tmp_path.glob("runs/*degree*")).unlink()
    assert run(*job).stderr.count("Running ") == 1

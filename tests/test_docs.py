"""Runs the `sh` and `python` blocks of the docs, which must print their `text` blocks."""

import dataclasses
import inspect
import os
import re
import runpy
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, run

import sparkcg

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
PUBLIC = [name for name in sparkcg.__all__ if name != "__version__"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def pages_with(language, marks=()):
    """Less the examples, which need public data. All but the README get the `marks`."""
    pages = [page for page in PAGES if blocks(page, language) and page.parent.name != "examples"]
    cases = [pytest.param(page, marks=() if page == PAGES[0] else marks) for page in pages]
    return pytest.mark.parametrize("page", cases, ids=lambda page: page.name)


def without_times(text):
    """A table gives seconds with three decimals, between other columns."""
    return re.sub(r" +\d+\.\d{3}(?=  +\d)", " TIME", text)


def run_python_blocks(page):
    exec("\n".join(blocks(page, "python")), names := {})
    return names


def as_one_script(page):
    """The `sh` and `python` blocks, in their order."""
    found = re.findall(r"```(sh|python)\n(.*?)```", page.read_text(), re.S)
    return [code if kind == "sh" else f"python - <<'END'\n{code}END\n" for kind, code in found]


def assert_shell_blocks_print_what_is_shown(page, folder, commands=None):
    # The README's own installs run as written; its test command only collects, or it would recurse.
    environment = os.environ | {"PYTEST_ADDOPTS": "--collect-only -q"}
    del environment["PYSPARK_PYTHON"]
    script = "".join(["exec 2>&1\n", *(commands or blocks(page, "sh"))]).replace(" && ", "\n")
    done = run("bash", "-e", "-c", script, cwd=folder, env=environment)
    assert done.returncode == 0, done.stdout[-3000:]
    printed = without_times(done.stdout)
    for shown in blocks(page, "text"):
        assert without_times(shown) in printed


@pages_with("python", pytest.mark.long)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "sparkcg" in run_python_blocks(page)


@pytest.mark.slow
@pytest.mark.spark
@pages_with("sh")
def test_shell_examples(page, tmp_path):
    hidden = shutil.ignore_patterns(".*", "__pycache__")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=hidden)
    assert_shell_blocks_print_what_is_shown(page, clone)


def write_archive_of_villages(tables, archive):
    """The two tables, laid out as in the study's archive: a matrix for each village."""
    households = pd.read_csv(tables / "households.csv").rename(columns={"id": "hhid"})
    households["adjmatrix_key"] = households.groupby("village").cumcount() + 1
    ties = pd.read_csv(tables / "ties.csv")
    matrices = archive / "Data/1. Network Data/Adjacency Matrices"
    outcomes = archive / "Data/2. Demographics and Outcomes"
    replication = archive / "Matlab Replication/India Networks"
    for folder in (matrices, outcomes, replication):
        folder.mkdir(parents=True)
    for village, rows in households.groupby("village"):
        places = pd.Index(rows.hhid)
        own = ties[ties.source.isin(places)]
        matrix = np.zeros((len(rows), len(rows)), int)
        matrix[places.get_indexer(own.source), places.get_indexer(own.target)] = 1
        name = f"adj_allVillageRelationships_HH_vilno_{village}.csv"
        np.savetxt(matrices / name, matrix | matrix.T, "%d", delimiter=",", newline=",\n")
        np.savetxt(replication / f"MF{village}.csv", rows.took_loan, "%d")
        (replication / f"inGiant{village}.csv").touch()
    census = households.drop(columns="took_loan").iloc[::-1]
    census.to_stata(outcomes / "household_characteristics.dta", write_index=False)


@pytest.mark.slow
def test_the_campaign_in_the_villages(data, tmp_path, monkeypatch):
    page = DOCS / "examples/villages.md"
    monkeypatch.chdir(tmp_path)
    write_archive_of_villages(data / "villages", tmp_path / "datav4.0")
    run_python_blocks(page)
    for name in ("ties.csv", "households.csv"):
        assert pd.read_csv(name).equals(pd.read_csv(data / "villages" / name))
    assert_shell_blocks_print_what_is_shown(page, tmp_path)


@pytest.mark.slow
def test_the_campaign_of_a_business(data, tmp_path):
    page = DOCS / "examples/business.md"
    for name in ("ties.csv", "households.csv"):
        shutil.copy(data / "villages" / name, tmp_path)
    assert_shell_blocks_print_what_is_shown(page, tmp_path, as_one_script(page))


@pytest.mark.slow
def test_the_campaign_from_a_history(data, tmp_path):
    for name in ("edges.txt", "cascades.txt"):
        shutil.copy(data / "histories" / f"christianity_{name}", tmp_path / name)
    assert_shell_blocks_print_what_is_shown(DOCS / "examples/history.md", tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_in_plain_markdown(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            plain = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
            assert anchor in [heading.replace(" ", "-") for heading in plain]


def test_the_page_of_flags_is_current():
    writer = runpy.run_path(str(DOCS / "write_flags.py"))
    assert writer["PAGE"].read_text() == writer["page"](), "Run: python docs/write_flags.py"


def test_the_python_reference_has_every_public_name():
    entries = re.findall(r"(?m)^::: sparkcg\.(\w+)", (DOCS / "reference/python.md").read_text())
    assert sorted(entries) == sorted(PUBLIC)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_every_field_or_lists_every_argument(name):
    public = getattr(sparkcg, name)
    described = inspect.getdoc(public)
    assert described
    names = []
    if dataclasses.is_dataclass(public):
        names = [field.name for field in dataclasses.fields(public) if field.name[0] != "_"]
    elif "Args:" in described:
        names = list(inspect.signature(public).parameters)
    assert [each for each in names if not re.search(rf"`{each}`| {each}:", described)] == []


def keys_in(document):
    if isinstance(document, dict):
        return set(document) | keys_in(list(document.values()))
    return set().union(*map(keys_in, document)) if isinstance(document, list) else set()


def test_the_reference_has_every_json_key():
    graph = "example:lesmis"
    nodes = pd.DataFrame({"id": range(34), "club": [0, 1] * 17, "adopted": [1] + [0] * 33})
    campaign = {"nodes": nodes, "group": "club", "accept": 0.5, "simulations": 10}
    few = {"k": 1, "simulations": 10, "snapshots": 10}
    results = [
        sparkcg.select("example:karate", reach=20, certify=True, **campaign),
        sparkcg.select(graph, hedge="concave", **few),
        sparkcg.select("example:karate", k=1, profit=True, fair=True, details=True, **campaign),
        sparkcg.compare(graph, model=["linear", "concave"], algorithm="degree", **few),
        fit := sparkcg.fit(graph, graph),
        sparkcg.evaluate(graph, ["Valjean"], fitted=fit, simulations=10),
    ]
    described = re.findall(r"`(\w+)`", (DOCS / "reference/results.md").read_text())
    assert keys_in([each.to_dict() for each in results]) - set(described) == set()

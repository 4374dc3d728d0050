"""Runs the `sh` and `python` blocks of the docs. `console` blocks need a cluster or data."""

import os
import re
import shutil

import pytest
from helpers import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


@pytest.fixture
def clone(tmp_path):
    hidden = shutil.ignore_patterns(".*", "__pycache__")
    return shutil.copytree(ROOT, tmp_path / "clone", ignore=hidden)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert "sparkcg" in names


@pytest.mark.slow
@pytest.mark.spark
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_shell_examples(page, clone):
    # The README's own installs run as written; its test command only collects, or it would recurse.
    environment = os.environ | {"PYTEST_ADDOPTS": "--collect-only -q"}
    del environment["PYSPARK_PYTHON"]
    script = "".join(blocks(page, "sh")).replace(" && ", "\n")
    done = run("bash", "-e", "-c", script, cwd=clone, env=environment)
    assert done.returncode == 0, done.stderr[-3000:]
    for shown in blocks(page, "text"):
        assert shown in done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            plain = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
            assert anchor in [heading.replace(" ", "-") for heading in plain]

import ast

import pytest
from helpers import ROOT

import sparkcg


@pytest.mark.slow
def test_the_tour_runs_and_shows_its_figures(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "notebooks/tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/png", "text/html"} <= {kind for out in outputs for kind in out.get("data", {})}


@pytest.mark.spark
@pytest.mark.long
def test_the_databricks_notebook_goes_from_a_table_to_a_table_and_a_plot(spark):
    source = (ROOT / "notebooks/databricks_seeds.py").read_text()
    assert source.startswith("# Databricks notebook source\n")
    assert source.index("%pip install") < source.index("%restart_python") < source.index("import ")
    assert sparkcg.__version__ not in source
    *steps, shown = ast.parse(source).body
    names = {}
    exec(compile(ast.Module(steps, []), "notebook", "exec"), names)
    figure = eval(compile(ast.Expression(shown.value), "notebook", "eval"), names)
    saved = [row.node for row in spark.table(names["SEED_TABLE"]).orderBy("rank").collect()]
    assert saved == sparkcg.select("example:lesmis", k=5, model="concave").seeds
    assert len(figure.axes[0].lines) == 3

    mistaken = source.replace('"sparkcg_example_seeds"', "EDGE_TABLE")
    with pytest.raises(ValueError, match="other than seeds"):
        exec(mistaken, {})
    assert spark.table(names["EDGE_TABLE"]).columns == ["src", "dst", "weight"]

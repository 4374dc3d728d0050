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
def test_the_databricks_notebook_goes_from_a_table_to_a_table_and_a_plot(spark, tmp_path):
    source = (ROOT / "notebooks/databricks_seeds.py").read_text()
    assert source.startswith("# Databricks notebook source\n")
    assert source.index("%pip install") < source.index("%restart_python") < source.index("import ")
    assert sparkcg.__version__ not in source
    source = source.replace("/Volumes/main/default/scratch", str(tmp_path))
    *steps, shown = ast.parse(source).body
    names = {}
    exec(compile(ast.Module(steps, []), "notebook", "exec"), names)
    figure = eval(compile(ast.Expression(shown.value), "notebook", "eval"), names)
    saved = [row.node for row in spark.table(names["SEED_TABLE"]).orderBy("rank").collect()]
    customers = names["customers"].toPandas()
    assert saved == sparkcg.select(names["graph"], nodes=customers, k=2000, algorithm="auto").seeds
    assert spark.table(names["CHANCE_TABLE"]).count() == 50_000
    assert len(figure.axes[0].lines) == 3

import logging
import subprocess
import sys

import pytest
from helpers import ON_SETS, graph_of

import sparkcg
from sparkcg.algorithms.catalog import ALGORITHMS

GRAPH = graph_of([(1, 2), (2, 3), (3, 4)])
USED_BY = {
    "epsilon": (0.1, ON_SETS),
    "damping": (0.9, {"pagerank"}),
    "effort": (1, {"search", "exchange"}),
    "snapshots": (5, set(ALGORITHMS) - set(ON_SETS)),
}


def warnings_in(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("option", USED_BY)
def test_an_option_is_used_or_gets_a_warning(caplog, algorithm, option):
    value, users = USED_BY[option]
    options = {"model": "ic:0.5", "algorithm": algorithm, option: value}
    sparkcg.select(GRAPH, k=1, simulations=0, **options)
    named = [f"--{option} has no effect on {algorithm}" in text for text in warnings_in(caplog)]
    assert named == ([] if algorithm in users else [True])


def test_compare_warns_only_of_what_none_of_its_algorithms_uses(caplog):
    sparkcg.compare(GRAPH, k=1, simulations=2, epsilon=0.3, damping=0.5, effort=2)
    (warning,) = warnings_in(caplog)
    assert warning.startswith("--effort has no effect")


def test_options_of_another_place_get_a_warning(caplog, tmp_path):
    sparkcg.read_graph([(1, 2)], threads=2)
    sparkcg.select(GRAPH, k=1, scratch_dir=tmp_path)
    assert [text.split()[0] for text in warnings_in(caplog)] == ["threads=", "--scratch-dir"]


@pytest.mark.parametrize(
    ("function", "given", "meant"),
    [
        (sparkcg.select, "modle", "model"),
        (sparkcg.select, "rgn", "rng"),
        (sparkcg.select, "directd", "directed"),
        (sparkcg.compare, "algorithms", "algorithm"),
        (lambda graph, **more: sparkcg.evaluate(graph, [1], **more), "pernode", "per_node"),
        (sparkcg.info, "wieght", "weight"),
    ],
)
def test_a_misspelt_keyword_suggests_the_nearest(function, given, meant):
    with pytest.raises(sparkcg.InputError, match=f"Did you mean '{meant}'"):
        function(GRAPH, **{given: 1})


@pytest.mark.parametrize(("theirs", "ours"), [("celf", "'greedy++'"), ("IMM", "'ris'")])
def test_names_from_elsewhere_point_to_ours(cli, theirs, ours):
    status, _, err = cli("select", "example:karate", "--algorithm", theirs)
    assert (status, ours in err) == (2, True)


def test_the_help_reads_the_catalog_without_loading_numpy():
    code = "import sys, sparkcg.cli; sparkcg.cli.main(['select', '--help']); "
    code += "assert 'numpy' not in sys.modules"
    shown = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert all(name in shown for name in ALGORITHMS)

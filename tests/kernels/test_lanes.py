import sys

import numba
import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, run, social_rows

import sparkcg
from sparkcg.games.final import simulation
from sparkcg.kernels import lanes

ROWS = social_rows(300)
NODES = pd.DataFrame({"id": range(60), "value": np.arange(60) / 4, "adopted": np.arange(60) == 9})
EVERYONE = pd.DataFrame({"id": range(300), "value": np.arange(300) / 4, "part": [1, 2, 3] * 100})


@pytest.mark.parametrize(
    ("rows", "options", "width"),
    [
        (ROWS, {}, np.int16),
        ([(u, v, 1 + u % 5) for u, v in ROWS], {"nodes": NODES, "directed": True}, np.int16),
        (ROWS, {"nodes": NODES.assign(threshold=["never", 0.5, None] * 20)}, np.int16),
        (ROWS, {"model": "power:0.3,0.9"}, np.int16),
        (ROWS, {"nodes": EVERYONE, "group": "part", "accept": 0.8}, np.int16),
        ([*ROWS, *((0, leaf) for leaf in range(300, 33_100))], {}, np.int32),
    ],
)
def test_lanes_give_the_digits_of_the_plain_kernel(monkeypatch, rows, options, width):
    graph = graph_of(rows, options.pop("directed", False))
    options = {"model": "concave", "algorithm": "degree", "k": 4, "simulations": 75} | options

    def spreads(least_work):
        monkeypatch.setattr(simulation, "LEAST_WORK", least_work)
        return sparkcg.compare(graph, partitions=1, **options).curves

    monkeypatch.setattr(simulation, "has_wide_vectors", lambda: True)
    simulate, used = lanes.simulate, []
    monkeypatch.setattr(
        lanes, "simulate", lambda *given: used.append(given[-1].needs.dtype) or simulate(*given)
    )
    assert spreads(np.inf) == spreads(0)
    assert set(used) == {np.dtype(width)}


@pytest.mark.parametrize(("features", "uses_lanes"), [("", False), ("+avx,+avx2", True)])
def test_lanes_are_used_only_with_wide_vectors(monkeypatch, features, uses_lanes):
    graph, used = graph_of(ROWS), []
    options = {"model": "concave", "simulations": 2000, "partitions": 1}
    sparkcg.evaluate(graph, [0], **options)  # compiles for the real processor
    monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
    monkeypatch.setattr(lanes, "simulate", lambda *given: used.append(given))
    sparkcg.evaluate(graph, [0], **options)
    assert bool(used) == uses_lanes


@pytest.mark.slow
def test_a_processor_without_wide_vectors_gives_the_same(monkeypatch, tmp_path):
    code = "import sparkcg\nfor model in ('concave', 'ic:0.1'):\n"
    code += (
        "  print(sparkcg.evaluate('example:lesmis', ['Valjean'], model=model, simulations=99_999))"
    )
    own = run(sys.executable, "-c", code)
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert (run(sys.executable, "-c", code).stdout, own.returncode) == (own.stdout, 0)

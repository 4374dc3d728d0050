"""Under Independent Cascade: people who never follow, and tries that cannot be held."""

import pyarrow as pa
import pytest
from helpers import graph_of, social_rows

import sparkcg

ROWS = social_rows(60)
DEAF = list(range(0, 60, 4))
NODES = pa.table({"id": DEAF, "threshold": ["never"] * len(DEAF)})


@pytest.mark.parametrize("options", [{}, pytest.param({"deadline": 2}, marks=pytest.mark.long)])
@pytest.mark.parametrize("algorithm", ["greedy++", "auto", "ris"])
def test_never_is_as_if_no_tie_led_to_them(algorithm, options):
    game = {"model": "ic:0.4", "simulations": 20_000, **options}
    arcs = [arc for a, b, *_ in ROWS for arc in ((a, b), (b, a)) if arc[1] not in DEAF]
    without = sparkcg.read_graph(arcs, directed=True)
    found = sparkcg.select(graph_of(ROWS), k=3, nodes=NODES, algorithm=algorithm, **game)
    same_seeds = sparkcg.evaluate(without, found.seeds, **game).spread
    assert found.spread.mean == pytest.approx(same_seeds.mean, abs=6 * same_seeds.stderr)
    best = sparkcg.select(without, k=3, algorithm=algorithm, **game)
    assert found.spread.mean > 0.98 * best.spread.mean


def test_other_thresholds_have_no_meaning_there():
    with pytest.raises(sparkcg.InputError, match="Only never"):
        sparkcg.select(
            graph_of(ROWS), k=1, model="ic:0.4", nodes=pa.table({"id": [1], "threshold": [0.5]})
        )


def test_tries_are_right_or_refused():
    def spread(heavy):
        graph = sparkcg.read_graph([("a", "c", 1), ("b", "c", heavy)], directed=True)
        return sparkcg.evaluate(graph, ["a"], model="ic:0.3", simulations=40_000).spread.mean

    assert spread(1e14) == pytest.approx(1.3, abs=0.01)
    for heavy in (1e18, 1e19, 1e300):
        with pytest.raises(sparkcg.InputError, match="into 'c' lie too far apart"):
            spread(heavy)

"""A celebrity who cannot be picked, and whose fans each convert them only seldom."""

import numpy as np
import pandas as pd
import pytest
from helpers import graph_of
from scipy import stats

import sparkcg
from sparkcg.model import as_model

FANS = 2000
CELEBRITY = 10**6  # the ids come last, so that no tie is settled in their favour
IS_FAN = range(CELEBRITY + 1, CELEBRITY + 1 + FANS).__contains__


def circles(count):
    return [(4 * circle, 4 * circle + friend) for circle in range(count) for friend in (1, 2, 3)]


def fans(weight=()):
    return [(CELEBRITY, CELEBRITY + fan, *weight) for fan in range(1, FANS + 1)]


def auto(graph, model, k=1, **options):
    return sparkcg.select(graph, k=k, model=model, algorithm="auto", simulations=0, **options)


def celebrity(**columns):
    return pd.DataFrame([{"id": CELEBRITY, **columns}])


BARRED = celebrity(candidate=False)
SMALL = graph_of(circles(2000) + fans())


@pytest.mark.long
@pytest.mark.parametrize("model", ["concave", "power:0.7"])
def test_three_fans_beat_three_circles_of_a_hundred_thousand(model):
    found = auto(circles(100_000) + fans(), model, k=3, nodes=BARRED)
    assert all(map(IS_FAN, found.seeds))
    assert "from a shortlist" in found.guarantee.reason


@pytest.mark.parametrize("model", ["concave", "power:0.7", "beta:0.7,2"])
def test_a_fan_is_found_on_a_small_graph_too(model):
    assert IS_FAN(*auto(SMALL, model, nodes=BARRED).seeds)


def test_the_final_can_tell_that_a_second_fan_adds_seven_and_a_circle_four():
    found = auto(SMALL, "power:0.7", k=2, nodes=BARRED)
    assert all(map(IS_FAN, found.seeds))
    assert found.snapshots > 4000


@pytest.mark.parametrize(
    "options",
    [
        {"nodes": celebrity(cost=100), "budget": 1, "k": None},
        {"nodes": celebrity(yes=1e-6), "accept": "yes"},
    ],
)
def test_one_who_is_too_dear_or_unwilling_is_as_good_as_barred(options):
    everyone = pd.DataFrame({"id": np.unique(circles(2000) + fans())})
    nodes = everyone.merge(options["nodes"], how="left").fillna(1)
    assert IS_FAN(*auto(SMALL, "power:0.7", **options | {"nodes": nodes}).seeds)


@pytest.mark.parametrize(("method", "directed"), [("components", False), ("race", True)])
@pytest.mark.long
def test_under_independent_cascade_a_rare_tie_leads_to_a_gatekeeper_first(method, directed):
    """Person 999,998 reaches 999,999 with a chance of 10%, and they the celebrity with 5%."""
    rows = [(*tie, 0.1 if directed else 1) for tie in circles(2000)] + fans([1])
    rows += [(CELEBRITY - 2, CELEBRITY - 1, 0.1), (CELEBRITY - 1, CELEBRITY, 0.05)]
    nodes = pd.DataFrame({"id": range(CELEBRITY - 1, CELEBRITY + FANS + 1), "candidate": False})
    options = {"model": "ic:weight", "nodes": nodes, "directed": directed, "simulations": 0}
    for rng in range(3):
        found = sparkcg.select(rows, k=1, algorithm=method, rng=rng, **options)
        assert found.seeds == [CELEBRITY - 2]


@pytest.mark.parametrize(
    ("model", "chances"),
    [
        ("concave", [0.1, 0.5, 1]),
        ("power:2,0.5", [0.00005, 0.03125, 0.5]),
        ("constant:0.25", [0, 1, 1]),
        ("ic:0.1", 1 - np.exp([-0.01, -0.25, -1])),
        ("beta:2,3", stats.beta(2, 3).cdf([0.01, 0.25, 1])),
    ],
)
def test_the_chance_that_a_weight_meets_a_threshold(model, chances):
    found = as_model(model).chance_at(np.array([0.01, 0.25, 1]))
    assert found == pytest.approx(chances, abs=1e-4)


@pytest.mark.parametrize(
    ("seed", "model", "warns"),
    [
        (CELEBRITY + 1, "linear", True),
        (CELEBRITY + 1, "majority", False),  # nothing is random
        (CELEBRITY + 1, "ic:0.5", False),  # the simulations differ
        (CELEBRITY, "linear", False),  # everyone adopts
    ],
)
def test_simulations_that_all_agree_get_a_warning(caplog, seed, model, warns):
    sparkcg.evaluate(fans(), [seed], model=model, simulations=100)
    assert ("a rare cascade may have been missed. More --simulations" in caplog.text) == warns

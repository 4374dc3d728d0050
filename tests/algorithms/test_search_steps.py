"""For each step of `search`, a small case that falls short without it.

A comment gives what the case reaches when the step is switched off.
"""

import pandas as pd
from helpers import social_rows

import sparkcg


def searched(people, seed, **options):
    return sparkcg.select(social_rows(people, seed=seed), algorithm="search", **options)


def costs_from_1_to_5(people):
    return pd.DataFrame({"id": range(people), "cost": [1 + n * 7 % 5 for n in range(people)]})


def on_its_snapshots(seed):
    options = {"k": 6, "model": "beta:40,15", "snapshots": 30, "effort": 3, "simulations": 0}
    return sum(searched(100, seed, **options).gains)


def within_a_budget(seed):
    options = {"budget": 30, "model": "constant:0.6", "effort": 0.05}
    return searched(300, seed, nodes=costs_from_1_to_5(300), **options)


def test_local_search_under_a_random_model():
    assert on_its_snapshots(seed=0) > 10.6  # 8.6


def test_rebuilds_under_a_random_model():
    assert on_its_snapshots(seed=7) > 12.4  # 12.1


def test_local_search_under_an_exact_model():
    assert within_a_budget(seed=3).spread.mean >= 80  # 78


def test_rebuilds_under_an_exact_model():
    assert searched(300, 5, k=8, model="constant:0.6", effort=0.05).spread.mean >= 37  # 36


def test_the_backward_step_finds_k_seeds_that_tip_everyone():
    assert searched(300, 1, k=12, model="majority", effort=0).spread.mean == 300  # 98


def test_annealing_shrinks_a_tipping_set_to_k():
    assert searched(300, 9, k=14, model="majority", effort=0.02).spread.mean == 300  # 127


def test_annealing_reaches_a_goal_with_fewer_seeds():
    best = searched(200, 0, reach="100%", model="constant:0.6", effort=0.05)
    assert len(best.seeds) <= 19  # 21


def test_annealing_refills_the_room_that_a_cheaper_seed_leaves():
    best = within_a_budget(seed=0)
    assert best.cost <= 30
    assert best.spread.mean >= 77  # 73, or 74 if only the worth of the room is ignored

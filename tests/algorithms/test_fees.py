"""A budget beside k or seats, where neither plain greedy order finds the best seeds."""

import pandas as pd
import pytest

import sparkcg

# Separate stars, whose centres convert all their leaves: how many, their size and their cost.
STARS = [(4, 30, 10), (4, 20, 3), (4, 8, 1)]


def stars():
    rows = []
    people = []
    for count, size, cost in STARS:
        for number in range(count):
            centre = len(people)
            rows += [(centre, centre + leaf) for leaf in range(1, size)]
            people += [(centre + place, place == 0, cost, number) for place in range(size)]
    return rows, pd.DataFrame(people, columns=["id", "candidate", "cost", "part"])


@pytest.mark.parametrize("places", [{"k": 4}, {"group": "part", "per_group": 1}])
@pytest.mark.parametrize(
    ("model", "algorithm"),
    [("linear", "ris"), ("concave", "auto"), ("ic:1", "auto"), ("convex", "search")],
)
def test_the_best_seeds_are_neither_the_dearest_nor_the_best_buys(model, algorithm, places):
    """By gain, 12 buys 30 + 8 + 8, and by gain per cost 4 x 8. Four middling stars give 80."""
    rows, nodes = stars()
    options = {"model": model, "nodes": nodes, "budget": 12, **places}
    effort = {"effort": 0} if algorithm == "search" else {}
    assert sparkcg.select(rows, algorithm=algorithm, **options, **effort).spread.mean == 80
    assert sparkcg.select(rows, algorithm="greedy++", **options).spread.mean == 46


@pytest.mark.parametrize(("budget", "is_advised"), [(12, True), (40, False)])
def test_greedy_plus_points_to_auto_only_if_both_limits_can_bind(caplog, budget, is_advised):
    caplog.set_level("INFO", "sparkcg")
    rows, nodes = stars()
    sparkcg.select(rows, nodes=nodes, k=4, budget=budget, snapshots=10)
    assert ("auto may do much better" in caplog.text) == is_advised


@pytest.mark.parametrize("fee", [1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8])
def test_each_fee_has_a_case_that_no_other_solves(fee):
    """A little less favours the cheap people, and a little more the dear ones."""
    lower, higher = fee / 1.3, fee * 1.3
    values = {0.5: (0.5 + lower) / (1 + lower), 1: 1, 2: (2 + higher) / (1 + higher)}
    people = [(cost, round(1000 * value)) for cost, value in values.items() for _ in range(4)]
    nodes = pd.DataFrame([*people, (9, 0)], columns=["cost", "value"]).rename_axis("id")
    rows = [(person, 12) for person in range(12)]
    options = {"nodes": nodes.reset_index(), "directed": True, "k": 4, "budget": 4}
    assert sparkcg.select(rows, model="count:1", algorithm="auto", **options).spread.mean == 4000

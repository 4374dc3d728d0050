import itertools
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import ON_SETS, graph_of, social_rows

import sparkcg
from sparkcg.algorithms.catalog import NAMES
from sparkcg.kernels import capacities
from sparkcg.limits import Capacity, Limits
from sparkcg.limits.arrays import as_arrays

NODES = 40
SUBMODULAR = ["linear", "ic:0.2"]
OTHER_MODELS = ["majority", "count:2", "convex"]


def random_case(number):
    """Options that combine limits, and their node table."""
    draw = random.Random(number)
    algorithm = NAMES[number % len(NAMES)]
    table = pd.DataFrame({"id": range(NODES)})
    table["cost"] = [draw.choice([0.1, 0.7, 1, 2, 3.3]) for _ in range(NODES)]
    table["candidate"] = [draw.random() < 0.8 for _ in range(NODES)]
    table["adopted"] = [draw.random() < 0.03 for _ in range(NODES)]
    table["value"] = [draw.randint(1, 3) for _ in range(NODES)]
    table = table[["id", *(column for column in table.columns[1:] if draw.random() < 0.7)]]
    limits = {"k": draw.randint(1, 6), "budget": draw.choice([1, 2.4, 5]), "reach": "30%"}
    options = {name: limits[name] for name in draw.sample(list(limits), draw.randint(1, 3))}
    options["model"] = draw.choice(SUBMODULAR + ([] if algorithm in ON_SETS else OTHER_MODELS))
    if algorithm == "components":
        options["model"] = "ic:0.2"
    if algorithm == "auto" and "reach" not in options and draw.random() < 0.5:
        options["hedge"] = "constant:0.3"
    if draw.random() < 0.4:
        table = table.assign(part=np.arange(NODES) // 5)
        options |= {"group": "part", "per_group": draw.randint(1, 2)}
    if draw.random() < 0.3:
        options["accept"] = 0.7
    if algorithm != "components" and draw.random() < 0.4:
        options |= {"deadline": 3, "reaction": 0.8}
    if len(table.columns) > 1:
        options["nodes"] = table
    quick = {"snapshots": 8, "simulations": 50, "effort": 0.02, "epsilon": 0.5}
    return options | quick | {"algorithm": algorithm}, table


@pytest.mark.parametrize("number", range(96))
def test_every_result_keeps_its_limits_and_slack_ones_lose_nothing(number):
    options, table = random_case(number)
    graph = graph_of(social_rows(NODES, seed=number))
    try:
        best = sparkcg.select(graph, **options)
    except sparkcg.InputError as error:
        if "is out of reach" in str(error) and {"k", "budget", "per_group"} & set(options):
            return
        raise

    seeds = table.reindex(columns=["cost", "candidate", "adopted"]).loc[best.seeds]
    costs = seeds["cost"].fillna(1)
    assert len(set(best.seeds)) == len(best.seeds) <= options.get("k", NODES)
    assert sum(Fraction(str(cost)) for cost in costs) <= Fraction(str(options.get("budget", 999)))
    assert all(each.seeds <= options["per_group"] for each in best.groups or ())
    assert not seeds["candidate"].eq(False).any()
    assert not seeds["adopted"].eq(True).any()
    assert best.spread.mean >= (best.reach or 0) * (1 - 1e-9)
    if not {"budget", "reach"} & set(options):
        assert len(best.seeds) == options["k"]

    # Greedy's digits are fixed: under a budget with costs it also runs by gain per cost.
    runs_twice = best.algorithm.startswith("greedy") and "cost" in table and "reach" not in options
    if "budget" not in options:
        slack = sparkcg.select(graph, budget=1000, **options)
        if runs_twice:
            assert sum(slack.gains) >= sum(best.gains) - 1e-9
        elif not (best.algorithm.endswith("-value") and "cost" in table):  # they divide by it
            assert slack.spread == best.spread
    if "k" not in options and options.get("budget", 99) <= 1:
        assert sparkcg.select(graph, k=12, **options).spread == best.spread


@pytest.mark.parametrize(("model", "adopters"), [("count:3", 50), ("majority", 55)])
@pytest.mark.parametrize("costs", [None, [1, 5] * 5])
def test_a_budget_that_binds_nothing_changes_no_spread(model, adopters, costs):
    options = {"k": 5, "model": model, "algorithm": "auto"}
    if costs:
        some = sparkcg.select("example:lesmis", k=len(costs), algorithm="degree").seeds
        options["nodes"] = pd.DataFrame({"id": some, "cost": costs})
    best = sparkcg.select("example:lesmis", budget=1000, **options)
    assert (best.algorithm, best.spread.mean) == ("search", adopters)


@pytest.mark.parametrize("costs", [[0.1, 0.2, 0.3, 0.7, 0.4], [1 / 3, 1 / 7, 0.2, 9e20, 0.31]])
def test_kernels_and_the_driver_agree_on_what_fits(costs):
    groups = np.array([0, 0, 1, 1, 1])
    k_and_budget = Capacity("k", 3), Capacity("budget", 0.7, np.array(costs))
    limits = Limits(np.ones(5, bool), (*k_and_budget, Capacity("seats", 2, groups=groups)))
    for seeds in itertools.permutations(range(5), 4):
        arrays = as_arrays(limits)
        taken = []
        for seed in seeds:
            if capacities.fits.py_func(arrays, seed):
                taken.append(seed)
                arrays.left[arrays.groups[:, seed]] -= arrays.uses[:, seed]
        assert taken == limits.first_that_fit(seeds)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_under_a_budget_holds_against_exhaustive_search(seed):
    gains, costs = np.random.default_rng(seed).integers([[0], [1]], 9, (2, 8))
    subsets = np.array(list(itertools.product([0, 1], repeat=8)))
    best = (subsets @ gains)[subsets @ costs <= 11].max()
    limits = Limits(np.ones(8, bool), (Capacity("budget", 11, 1.0 * costs),))
    assert best <= limits.most_gain(gains) <= best + gains.max()

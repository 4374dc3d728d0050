"""Was the network worth knowing? `worth_random` and `friends`."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import graph_of, social_rows

import sparkcg
from sparkcg.kernels.data import Stream
from sparkcg.randomness import RandomStream


@pytest.mark.parametrize("model", ["linear", "majority", "ic:1"])
@pytest.mark.parametrize("leaves", [49, 599])
def test_a_hub_is_worth_what_the_sums_say(model, leaves):
    """Of n people, m random seeds hold the hub with a chance of m / n, and then gain the leaves."""
    people = 1000
    rows = [(0, leaf) for leaf in range(1, leaves + 1)] + [(n, n) for n in range(people)]
    options = {"k": 1, "model": model, "algorithm": "degree", "directed": True}
    seeds = np.arange(people + 1)
    means = seeds + seeds / people * leaves * (people - seeds) / (people - 1)
    expected = np.abs(means - (leaves + 1)).argmin()
    assert sparkcg.compare(rows, **options).curves[0].worth_random == pytest.approx(expected, 0.05)


def test_random_seeds_are_candidates_and_decline_too(tmp_path):
    pairs = [(n, n + 1) for n in range(0, 2000, 2)]
    nodes = pd.DataFrame({"id": range(2000), "candidate": [True, False] * 1000})
    found = sparkcg.compare(pairs, directed=True, nodes=nodes, accept=0.5, algorithm="degree")
    assert found.to_dict()["curves"][0]["worth_random"] == 20
    page = found.save(tmp_path).read_text()
    assert "These 20 seeds are worth 20 random ones. Knowing the network does not pay" in page


def test_the_worth_is_the_same_however_the_work_is_cut():
    graph = graph_of(social_rows(300))
    options = {"k": 5, "algorithm": ["degree", "friends"], "simulations": 100}
    one, many = (sparkcg.compare(graph, partitions=parts, **options) for parts in (1, 7))
    assert one == many
    assert one.curves[0].worth_random > one.curves[1].worth_random > 5


@pytest.mark.parametrize(("bound", "count"), [(10, 10), (1000, 250), (10**9, 5)])
def test_a_random_order_has_nobody_twice(bound, count):
    found = RandomStream(0, Stream.RANDOM_ORDERS).distinct_below(bound, count).tolist()
    assert len(set(found)) == count
    assert found != sorted(found)
    assert max(found) < bound


@pytest.mark.long
def test_friends_are_named_as_often_as_asking_would_name_them():
    # 3 names 0, 1 or 2, whatever the weights; 4 names 0; and the others can name nobody.
    graph = graph_of([(0, 3, 1), (1, 3, 1), (2, 3, 5), (0, 4, 1)], directed=True)
    options = {"k": 5, "algorithm": "friends", "simulations": 0, "snapshots": 1}
    orders = [sparkcg.select(graph, rng=rng, **options).seeds for rng in range(600)]
    firsts = Counter(order[0] for order in orders)
    assert [firsts[node] for node in range(3)] == pytest.approx([400, 100, 100], abs=35)
    assert {tuple(order[3:]) for order in orders} == {(3, 4), (4, 3)}

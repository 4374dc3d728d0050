"""Snapshots of a launch in time, sample by sample, against the plain game."""

import numpy as np
import pytest
from helpers import MODELS, graph_of, small_rows, social_rows
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import SELECTION, PlainGame, coin, splitmix, stream_key

from sparkcg.campaign import Campaign
from sparkcg.clock import LaunchClock, as_hazard
from sparkcg.engines.threads import LocalEngine
from sparkcg.games.timed.game import TimedGame
from sparkcg.graph import csr_of
from sparkcg.model import as_model

SAMPLES = 3
clocks = st.tuples(
    st.integers(0, 7), st.sampled_from([1, 1, 0.7, 0.3, 0]), st.sampled_from([0, 0, 0.1, 1])
)
_node = st.integers(0, 13)
light_rows = st.lists(st.tuples(_node, _node, st.integers(1, 4)), min_size=10, max_size=60)


def snapshots_of(graph, model, deadline, reaction, outside, memory=2**20):
    clock = LaunchClock(deadline, reaction, np.full((1, deadline), as_hazard(outside)))
    game = TimedGame(graph, Campaign(clock=clock), as_model(model), 0, LocalEngine(1, 2, memory))
    return game.snapshots(SAMPLES)


def assert_agree(snapshots, plain_total, order):
    """`plain_total` takes node numbers. The kept snapshots gain one seed after the other."""
    seeds, others = order[:4], order[4:]
    totals = [plain_total(order[:count]) for count in range(len(order) + 1)]
    assert snapshots.totals(order).tolist() == totals
    assert [snapshots.total(order[:count]) for count in range(len(totals))] == totals
    for count in range(len(seeds) + 1):
        gains = [plain_total([*seeds[:count], node]) - totals[count] for node in order]
        assert snapshots.gains(seeds[:count], order).tolist() == gains
    assert snapshots.gains_in_turn(seeds, others).tolist() == np.diff(totals)[4:].tolist()


def assert_thresholds_agree(rows, directed, model, clock, memory, random):
    deadline, reaction, outside = clock
    plain = PlainGame(rows, directed)
    snapshots = snapshots_of(graph_of(rows, directed), model, *clock, memory)
    samples = [
        (plain.snapshot(model, n), plain.luck(n, reaction, outside)) for n in range(snapshots.count)
    ]

    def total(numbers):
        seeds = [plain.nodes[number] for number in numbers]
        return sum(len(plain.periods(seeds, *sample, deadline)) for sample in samples)

    assert_agree(snapshots, total, random.sample(range(len(plain.nodes)), len(plain.nodes)))


others = st.booleans(), st.sampled_from(MODELS), clocks, st.sampled_from([0, 2**20])


@settings(max_examples=40)
@given(light_rows, *others, st.randoms(use_true_random=False))
def test_totals_and_gains_are_the_plain_games(rows, directed, model, clock, memory, random):
    assert_thresholds_agree(rows, directed, model, clock, memory, random)


@pytest.mark.long
@settings(max_examples=150)
@given(small_rows, *others, st.randoms(use_true_random=False))
def test_and_so_under_any_weights(rows, directed, model, clock, memory, random):
    assert_thresholds_agree(rows, directed, model, clock, memory, random)


@pytest.mark.parametrize("clock", [(3, 1, 0), (6, 0.5, 0.02)])
def test_independent_cascade_is_a_launch_on_the_live_arcs(clock):
    deadline, reaction, outside = clock
    graph = graph_of(social_rows(40))
    arcs = list(zip(*(ends.tolist() for ends in csr_of(graph).arcs()[:2]), strict=True))
    samples = []
    for number in range(SAMPLES):
        key = splitmix(stream_key(SELECTION, 0), number)
        live = [arc for place, arc in enumerate(arcs) if coin(key, place, 2**29)]
        plain = PlainGame([*live, *((node, node) for node in range(40))], directed=True)
        samples.append((plain, plain.luck(number, reaction, outside)))

    def total(seeds):
        anyone = dict.fromkeys(range(40), 0)
        return sum(len(plain.periods(seeds, anyone, luck, deadline)) for plain, luck in samples)

    assert_agree(snapshots_of(graph, "ic:0.25", *clock), total, list(range(39, 19, -1)))

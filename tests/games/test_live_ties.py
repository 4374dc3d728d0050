"""Independent Cascade by components, and by live arcs, against a coin for every arc."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from helpers import game_of, graph_of, social_rows
from plain import coin, splitmix

from sparkcg.campaign import Campaign
from sparkcg.games import Kind
from sparkcg.games.final.components import Components
from sparkcg.kernels.data import LANES, Network

NODES = 150
ROWS = social_rows(NODES)
CASES = [
    (ROWS, "ic:0.2"),
    (ROWS, "ic:1"),
    ([*ROWS, *ROWS[:40]], "ic:0.15"),  # parallel ties
    ([(u, v, 1 + (u + v) % 4) for u, v in ROWS], "ic:0.1"),
    ([(u, v, (1 + u * v % 7) / 20) for u, v in ROWS], "ic:weight"),
]
CAMPAIGNS = [
    Campaign(),
    Campaign(values=np.arange(NODES) % 5, adopted=np.array([70, 100, 149], np.uint32)),
]


def live_graphs(game, draws, *, as_ties):
    network = Network(*game.network.arrays)
    sources = np.repeat(np.arange(len(network.totals)), np.diff(network.offsets)).tolist()
    for sample in range(draws.number):
        key = splitmix(int(draws.key), sample)
        graph = nx.empty_graph(len(network.totals), nx.Graph if as_ties else nx.DiGraph)
        for arc, (u, v) in enumerate(zip(sources, network.targets.tolist(), strict=True)):
            chance = network.chances[arc if len(network.chances) > LANES else 0]
            if (u < v or not as_ties) and coin(key, arc, int(chance)):
                graph.add_edge(u, v)
        yield graph


def total(graphs, campaign, seeds):
    starters = [*campaign.adopted.tolist(), *seeds]
    reached = (set(starters).union(*(nx.descendants(g, s) for s in starters)) for g in graphs)
    has_values = len(campaign.values)
    return sum(campaign.values[list(each)].sum() if has_values else len(each) for each in reached)


def assert_is_plain(samples, graphs, campaign, nodes):
    for seeds in ([], [3], [3, 90], [90], []):  # which adds seeds, and takes them back
        before = total(graphs, campaign, seeds)
        gains = [total(graphs, campaign, [*seeds, node]) - before for node in nodes]
        assert samples.seeded(seeds).gains(nodes).tolist() == gains
        assert samples.totals(seeds)[-1] == before


@pytest.mark.parametrize(("rows", "model"), CASES)
@pytest.mark.parametrize("campaign", CAMPAIGNS)
def test_components_are_those_of_the_live_ties(rows, model, campaign):
    game = replace(game_of(graph_of(rows), model), campaign=campaign)
    components = Components(game, 4)
    graphs = list(live_graphs(game, components.draws, as_ties=True))
    pool = np.arange(0, NODES, 9).tolist()
    pool.insert(1, 3)
    assert_is_plain(components, graphs, campaign, pool)
    assert_is_plain(components.among(np.array(pool)), graphs, campaign, pool)


def test_components_across_blocks_of_nodes():
    game = game_of(graph_of(social_rows(5000)), "ic:0.2")
    components = Components(game, 1)
    (graph,) = live_graphs(game, components.draws, as_ties=True)
    sizes = {node: len(each) for each in nx.connected_components(graph) for node in each}
    assert components.gains([], range(5000)).tolist() == [sizes[node] for node in range(5000)]


@pytest.mark.parametrize(("rows", "model"), CASES)
def test_components_give_the_spread_of_simulations_with_refusals(rows, model):
    campaign = CAMPAIGNS[1].accepting(np.linspace(0.2, 0.9, NODES))
    game = replace(game_of(graph_of(rows), model), campaign=campaign)
    seeds = [0, 1, 120]
    components = Components(game, 20_000)
    totals = components.totals(seeds)
    spread = game.spreads(seeds, 20_000)[-1]
    assert components.mean(totals[-1]) == pytest.approx(spread.mean, abs=5 * spread.stderr + 1e-3)
    assert components.gains(seeds[:2], seeds[1:]).tolist() == [0, totals[3] - totals[2]]


@pytest.mark.parametrize(("rows", "model"), [*CASES[::2], (ROWS, "ic:degree")])
@pytest.mark.parametrize("campaign", CAMPAIGNS)
@pytest.mark.parametrize("memory", [0, 5000, 2**30])
def test_live_arcs_give_the_gains_of_plain_reachability(monkeypatch, rows, model, campaign, memory):
    monkeypatch.setattr("sparkcg.games.final.live_arcs.MOST_LIVE", 1)
    turned = [(v, u, *rest) if u % 2 else (u, v, *rest) for u, v, *rest in rows]
    game = replace(game_of(graph_of(turned, directed=True), model, memory), campaign=campaign)
    samples = game.quick_snapshots(4)
    graphs = list(live_graphs(game, samples.draws, as_ties=False))
    assert_is_plain(samples, graphs, campaign, list(range(0, NODES, 9)))


@pytest.mark.parametrize(
    ("model", "directed", "has"),
    [
        ("ic:0.1", False, True),
        ("ic:0.1", True, False),
        ("ic:degree", False, False),
        ("linear", False, False),
    ],
)
def test_only_ties_with_one_chance_both_ways_make_components(model, directed, has):
    assert (game_of(graph_of(ROWS, directed), model).lacks(Kind.COMPONENTS) is None) == has


def test_the_sizes_are_what_each_person_reaches_in_each_sample():
    graph = graph_of([(0, 1), (1, 2), (3, 4)])
    assert game_of(graph, "ic:1").component_sizes(0).tolist() == [3, 3, 3, 2, 2]
    game = game_of(graph, "ic:0.5")
    by_sample = map(game.component_sizes, range(20))
    assert sum(by_sample).tolist() == Components(game, 20).gains([], range(5)).tolist()

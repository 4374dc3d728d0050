import pytest
from helpers import graph_of

from sparkcg.campaign import Campaign
from sparkcg.games.ties import influence_of
from sparkcg.games.weighing import weigh
from sparkcg.kernels.data import Network
from sparkcg.model import as_model

ARCS = [(0, 1), (0, 2), (1, 2), (3, 2), (3, 0), (2, 4), (1, 4), (4, 3)]


@pytest.mark.parametrize("nodes", [range(5), [1, 3]])
def test_influence_is_the_node_and_its_share_of_its_neighbours_ties(nodes):
    weighed = weigh(graph_of(ARCS, directed=True), Campaign(), as_model("linear"))
    targets = [target for _, target in ARCS]
    expected = [1.0] * 5
    for source, target in ARCS:
        if source in nodes:
            expected[source] += 1 / targets.count(target)
    found = influence_of(Network(*weighed.network.arrays), nodes)
    assert found.tolist() == pytest.approx(expected)

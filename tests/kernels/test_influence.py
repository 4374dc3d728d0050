import pytest
from helpers import graph_of

from sparkcg.algorithms.search.sweeper import outgoing_influence
from sparkcg.campaign import Campaign
from sparkcg.kernels.data import Network
from sparkcg.model import as_model
from sparkcg.samples.weighing import weigh

ARCS = [(0, 1), (0, 2), (1, 2), (3, 2), (3, 0), (2, 4), (1, 4), (4, 3)]


@pytest.mark.parametrize("nodes", [range(5), [1, 3]])
def test_influence_is_a_nodes_share_of_its_neighbours_ties(nodes):
    weighed = weigh(graph_of(ARCS, directed=True), Campaign(), as_model("linear"))
    targets = [target for _, target in ARCS]
    expected = [0.0] * 5
    for source, target in ARCS:
        if source in nodes:
            expected[source] += 1 / targets.count(target)
    found = outgoing_influence(Network(*weighed.network.arrays), nodes)
    assert found.tolist() == pytest.approx(expected)

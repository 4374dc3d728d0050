"""The algorithms on a game that has no graph, no model and no campaign."""

import numpy as np
import pytest

from sparkcg.algorithms import catalog
from sparkcg.algorithms.problem import Problem, Settings, Stake
from sparkcg.games.base import Game
from sparkcg.limits import Capacity, Limits
from sparkcg.samples.base import as_array
from sparkcg.samples.playable import Playable

# By node, the listeners that it reaches. Only node 4 reaches the last.
REACHES = np.array(
    [
        [0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0],
        [1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0],
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1],
    ],
    bool,
)
SETTINGS = Settings(snapshots=None, damping=0.9, epsilon=0.1, effort=0.01)


class Listeners(Playable):
    count = 1

    def __init__(self, reaches):
        self.reaches = reaches

    def totals(self, seeds):
        return np.append(0, np.logical_or.accumulate(self.reaches[as_array(seeds)]).sum(axis=1))

    def gains(self, seeds, candidates, why="", stage=""):
        is_left = ~self.reaches[as_array(seeds)].any(axis=0)
        return (self.reaches[as_array(candidates)] & is_left).sum(axis=1)

    def mean(self, total):
        return float(total)

    def influence(self, nodes):
        return self.reaches.sum(axis=1).astype(float)


class Radio(Game):
    rng = 0
    nodes = len(REACHES)
    size = REACHES.size
    random = False
    acceptance = np.ones(nodes)
    connections = REACHES.sum(axis=1)

    def snapshots(self, wanted):
        return Listeners(REACHES)


def picked(algorithm, k=None, goal=None, stakes=()):
    capacities = (Capacity("k", k, is_ceiling=False),) if k else ()
    limits = Limits(np.ones(Radio.nodes, bool), capacities, goal)
    return algorithm.pick(Problem(Radio(), limits, SETTINGS, stakes))


@pytest.mark.parametrize("name", ["greedy++", "thorough", "race", "search"])
def test_a_game_needs_only_its_snapshots(name):
    algorithm = catalog.named(name)
    assert sum(picked(algorithm, k=2).gains) == 8
    assert sum(picked(algorithm, goal=9).gains) == 9


def test_a_hedge_looks_after_groups_as_it_does_after_models():
    groups = Listeners(REACHES[:, :10]), Listeners(REACHES[:, 10:])
    stakes = [Stake(groups[0], [0, 3], True, whole=10), Stake(groups[1], [4, 1], True, whole=1)]
    assert picked(catalog.HEDGE, k=2, stakes=stakes).nodes == [0, 4]

"""Where one process tries whole seed sets out."""

import math
from typing import NamedTuple

import numpy as np

from sparkcg.engines.worker import Worker
from sparkcg.kernels.board import new_board
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.swaps import EMPTY, Heat, Sweep, Terms, sweep_slots, take_until_reached

_NO_SWAPS = Heat()
_SWEEP_WORK = 30_000  # what a call from Python costs


class Aim(NamedTuple):
    goal: int  # the total to reach, as cheaply as may be
    costs: Array  # by node; empty if all cost the same
    barred: Array  # the nodes that may not be picked
    enough: int = 0  # so few seeds need no bettering


class Found(NamedTuple):
    """The better of two is the larger."""

    reached: int  # the total, up to the goal
    saving: float  # less their cost, if they reach the goal
    total: int
    seeds: list[int]


def pull_of(network: Network) -> Array:
    """The shares of its neighbours' thresholds that each node holds, added up."""
    shares = np.minimum(network.weights / np.maximum(network.totals, 1e-9)[network.targets], 1)
    pull: Array = np.diff(np.append(0, shares.cumsum())[network.offsets])
    return pull


class Table:
    def __init__(self, worker: Worker, draws: Draws, aim: Aim, most_seeds: int) -> None:
        self._network, self._stop, self.aim = Network(*worker.arrays), worker.stop, aim
        network, nodes = self._network, len(self._network.totals)
        self.costs = aim.costs.copy() if len(aim.costs) else np.ones(nodes)
        self.costs[aim.barred] = np.inf
        pull = 1 + pull_of(network)
        self.ranking = self._ranked(pull)
        most = draws.number * int(network.values.sum() if len(network.values) else nodes)
        self._terms = Terms(self.costs, np.log(pull), self.ranking, aim.goal, most)
        self._board = new_board(network, draws, most_seeds + 1)
        self._holes = np.empty(nodes + 1, np.int64)
        self.work = 0

    def _ranked(self, scores: Array) -> Array:
        return np.argsort(-scores / self.costs, kind="stable")[: len(scores) - len(self.aim.barred)]

    def more_than_enough(self) -> list[tuple[Array, int]]:
        """Seeds by degree, and by pull, until the goal is reached; each with their total."""
        board, sets = self._board, []
        for order in (self._ranked(1.0 + np.diff(self._network.offsets)), self.ranking):
            count = take_until_reached(self._network, board, self._terms, order)
            sets.append((board.nodes[:count].copy(), int(board.totals[count])))
        return sets

    def lower_goal(self, goal: int) -> None:
        self.aim, self._terms = self.aim._replace(goal=goal), self._terms._replace(goal=goal)

    def swept(
        self, seeds: Array | list[int], most_work: float = math.inf, heat: Heat = _NO_SWAPS
    ) -> tuple[Found, Array]:
        """In their order, drop each that can be spared. Also gives what the others each add."""
        slots, losses = np.array(seeds, np.int64), np.zeros(len(seeds), np.int64)
        sweep = Sweep(slots, losses, self._holes, heat, float(most_work))
        total, work = sweep_slots(self._network, self._board, self._terms, sweep, self._stop)
        self.work += work + _SWEEP_WORK
        kept = slots != EMPTY
        saving = -math.fsum(self.costs[slots[kept]].tolist()) if total >= self.aim.goal else 0
        return Found(min(total, self.aim.goal), saving, total, slots[kept].tolist()), losses[kept]

    def trimmed(self, seeds: list[int], k: int) -> Found:
        """At most k of them. Those that add least go first, a few at a time."""
        found, losses = self.swept(seeds)
        while (excess := len(found.seeds) - k) > 0:
            least = np.argsort(losses, kind="stable")[: math.ceil(excess / 3)]
            found, losses = self.swept(np.delete(found.seeds, least))
        return found

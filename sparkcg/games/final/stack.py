"""Snapshots in one process, on which seeds can be taken back."""

from concurrent.futures import CancelledError

from sparkcg.games.ties import connections_of
from sparkcg.kernels.data import Array, Draws, Network
from sparkcg.kernels.seed_stack import new_seed_stack
from sparkcg.kernels.swaps import Candidates, Sweep, sweep_slots, take_until_reached


class SnapshotStack:
    def __init__(self, network: Network, draws: Draws, most_seeds: int, stop: Array) -> None:
        total_value = int(network.values.sum()) if len(network.values) else len(network.totals)
        self.everyone = draws.number * total_value
        self.connections = connections_of(network)
        self._network = network
        self._stack = new_seed_stack(network, draws, most_seeds + 1)
        self._stop = stop

    def take_until_reached(self, ranking: Array, goal: int) -> tuple[int, list[int]]:
        count = take_until_reached(self._network, self._stack, ranking, goal)
        return int(self._stack.totals[count]), self._stack.seeds[:count].tolist()

    def sweep(self, candidates: Candidates, sweep: Sweep) -> tuple[int, int]:
        if self._stop[0]:
            raise CancelledError
        return sweep_slots(self._network, self._stack, candidates, sweep, self._stop)

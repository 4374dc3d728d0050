"""Launches in time, played in this thread. Forecasts and the replays of `fit` both use this."""

import numpy as np

from sparkcg.kernels.data import Array, Draws, Network, Timeline
from sparkcg.kernels.launches import Findings, Starters, new_scratch, simulate


class Player:
    def __init__(self, network: Network, timeline: Timeline, stop: Array) -> None:
        self._network = network
        self._timeline = timeline
        self._scratch = new_scratch(network, timeline, stop)

    def starting(self, seeds: Array) -> Starters:
        """The earlier adopters and the seeds, each once, in period 0."""
        nodes = np.union1d(self._network.adopted, seeds)
        return Starters(nodes, np.zeros(len(nodes), np.int64))

    def play(
        self, draws: Draws, starters: Starters, groups: int = 0, *, by_node: bool = False
    ) -> Findings:
        found = Findings(
            by_period=np.zeros((draws.number, self._timeline.deadline + 1), np.int64),
            by_group=np.zeros((draws.number, groups), np.int64),
            by_node=np.zeros((2, len(self._network.totals) if by_node else 0), np.int64),
        )
        simulate(self._network, self._timeline, draws, starters, found, self._scratch)
        return found

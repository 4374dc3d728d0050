"""A launch played again under a model, from its given adopters alone, as a forecast would be."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.clock import LaunchClock
from sparkcg.games.timed.player import Player
from sparkcg.games.weighing import weigh
from sparkcg.graph import Graph
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array, Draws, Network, Stream, read_only, stream_key
from sparkcg.kernels.launches import Starters
from sparkcg.model import as_model


class OutsideReasons(NamedTuple):
    """A person's hazard in a period is the product of these."""

    hazards: Array  # by period, from 1
    keenness: Array  # by person


class Replays:
    def __init__(self, graph: Graph, people: int, model: str, reaction: float, rng: int) -> None:
        """The `people` beyond the graph's nodes have no ties."""
        self._model = as_model(model)
        self._clock = LaunchClock(0, reaction)
        self._key = stream_key(rng, Stream.REPLAYS)
        self._played = 0
        network = Network(*weigh(graph, Campaign(), self._model).network.arrays)
        without_ties = 0, people - graph.info.nodes
        self._network = network._replace(
            offsets=read_only(np.pad(network.offsets, without_ties, "edge")),
            totals=read_only(np.pad(network.totals, without_ties)),
        )

    def play(self, launch: Launch, outside: OutsideReasons) -> Array:
        """By person, the period of their adoption, or NEVER. Each call is a new launch."""
        draws = Draws(self._model.thresholds, self._key, self._played, 1)
        self._played += 1
        clock = replace(self._clock, deadline=launch.last, hazards=outside.hazards[None])
        network = self._network._replace(keenness=read_only(outside.keenness))
        player = Player(network, clock.timeline, stop=np.zeros(1, np.uint8))
        given = np.flatnonzero(launch.given).astype(np.uint32)
        starters = Starters(given, launch.times[given].astype(np.int64))
        found = player.play(draws, starters, by_node=True)
        has_adopted, periods = found.by_node
        return np.where((has_adopted > 0) & (periods <= launch.followed), periods, NEVER)

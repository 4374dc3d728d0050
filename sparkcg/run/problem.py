"""A problem as the steps around an algorithm see it, with all of its game."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.campaign import Campaign
from sparkcg.engines.base import Engine, InlineEngine
from sparkcg.games.final.game import FinalGame
from sparkcg.games.network import NetworkGame
from sparkcg.games.timed.game import TimedGame
from sparkcg.graph import Graph
from sparkcg.model import Model


def game_of(graph: Graph, campaign: Campaign, model: Model, rng: int) -> NetworkGame:
    """Without an engine yet."""
    kind = TimedGame if campaign.clock else FinalGame
    return kind(graph, campaign, model, rng, InlineEngine())


@dataclass(frozen=True)
class NetworkProblem(Problem):
    game: NetworkGame

    def under(self, model: Model) -> Self:
        return replace(self, game=self.game.under(model))

    def on(self, engine: Engine) -> Self:
        return replace(self, game=replace(self.game, engine=engine))


class Solved(NamedTuple):
    game: NetworkGame
    picks: Picks
    algorithm: Algorithm

"""A problem as the steps around an algorithm see it, with all of its game."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.engines.base import Engine
from sparkcg.games.network import NetworkGame
from sparkcg.model import Model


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

"""Simulations for choosing among seed sets, which neither pick seeds nor give the figures."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sparkcg.games.network import NetworkGame
from sparkcg.kernels.data import Array
from sparkcg.run.clock import Clock

_OTHER_RNG = 2**64  # added to the user's
_SIMULATIONS = 16, 10_000  # the fewest and the most
_VISITS = 2 * 10**8  # within those, the nodes and arcs that they visit
_ROUGH = 4, 200
_ROUGH_VISITS = 5 * 10**6


class Judge:
    def __init__(
        self, game: NetworkGame, clock: Clock | None = None, *, rough: bool = False
    ) -> None:
        self._game = replace(game, rng=game.rng + _OTHER_RNG, engine=game.engine.sparing())
        self._clock = clock or Clock()
        self._range = _ROUGH if rough else _SIMULATIONS
        self._visits = _ROUGH_VISITS if rough else _VISITS
        self._count = 0

    @cached_property
    def most_lift(self) -> float:
        unseeded = self._game.trials([], range(self._range[0])).mean()
        return self._game.total_value - float(unseeded)

    def lifts(self, seeds: list[int]) -> Array:
        """What the first 0, 1, 2, ... seeds add."""
        with self._clock.timing("evaluate"):
            _, gains = self._game.outcome_and_gains(seeds, self._simulations(seeds))
        return np.append(0, np.cumsum(gains.total))

    def by_group(self, seeds: list[int]) -> Array:
        with self._clock.timing("evaluate"):
            outcome = self._game.outcome(seeds, self._simulations(seeds))
        return np.array([spread.mean for spread in outcome.by_group])

    def _simulations(self, seeds: list[int]) -> int:
        """All seed sets get the same ones, unless a set is too far-reaching to afford them."""
        game = self._game
        pilots = range(max(2, self._range[0] // 4))
        share = game.trials(seeds, pilots).mean() / game.total_value
        visited = len(seeds) + 1 + share * game.size + (game.nodes if game.campaign.clock else 0)
        affordable = int(np.clip(self._visits / visited, *self._range))
        if not self._count or affordable < self._count / 4:
            self._count = affordable
        return self._count

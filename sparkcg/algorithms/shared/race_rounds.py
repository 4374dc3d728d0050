"""Greedy as both stages of a race run it."""

from functools import partial

import numpy as np

from sparkcg.algorithms.shared.fees import best_at_any_fee
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.rounds import FEW_SEEDS, GreedySeeds, full_rounds
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Nodes, Samples, as_index, gains_by_node
from sparkcg.samples.game import Game


def takes_full_rounds(game: Game, limits: Limits) -> bool:
    """Where gains can grow, a shortlist makes it affordable to look at every gain each time."""
    return not game.submodular and limits.most_seeds <= FEW_SEEDS


def greedy(game: Game, samples: Samples, limits: Limits, unseeded_gains: Array) -> GreedySeeds:
    samples = _WithFirstGains(samples, unseeded_gains)
    rounds = partial(lazy_rounds, samples)
    if takes_full_rounds(game, limits):
        rounds = partial(full_rounds, lambda _: samples)
    return best_at_any_fee(rounds, samples, limits)


def total_of(best: GreedySeeds, samples: Samples) -> int:
    """Of seeds that were picked on these samples, without playing them again."""
    return int(samples.totals([])[0]) + sum(best.gains)


def degrees(game: Game) -> Array:
    return np.diff(game.weighed.csr.offsets)


def candidates_gains(samples: Samples, limits: Limits, seeds: list[int]) -> Array:
    """By node."""
    nodes = len(limits.is_candidate)
    stage = "Scoring the candidates"
    return gains_by_node(samples, seeds, limits.candidates, nodes, "the race", stage)


def first_gains(game: Game, samples: Samples, limits: Limits) -> Array:
    """By node. Of those who tie for the lead, all but the best connected lose one unit.

    Many nodes start the same giant cascade in every sample, but a hub is surest to do so in others.
    """
    gains = candidates_gains(samples, limits, [])
    if game.random and gains.any() and not limits.prices_differ and limits.goal is None:
        tied = np.flatnonzero(gains == gains.max())
        hub = tied[degrees(game)[tied].argmax()]
        gains[tied[tied != hub]] -= 1
    return gains


class _WithFirstGains:
    """Samples whose costliest answers, the gains with no seeds, are known already."""

    def __init__(self, samples: Samples, gains: Array) -> None:
        self.count = samples.count
        self.totals = samples.totals
        self.mean = samples.mean
        self.work = samples.work
        self._samples = samples
        self._first_gains = gains

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        if seeds:
            return self._samples.gains(seeds, candidates, why, stage)
        return self._first_gains[as_index(candidates)]

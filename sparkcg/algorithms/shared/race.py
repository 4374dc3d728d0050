"""A race among the candidates, so that only contenders are scored on many samples.

It has two stages, and in both of them greedy picks the seeds.

1. *Scouting* scores everyone on a few samples, and puts the best on a shortlist. Whom the seeds
   from that list leave out may now be worth more than it seemed, so everyone is scored again on top
   of those seeds. That goes on until the list's seeds stop improving.
2. The *final* takes four times the samples, and again four times as many, until that changes too
   little: the seeds from the last step then do about as well as the new ones, on the new samples.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.rounds import FEW_SEEDS, GreedySeeds, best_greedy_run, full_rounds
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.samples.base import Nodes, Poolable, Samples, as_index, gains_by_node
from sparkcg.samples.game import THOROUGH_FACTOR, Game
from sparkcg.samples.live_arcs import expected_live_arcs, live_arcs_of

GROWTH = 4
FEWEST_NEWCOMERS = 500  # to the shortlist, from each scoring
NEWCOMERS_A_SEED = 10
# As parts of the spread. The seeds of the last step fall short by about a quarter of the second.
LEAST_IMPROVEMENT = 0.002
PRECISION = 0.003

MOST_ENTRIES = 2**22  # the shortlist times the samples, as the driver may hold 16 bytes for each

LARGE = 10**6  # nodes and arcs; below that, scoring everyone on all snapshots takes a few seconds
LARGE_IF_EXACT = 10**7  # where one snapshot does
MOST_LIVE = 0.15  # of the arcs, for Independent Cascade to keep only those
SNAPSHOT_SCOUTS = 2, 16  # the fewest and the most, where all accept
LEAST_ACCEPTANCE = 0.1  # down to this mean chance, more scouts make up for refusals
SCOUTED_SIZE = 20 * 10**6  # within such a range, the scouts have so many nodes and arcs in all


class Counts(NamedTuple):
    """Of samples."""

    scouts: int
    fewest: int  # in the final
    most: int

    @classmethod
    def of(cls, scouts: int, most: int, wanted: int | None) -> "Counts":
        if wanted:
            return cls(min(scouts, wanted), wanted, wanted)
        return cls(min(scouts, most), min(GROWTH * scouts, most), most)


class Final(NamedTuple):
    whole: Poolable  # the last step's samples, for any node
    samples: Samples  # the same, for the shortlist
    limits: Limits  # whose candidates are the shortlist
    best: GreedySeeds


def race(
    game: Game, limits: Limits, samples_of: Callable[[int], Poolable], counts: Counts
) -> Final:
    """`samples_of` gives so many samples."""
    scout = samples_of(counts.scouts)
    shortlist, best = _scouted(game, limits, scout)
    limits = limits.among(shortlist)
    if not game.random:
        return Final(scout, scout.among(shortlist), limits, best)
    most = min(counts.most, max(counts.scouts, MOST_ENTRIES // len(shortlist)))
    count = min(counts.fewest, most)
    while True:
        whole = samples_of(count)
        samples = whole.among(shortlist)
        earlier = best
        best = _greedy(game, samples, limits, _first_gains(game, samples, limits))
        if count == most or _is_as_good(earlier, best, samples):
            return Final(whole, samples, limits, best)
        count = min(GROWTH * count, most)


def is_worth_racing(game: Game) -> bool:
    """On snapshots."""
    if not game.random:
        return game.size >= LARGE_IF_EXACT
    return game.size * _thoroughness(game) >= LARGE


def _thoroughness(game: Game) -> int:
    return THOROUGH_FACTOR if game.model.independent else 1


def race_on_snapshots(game: Game, limits: Limits, wanted: int | None) -> Final:
    scouts = np.clip(SCOUTED_SIZE // game.size, *SNAPSHOT_SCOUTS)
    if not game.submodular:  # its cascades are mostly narrow, and so are cheap
        scouts = max(scouts, 2 * SNAPSHOT_SCOUTS[0])
    scouts = math.ceil(scouts / max(game.campaign.mean_acceptance, LEAST_ACCEPTANCE))
    counts = Counts.of(scouts, game.snapshots(None).count * _thoroughness(game), wanted)
    few_are_live = game.model.independent and expected_live_arcs(game) < MOST_LIVE * game.size
    samples_of = partial(live_arcs_of, game) if few_are_live else game.snapshots
    return race(game, limits, samples_of, counts)


def takes_full_rounds(game: Game, limits: Limits) -> bool:
    """Where gains can grow, a shortlist makes it affordable to look at every gain each time."""
    return not game.submodular and limits.most_seeds <= FEW_SEEDS


def _greedy(game: Game, samples: Samples, limits: Limits, first_gains: Array) -> GreedySeeds:
    samples = _WithFirstGains(samples, first_gains)
    rounds = partial(lazy_rounds, samples)
    if takes_full_rounds(game, limits):
        rounds = partial(full_rounds, lambda _: samples)
    return best_greedy_run(rounds, samples, limits, Checkpoint())


def _total(best: GreedySeeds, samples: Samples) -> int:
    """Of seeds that were picked on these samples, without playing them again."""
    return int(samples.totals([])[0]) + sum(best.gains)


def _is_as_good(earlier: GreedySeeds, later: GreedySeeds, samples: Samples) -> bool:
    total = _total(later, samples)
    shared = len(list(takewhile(set(earlier.seeds).__contains__, later.seeds)))
    if sum(later.gains[shared:]) <= PRECISION * total:  # which spares playing them
        return True
    return bool(samples.totals(earlier.seeds)[-1] >= (1 - PRECISION) * total)


def _scouted(game: Game, limits: Limits, scout: Poolable) -> tuple[Array, GreedySeeds]:
    """The shortlist, and its best seeds on the scout's samples."""
    # A few samples may miss a hub, as when it declines in all of them.
    shortlist = _leaders(limits, _degrees(game) * game.campaign.acceptance_of(slice(None)), [])
    seeds: list[int] = []
    first_gains = _first_gains(game, scout, limits)
    gains = first_gains
    merit = None
    while True:
        shortlist = np.union1d(shortlist, _leaders(limits, gains, seeds))
        samples = scout.among(shortlist)
        best = _greedy(game, samples, limits.among(shortlist), first_gains)
        seeds = best.seeds
        merit_before = merit
        merit = _Merit.of(best, samples, limits)
        is_settled = merit_before is not None and not merit.improves_on(merit_before)
        if is_settled or len(shortlist) == len(limits.candidates):
            return shortlist, best
        gains = _candidates_gains(scout, limits, seeds)


def _degrees(game: Game) -> Array:
    return np.diff(game.weighed.csr.offsets)


def _candidates_gains(samples: Samples, limits: Limits, seeds: list[int]) -> Array:
    """By node."""
    nodes = len(limits.is_candidate)
    stage = "Scoring the candidates"
    return gains_by_node(samples, seeds, limits.candidates, nodes, "the race", stage)


def _first_gains(game: Game, samples: Samples, limits: Limits) -> Array:
    """By node. Of those who tie for the lead, all but the best connected lose one unit.

    Many nodes start the same giant cascade in every sample, but a hub is surest to do so in others.
    """
    gains = _candidates_gains(samples, limits, [])
    if game.random and gains.any() and not limits.prices_differ and limits.goal is None:
        tied = np.flatnonzero(gains == gains.max())
        hub = tied[_degrees(game)[tied].argmax()]
        gains[tied[tied != hub]] -= 1
    return gains


class _WithFirstGains:
    """Samples whose costliest answers, the gains with no seeds, are known already."""

    def __init__(self, samples: Samples, first_gains: Array) -> None:
        self.count = samples.count
        self.totals = samples.totals
        self.mean = samples.mean
        self.work = samples.work
        self._samples = samples
        self._first_gains = first_gains

    def gains(self, seeds: list[int], candidates: Nodes, why: str = "", stage: str = "") -> Array:
        if seeds:
            return self._samples.gains(seeds, candidates, why, stage)
        return self._first_gains[as_index(candidates)]


def _leaders(limits: Limits, gains: Array, seeds: list[int]) -> Array:
    """Under unequal prices, both those with the most gain and those with the most for the price."""
    expected_seeds = len(seeds) if limits.goal is not None else limits.most_seeds
    count = max(FEWEST_NEWCOMERS, NEWCOMERS_A_SEED * expected_seeds)
    leaders = limits.leaders(gains, count)
    if limits.prices_differ:
        leaders = np.union1d(leaders, limits.leaders(gains / limits.prices, count))
    return leaders


class _Merit(NamedTuple):
    total: int
    goal: int | None
    cost: float

    @classmethod
    def of(cls, best: GreedySeeds, samples: Samples, limits: Limits) -> "_Merit":
        return cls(_total(best, samples), limits.goal_in(samples), limits.prices[best.seeds].sum())

    def improves_on(self, other: "_Merit") -> bool:
        if self.goal is None:
            return self.total > (1 + LEAST_IMPROVEMENT) * other.total
        if other.total < self.goal:
            return self.total > other.total
        return self.cost < (1 - LEAST_IMPROVEMENT) * other.cost

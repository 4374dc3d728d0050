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
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.rounds import GreedySeeds, best_greedy_run
from sparkcg.kernels.data import Array, Network
from sparkcg.limits import Limits
from sparkcg.samples.base import Poolable, Samples, as_index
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
SNAPSHOT_SCOUTS = 4
MOST_LIVE = 0.15  # of the arcs, for Independent Cascade to keep only those
CHEAP_SIZE = 50 * 10**6  # so many nodes and arcs, over all snapshots, are always worth their time


class Final(NamedTuple):
    whole: Poolable  # the last step's samples, for any node
    samples: Samples  # the same, for the shortlist
    limits: Limits  # whose candidates are the shortlist
    best: GreedySeeds


def race(
    game: Game, limits: Limits, samples_of: Callable[[int], Poolable], scouts: int, counts: range
) -> Final:
    """`samples_of` gives so many samples. The final has one of the `counts`, up to MOST_ENTRIES."""
    scout = samples_of(scouts)
    shortlist, best = _scouted(game, limits, scout)
    limits = limits.among(shortlist)
    if not game.random:
        return Final(scout, scout.among(shortlist), limits, best)
    most = min(counts[-1], max(scouts, MOST_ENTRIES // len(shortlist)))
    count = min(counts[0], most)
    while True:
        whole = samples_of(count)
        samples = whole.among(shortlist)
        earlier = best
        best = _greedy(samples, limits)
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
    most = wanted or game.snapshots(None).count * _thoroughness(game)
    scouts = min(math.ceil(SNAPSHOT_SCOUTS / max(game.campaign.mean_acceptance, 0.1)), most)
    counts = range(wanted, wanted + 1) if wanted else counts_for(game, scouts, most)
    few_are_live = game.model.independent and expected_live_arcs(game) < MOST_LIVE * game.size
    samples_of = partial(live_arcs_of, game) if few_are_live else game.snapshots
    return race(game, limits, samples_of, scouts, counts)


def counts_for(game: Game, scouts: int, most: int) -> range:
    fewest = max(GROWTH * scouts, CHEAP_SIZE // game.size)
    return range(min(fewest, most), most + 1)


def _greedy(samples: Samples, limits: Limits) -> GreedySeeds:
    return best_greedy_run(partial(lazy_rounds, samples), samples, limits, Checkpoint())


def _total(best: GreedySeeds, samples: Samples) -> int:
    """Of seeds that were picked on these samples, without playing them again."""
    return int(samples.totals([])[0]) + sum(best.gains)


def _is_as_good(earlier: GreedySeeds, later: GreedySeeds, samples: Samples) -> bool:
    if sorted(earlier.seeds) == sorted(later.seeds):
        return True
    return bool(samples.totals(earlier.seeds)[-1] >= (1 - PRECISION) * _total(later, samples))


def _scouted(game: Game, limits: Limits, scout: Poolable) -> tuple[Array, GreedySeeds]:
    """The shortlist, and its best seeds on the scout's samples."""
    # A few samples may miss a hub, as when it declines in all of them.
    degrees = np.diff(Network(*game.network.arrays).offsets)
    shortlist = _leaders(limits, degrees * game.campaign.acceptance_of(slice(None)), [])
    seeds: list[int] = []
    merit = None
    while True:
        gains = np.zeros(len(degrees), np.int64)
        found = scout.gains(seeds, limits.candidates, "scouting", "Scoring every node")
        gains[as_index(limits.candidates)] = found
        shortlist = np.union1d(shortlist, _leaders(limits, gains, seeds))
        samples = scout.among(shortlist)
        best = _greedy(samples, limits.among(shortlist))
        seeds = best.seeds
        merit_before = merit
        merit = _Merit.of(best, samples, limits)
        is_settled = merit_before is not None and not merit.improves_on(merit_before)
        if is_settled or len(shortlist) == len(limits.candidates):
            return shortlist, best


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

"""A race among the candidates, so that only contenders are scored on many samples.

It has two stages, and in both of them greedy picks the seeds.

1. *Scouting* scores everyone on a few samples, and puts the best on a shortlist (scouting.py).
2. The *final* takes four times the samples, and again four times as many, until that changes too
   little: the seeds from the last step then do about as well as the new ones, on the new samples.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.shared.race_rounds import first_gains, greedy, total_of
from sparkcg.algorithms.shared.rounds import GreedySeeds
from sparkcg.algorithms.shared.scouting import scouted
from sparkcg.limits import Limits
from sparkcg.samples.base import Poolable, Samples
from sparkcg.samples.game import THOROUGH_FACTOR, Game
from sparkcg.samples.live_arcs import expected_live_arcs, live_arcs_of

GROWTH = 4
# As a part of the spread. The seeds of the last step fall short by about a quarter of it.
PRECISION = 0.003

# The final grows to at most so many samples times listed nodes. The driver may hold each pair.
MOST_ENTRIES = 2**22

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
            scouts = max(scouts, wanted // GROWTH)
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
    shortlist, best = scouted(game, limits, scout)
    limits = limits.among(shortlist)
    if not game.random:
        return Final(scout, scout.among(shortlist), limits, best)
    most = int(np.clip(MOST_ENTRIES // len(shortlist), counts.fewest, counts.most))
    count = counts.fewest
    while True:
        whole = samples_of(count)
        samples = whole.among(shortlist)
        earlier = best
        best = greedy(game, samples, limits, first_gains(game, samples, limits))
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


def _is_as_good(earlier: GreedySeeds, later: GreedySeeds, samples: Samples) -> bool:
    total = total_of(later, samples)
    shared = len(list(takewhile(set(earlier.seeds).__contains__, later.seeds)))
    if sum(later.gains[shared:]) <= PRECISION * total:  # which spares playing them
        return True
    return bool(samples.totals(earlier.seeds)[-1] >= (1 - PRECISION) * total)

"""How near any seeds are to the best set of their size, on samples that no selection has seen.

One sample of reverse-reachable sets bounds the best spread from above, and another bounds the
seeds' spread from below, both by the tail bounds of OPIM-C (Tang et al., SIGMOD 2018).
"""

import numpy as np

from sparkcg.algorithms.ris.set_picker import SAMPLE_SIZES, SetPicker
from sparkcg.algorithms.ris.tail_bounds import CONFIDENCE, expected_at_least, expected_at_most
from sparkcg.errors import InputError
from sparkcg.games.base import Game
from sparkcg.kernels.data import Array, Stream
from sparkcg.limits import Capacity, Limits
from sparkcg.limits.guarantee import GREEDY_RATIO, SEATED_RATIO
from sparkcg.results import Certificate
from sparkcg.samples.coverage import Coverage
from sparkcg.support import progress

_EPSILON = 0.1  # sizes the sample, as it does for `ris` by default


def certify(
    game: Game, seeds: list[int], is_candidate: Array, seats: tuple[Capacity, ...]
) -> Certificate:
    """The best set, too, must keep to the groups' `seats`."""
    k = min(len(seeds), int(is_candidate.sum()))
    if k == 0:
        raise InputError("--certify needs at least one seed, and one candidate to compare it with.")
    risk = (1 - CONFIDENCE) / 2  # for each of the two bounds
    limits = Limits(is_candidate, (Capacity("k", k, is_ceiling=False), *seats))
    picker = SetPicker(game.reverse_sets(Stream.CERTIFY_BEST), limits, game.acceptance)
    picker.grow_for_quality(_EPSILON)
    sets = picker.sets

    progress.report("Certifying")
    greedy_ratio = SEATED_RATIO if seats else GREEDY_RATIO
    covered = min(_dual_bound(picker, k, is_candidate), *picker.upper_bounds(greedy_ratio))
    best = min(1, expected_at_most(covered, risk / len(SAMPLE_SIZES)) / sets.count)
    hits = game.reverse_sets(Stream.CERTIFY_SEEDS).hits(seeds, sets.count)
    ratio = min(1, expected_at_least(hits, risk) / sets.count / best)
    return Certificate(ratio, CONFIDENCE, optimum_at_most=sets.total_value * best)


def _dual_bound(picker: SetPicker, k: int, is_candidate: Array) -> float:
    """The sets that the core covers were not kept, so the best k get those for nothing."""
    core = list(picker.sets.core)
    covered_by_core = picker.totals[len(core)]
    others = np.array(is_candidate)
    others[core] = False
    remaining = Coverage(picker.sets.fetch(core, None), len(is_candidate))
    return covered_by_core + remaining.best_at_most(k, others, picker.totals[-1] - covered_by_core)

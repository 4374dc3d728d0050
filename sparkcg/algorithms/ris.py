"""Reverse influence sampling with the stopping rule of OPIM-C (Tang et al., SIGMOD 2018)."""

import math

from sparkcg.algorithms.shared.guarantee import GREEDY_RATIO, greedy_guarantee
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.set_picker import CONFIDENCE, SIZES, SetPicker, at_least, at_most
from sparkcg.errors import InputError
from sparkcg.kernels.data import Stream
from sparkcg.results import Guarantee
from sparkcg.samples.game import Game
from sparkcg.samples.reverse_sets import ReverseSets, are_huge
from sparkcg.samples.ties import share_ties
from sparkcg.support.memory import readable


def suits(game: Game) -> bool:
    """Where its sets are huge, Greedy++ does as well sooner."""
    assert game.model.triggers
    exponent, willing, independent = game.model.triggers
    if independent or (exponent < 1 and willing < 1):
        return not are_huge(game)
    return exponent == 1  # then a set is a path


def ris(problem: Problem) -> Picks:
    game, limits, ties = problem.game, problem.limits, share_ties(problem.game)
    greedy, memory = greedy_guarantee(game, limits), game.engine.memory
    guarantee = _less_epsilon(greedy, problem.settings.epsilon)
    # Two bounds at every size, for a sample with a core and for one without.
    risk = min(1 - CONFIDENCE, 1 / game.graph.info.nodes) / (4 * len(SIZES))

    def is_proven(picker: SetPicker) -> bool:
        if greedy.ratio is None or guarantee.ratio is None:
            return True
        checks = max(SIZES[0], picker.sets.count // 8)
        hits = ReverseSets(game, ties, Stream.RIS_CHECK).hits(picker.seeds, checks)
        reached = at_least(hits, risk) / checks * picker.sets.count
        bests = (at_most(bound, risk) for bound in picker.bounds(greedy.ratio))
        return any(reached >= guarantee.ratio * best for best in bests)

    picker = SetPicker(ReverseSets(game, ties, Stream.RIS), limits)
    picker.grow_for_quality(problem.settings.epsilon, memory)
    while not is_proven(picker):
        size = picker.next_size(2)
        if picker.sets.core:  # only plain greedy is sure to meet the rule in the end
            picker = SetPicker(ReverseSets(game, ties, Stream.RIS), limits, with_core=False)
        elif picker.bytes_at(size) <= memory and size > picker.sets.count:
            picker.grow(size)
        else:
            raise InputError(
                f"ris needs over {readable(picker.bytes_at(size))} for its sets. "
                "Raise --memory or --epsilon, or use greedy++."
            )
    return Picks(picker.seeds, picker.gains, picker.sets.count, guarantee)


def _less_epsilon(greedy: Guarantee, epsilon: float) -> Guarantee:
    if greedy.ratio is None:
        return greedy
    ratio, share, best = GREEDY_RATIO - epsilon, "1 - 1/e - epsilon", "the best spread"
    if greedy.ratio < GREEDY_RATIO:
        ratio, share, best = ratio / 2, f"({share}) / 2", "the best within the budget"
    reason = f"the seeds reach {share} ({math.floor(100 * ratio)}%) of {best}, with 99% confidence"
    return Guarantee(True, reason, ratio)

"""Reverse influence sampling (Borgs et al., SODA 2014).

A reverse-reachable set holds everyone who would convert one random node, so the best seeds are
those that meet the most sets, and greedy picks them. The sample grows until it tells close
candidates apart. It ends by the rule of OPIM-C (Tang et al., SIGMOD 2018): on other sets, the
seeds must be shown to reach 1 - 1/e - epsilon of an upper bound on the best.
"""

from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.ris.set_picker import SAMPLE_SIZES, SetPicker
from sparkcg.algorithms.ris.tail_bounds import CONFIDENCE, expected_at_least, expected_at_most
from sparkcg.errors import InputError
from sparkcg.games.base import Game
from sparkcg.kernels.data import Stream
from sparkcg.support.memory import readable

_SETS_FOR_EACH_CHECK = 8  # the seeds' own spread needs far fewer sets than picking them does


def ris(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    greedy_ratio = problem.guarantee().ratio
    guarantee = problem.guarantee(problem.settings.epsilon)

    picker = SetPicker(game.reverse_sets(Stream.RIS), limits, game.acceptance)
    picker.grow_for_quality(problem.settings.epsilon)
    if greedy_ratio and guarantee.ratio:
        while not _is_proven(game, picker, greedy_ratio, guarantee.ratio):
            if picker.sets.core:  # only plain greedy is sure to meet the rule in the end
                picker = SetPicker(game.reverse_sets(Stream.RIS), limits)
            else:
                _double(picker)
    without_core = game.reverse_sets(Stream.RIS).grown_to(picker.sets.count)
    return Picks(picker.seeds, picker.gains, without_core, guarantee)


def _is_proven(game: Game, picker: SetPicker, greedy_ratio: float, wanted_ratio: float) -> bool:
    # Two bounds may fail at every size, for a sample with a core and for one without.
    risk = min(1 - CONFIDENCE, 1 / game.nodes) / (4 * len(SAMPLE_SIZES))
    checks = max(SAMPLE_SIZES[0], picker.sets.count // _SETS_FOR_EACH_CHECK)
    hits = game.reverse_sets(Stream.RIS_CHECK).hits(picker.seeds, checks)
    reached = expected_at_least(hits, risk) / checks * picker.sets.count
    bests = (expected_at_most(bound, risk) for bound in picker.upper_bounds(greedy_ratio))
    return any(reached >= wanted_ratio * best for best in bests)


def _double(picker: SetPicker) -> None:
    size = picker.next_size(2)
    if picker.bytes_at(size) > picker.sets.engine.memory or size == picker.sets.count:
        raise InputError(
            f"ris needs over {readable(picker.bytes_at(size))} for its sets. "
            "Raise --memory or --epsilon, or use greedy++."
        )
    picker.grow(size)

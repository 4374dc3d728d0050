"""Reverse influence sampling (Borgs et al., SODA 2014).

A reverse-reachable set holds everyone who would convert one random node, so the best seeds are
those that meet the most sets, and greedy picks them. The sample grows until it tells close
candidates apart. It ends by the rule of OPIM-C (Tang et al., SIGMOD 2018): on other sets, the
seeds must be shown to reach 1 - 1/e - epsilon of an upper bound on the best.
"""

from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.set_picker import SAMPLE_SIZES, SetPicker
from sparkcg.algorithms.shared.tail_bounds import CONFIDENCE, expected_at_least, expected_at_most
from sparkcg.errors import InputError
from sparkcg.kernels.data import Stream
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.model import Model
from sparkcg.samples.game import Game
from sparkcg.samples.reverse_sets import ReverseSets, are_huge
from sparkcg.support.memory import readable

_SETS_FOR_EACH_CHECK = 8  # the seeds' own spread needs far fewer sets than picking them does


def may_suit(model: Model) -> bool:
    """If everyone is both eager and willing, as under `concave`, the sets are always huge."""
    return model.triggers is not None and (model.triggers.only_one or _may_die_out(model))


def suits(game: Game) -> bool:
    """Where its sets are huge, Greedy++ does as well sooner."""
    assert game.model.triggers
    if game.model.triggers.only_one:  # then a set is a path
        return True
    return _may_die_out(game.model) and not are_huge(game)


def _may_die_out(model: Model) -> bool:
    assert model.triggers
    return model.triggers.independent or model.triggers.willing < 1


def ris(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    epsilon = problem.settings.epsilon
    greedy_ratio = greedy_guarantee(game, limits).ratio
    guarantee = greedy_guarantee(game, limits, epsilon)

    picker = SetPicker(ReverseSets(game, Stream.RIS), limits)
    picker.grow_for_quality(epsilon, game.engine.memory)
    if greedy_ratio and guarantee.ratio:
        while not _is_proven(game, picker, greedy_ratio, guarantee.ratio):
            if picker.sets.core:  # only plain greedy is sure to meet the rule in the end
                picker = SetPicker(ReverseSets(game, Stream.RIS), limits, with_core=False)
            else:
                _double(picker, game.engine.memory)
    return Picks(picker.seeds, picker.gains, picker.sets.count, guarantee)


def _is_proven(game: Game, picker: SetPicker, greedy_ratio: float, wanted_ratio: float) -> bool:
    # Two bounds may fail at every size, for a sample with a core and for one without.
    risk = min(1 - CONFIDENCE, 1 / game.graph.info.nodes) / (4 * len(SAMPLE_SIZES))
    checks = max(SAMPLE_SIZES[0], picker.sets.count // _SETS_FOR_EACH_CHECK)
    hits = ReverseSets(game, Stream.RIS_CHECK).hits(picker.seeds, checks)
    reached = expected_at_least(hits, risk) / checks * picker.sets.count
    bests = (expected_at_most(bound, risk) for bound in picker.upper_bounds(greedy_ratio))
    return any(reached >= wanted_ratio * best for best in bests)


def _double(picker: SetPicker, memory: int) -> None:
    size = picker.next_size(2)
    if picker.bytes_at(size) > memory or size == picker.sets.count:
        raise InputError(
            f"ris needs over {readable(picker.bytes_at(size))} for its sets. "
            "Raise --memory or --epsilon, or use greedy++."
        )
    picker.grow(size)

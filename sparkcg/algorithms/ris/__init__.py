"""Reverse influence sampling (Borgs et al., SODA 2014).

A reverse-reachable set holds everyone who would convert one random node, so the best seeds are
those that meet the most sets, and greedy picks them. The sample grows until it tells close
candidates apart. It ends by the rule of OPIM-C (Tang et al., SIGMOD 2018): on other sets, the
seeds must be shown to reach 1 - 1/e - epsilon of an upper bound on the best.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.ris.set_picker import SAMPLE_SIZES, SetPicker
from sparkcg.algorithms.ris.stages import Stages
from sparkcg.algorithms.ris.tail_bounds import CONFIDENCE, expected_at_least, expected_at_most
from sparkcg.algorithms.scale import asks_for_many
from sparkcg.errors import InputError
from sparkcg.games.base import Game
from sparkcg.kernels.data import Stream
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.results import Guarantee
from sparkcg.support.memory import readable

_SETS_FOR_EACH_CHECK = 8  # the seeds' own spread needs far fewer sets than picking them does
_JUDGING_SNAPSHOTS = 32  # between the runs for each kind of price
_SKETCH = 3  # times epsilon, for those runs


def ris(problem: Problem, hubs: Sequence[int] = ()) -> Picks:
    """The `hubs` are its first seeds, whatever the sets say."""
    game = problem.game
    limits = problem.limits.binding()
    greedy_ratio = problem.guarantee().ratio
    guarantee = problem.guarantee(problem.settings.epsilon)
    if hubs:
        guarantee = no_guarantee("the first seeds were picked by their ties")

    if asks_for_many(game, limits) and (picks := _in_stages(problem, limits, hubs, guarantee)):
        return picks

    sets = replace(game.reverse_sets(Stream.RIS), core=tuple(hubs))
    picker = SetPicker(sets, limits, game.acceptance)
    picker.grow_for_quality(problem.settings.epsilon, game.unseeded_share)
    if greedy_ratio and guarantee.ratio:
        while not _is_proven(game, picker, greedy_ratio, guarantee.ratio):
            if picker.sets.core:  # only plain greedy is sure to meet the rule in the end
                picker = SetPicker(game.reverse_sets(Stream.RIS), limits)
            else:
                _double(picker)
    without_core = game.reverse_sets(Stream.RIS).grown_to(picker.sets.count)
    return Picks(picker.seeds, picker.gains, without_core, guarantee)


def _in_stages(
    problem: Problem, limits: Limits, hubs: Sequence[int], guarantee: Guarantee
) -> Picks | None:
    """None if the stages cannot prove the guarantee."""
    game = problem.game
    epsilon = problem.settings.epsilon
    stages = Stages(game, epsilon)
    judge = game.snapshots(_JUDGING_SNAPSHOTS)
    sketch = Stages(game, _SKETCH * epsilon).rounds, judge
    found = best_run(stages.rounds, judge, limits, first_seeds=hubs, judge=judge, sketch=sketch)
    if guarantee.ratio and not _do_stages_prove(game, stages, found.seeds, limits, guarantee.ratio):
        return None
    last = stages.history[-1] if stages.history else judge
    return replace(Picks.of(found, judge, guarantee), samples=last)


def _do_stages_prove(
    game: Game, stages: Stages, seeds: list[int], limits: Limits, wanted_ratio: float
) -> bool:
    risk = min(1 - CONFIDENCE, 1 / game.nodes) / 4
    checks = max(SAMPLE_SIZES[0], stages.history[-1].count // _SETS_FOR_EACH_CHECK**2)
    hits = game.reverse_sets(Stream.RIS_CHECK, 1).hits(seeds, checks)
    reached = expected_at_least(hits, risk) / checks
    bests = chain([1.0], stages.best_at_most(seeds, limits, risk))
    return any(reached >= wanted_ratio * best for best in bests)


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

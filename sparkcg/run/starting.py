"""Under a deadline, some methods start from the seeds that `auto` picks without one."""

from dataclasses import replace

import numpy as np

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.games.network import NetworkGame
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.run.plan import Case, best_for
from sparkcg.run.problem import NetworkProblem
from sparkcg.samples.base import as_array

NEGLIGIBLE = 0.002  # of what the seeds add
_SHORTLIST = 100  # hubs, which is all that a hedge can afford to look at
_TRIALS = 8, 1000  # the fewest and the most
_TRIALS_SIZE = 5 * 10**7  # within those, the nodes and arcs of all of them
_UNSEEN = 2**41  # the number of the first, which no other simulation comes near


def picked_from_start(algorithm: Algorithm, problem: NetworkProblem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    untimed = game.without_clock()
    if untimed is game or not algorithm.wants_start:
        return algorithm.pick(problem)
    method = best_for(Case(untimed, limits))
    settings = problem.settings
    if "snapshots" not in algorithm.options:  # the user is told that they have no effect
        settings = replace(settings, snapshots=None)
    start = method.pick(replace(problem, game=untimed, settings=settings))
    problem = replace(problem, hopeful=start.nodes)
    if limits.goal is not None:
        return algorithm.pick(problem)

    guarantee = no_guarantee("the deadline hardly matters, and the seeds for none were kept")
    picks = replace(start, guarantee=guarantee, kind=method.samples)
    in_time = _spread(game, start.nodes)
    if _deadline_matters(game, start.nodes, in_time):
        own = algorithm.pick(problem)
        is_better = _spread(game, own.nodes) >= in_time
        picks = own if is_better else replace(picks, guarantee=own.guarantee)
    hubs = limits.leaders(game.connections / limits.prices, _SHORTLIST)
    shortlist = picks.shortlist or limits.among(np.union1d(hubs, as_array(picks.nodes)))
    return replace(picks, shortlist=shortlist)


def _deadline_matters(game: NetworkGame, seeds: list[int], in_time: float) -> bool:
    """No seeds reach more by a date than the best do in the end, unless outside reasons help."""
    assert game.campaign.clock
    if game.campaign.clock.has_outsiders:
        return True
    untimed = game.without_clock()
    in_the_end = _spread(untimed, seeds)
    return in_the_end - in_time > NEGLIGIBLE * (in_the_end - _spread(untimed, []))


def _spread(game: NetworkGame, seeds: list[int]) -> float:
    """Both games have the same thresholds in these simulations."""
    count = int(np.clip(_TRIALS_SIZE // game.size, *_TRIALS))
    return float(game.trials(seeds, range(_UNSEEN, _UNSEEN + count)).mean())

"""Under a deadline, some methods start from the seeds that `auto` picks without one."""

from dataclasses import replace

import numpy as np

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.games import Kind
from sparkcg.games.network import NetworkGame
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.run.beside_degree import degree_seeds
from sparkcg.run.plan import Case, best_for
from sparkcg.run.problem import NetworkProblem
from sparkcg.samples.base import as_array

NEGLIGIBLE = 0.002  # of what the seeds add
_SHORTLIST = 100  # hubs, which is all that a hedge can afford to look at
_TRIALS = 16, 256  # the fewest and the most
_TRIALS_SIZE = 5 * 10**7  # within those, the nodes and arcs of all of them
_UNSEEN = 2**41  # the number of the first, which no other simulation comes near


def picked_from_start(algorithm: Algorithm, problem: NetworkProblem) -> Picks:
    if not algorithm.wants_start or problem.game.campaign.clock is None:
        return algorithm.pick(problem)
    if problem.limits.goal is not None and algorithm.samples is Kind.REVERSE_SETS:
        return algorithm.pick(problem)  # it could not go on from a start that falls short
    start = _for_no_deadline(algorithm, problem)
    problem = replace(problem, hopeful=start.nodes)
    if problem.limits.goal is not None:
        return algorithm.pick(problem)
    return _with_shortlist(_better_than(start, algorithm, problem), problem)


def _for_no_deadline(algorithm: Algorithm, problem: NetworkProblem) -> Picks:
    game = problem.game.without_clock()
    settings = problem.settings
    if "snapshots" not in algorithm.options:  # the user is told that they have no effect
        settings = replace(settings, snapshots=None)
    method = best_for(Case(game, problem.limits.binding()))
    picks = method.pick(replace(problem, game=game, settings=settings))
    return replace(picks, borrowed=method.samples)


def _better_than(start: Picks, algorithm: Algorithm, problem: NetworkProblem) -> Picks:
    """The algorithm's seeds, unless the `start` or Degree's do better."""
    game = problem.game
    in_time = _spread(game, start.nodes)
    if not _deadline_matters(game, start.nodes, in_time):
        reason = "the deadline hardly matters, and the seeds for none were kept"
        return replace(start, guarantee=no_guarantee(reason))
    own = algorithm.pick(problem)
    # Where they are about level, this spares the long look of the check that follows.
    by_degree = replace(own, nodes=degree_seeds(game, problem.limits))
    spreads = [_spread(game, own.nodes), in_time, _spread(game, by_degree.nodes)]
    return [own, replace(start, guarantee=own.guarantee), by_degree][np.argmax(spreads)]


def _with_shortlist(picks: Picks, problem: NetworkProblem) -> Picks:
    limits = problem.limits.binding()
    hubs = limits.leaders(problem.game.connections / limits.prices, _SHORTLIST)
    shortlist = picks.shortlist or limits.among(np.union1d(hubs, as_array(picks.nodes)))
    return replace(picks, shortlist=shortlist)


def _deadline_matters(game: NetworkGame, seeds: list[int], in_time: float) -> bool:
    """No seeds reach more by a date than the best do in the end, unless outside reasons help."""
    assert game.campaign.clock
    if game.campaign.clock.hazards.any():
        return True
    untimed = game.without_clock()
    in_the_end = _spread(untimed, seeds)
    return in_the_end - in_time > NEGLIGIBLE * (in_the_end - _spread(untimed, []))


def _spread(game: NetworkGame, seeds: list[int]) -> float:
    """Both games have the same thresholds in these simulations."""
    count = int(np.clip(_TRIALS_SIZE // game.size, *_TRIALS))
    return float(game.trials(seeds, range(_UNSEEN, _UNSEEN + count)).mean())

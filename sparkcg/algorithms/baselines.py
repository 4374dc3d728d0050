"""The baselines: the paper's three, friend nomination, and two that read the node table.

Each ranks all nodes without playing the game, and takes from the top whoever fits the limits.
"""

from functools import partial

import numpy as np

from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.kernels.data import Array, Stream
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.randomness import RandomStream


def _by_score(name: str, problem: Problem) -> Picks:
    scores, computed_by = problem.game.scores(name, problem.settings.damping)
    return _from_top(problem, np.argsort(-scores, kind="stable"), name, computed_by)


by_degree = partial(_by_score, "degree")
by_pagerank = partial(_by_score, "pagerank")


def _by_value(name: str, problem: Problem) -> Picks:
    """Equals come in random order, since the order of ids may give the hubs away."""
    scores, computed_by = problem.game.scores(name, problem.settings.damping)
    lots = RandomStream(problem.game.rng, Stream.RANDOM_SEEDS).uniforms(len(scores))
    ranking = np.lexsort((lots, -scores / problem.limits.prices))
    return _from_top(problem, ranking, name, computed_by)


by_own_value = partial(_by_value, "own-value")
by_degree_value = partial(_by_value, "degree-value")


def at_random(problem: Problem) -> Picks:
    random = RandomStream(problem.game.rng, Stream.RANDOM_SEEDS)
    return _from_top(problem, random.permutation(problem.game.nodes), "random", "driver")


def by_nomination(problem: Problem) -> Picks:
    """Ask a random person, and seed a random one of those who influence them (Kim et al. 2015).

    If people are asked at random moments, a node is first named after an exponential time, whose
    rate is its chance of being named at one asking. Those whom nobody can name come last.
    """
    rates, computed_by = problem.game.scores("friends", problem.settings.damping)
    random = RandomStream(problem.game.rng, Stream.FRIENDS)
    waits = -np.log1p(-random.uniforms(len(rates)))
    is_never_named = rates == 0
    first_named = waits / np.where(is_never_named, 1, rates)
    return _from_top(problem, np.lexsort((first_named, is_never_named)), "friends", computed_by)


def _from_top(problem: Problem, ranking: Array, name: str, computed_by: str) -> Picks:
    seeds = problem.limits.first_that_fit(ranking)
    guarantee = no_guarantee(f"{name} does not look at the spread")
    return Picks(seeds, [], None, guarantee, computed_by)

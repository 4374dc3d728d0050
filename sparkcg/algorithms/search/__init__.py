"""`search`, for models under which gains can grow, where lazy evaluation misses good seeds.

It builds seed sets from both ends. *Forward*, greedy adds seeds by their gain (forward.py).
*Backward*, more than enough are taken, and the spare ones are dropped (backward.py), as heuristics
for target set selection do. Only that finds the sets that tip a whole network, whose members gain
little one by one. Simulated annealing then improves the best of them (annealing.py).

On a large graph, a race first leaves a shortlist of the candidates (race/).

There are two problems: to reach as far as the capacities allow, and to reach a goal cheaply.
"""

import math
from dataclasses import replace

import numpy as np

from sparkcg.algorithms import race
from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.full import in_greedy_order
from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.scale import FEW_SEEDS, asks_for_many
from sparkcg.algorithms.search.annealing import annealed
from sparkcg.algorithms.search.backward import backward
from sparkcg.algorithms.search.forward import forward, lazy_greedy
from sparkcg.algorithms.search.sweeper import Sweeper, SweepProblem
from sparkcg.algorithms.solution import Merit, Solution
from sparkcg.errors import logger_for
from sparkcg.limits import Limits, SeedSet
from sparkcg.samples.base import gains_in_order
from sparkcg.samples.playable import Playable

log = logger_for(__name__)

# For many seeds, every round scores everyone. So the snapshots go by the nodes and arcs in all.
MOST_TIMES_DEFAULT = 2
FEWEST_SNAPSHOTS = 16
SNAPSHOTS_SIZE = 10**8

# A sweep holds the state of every node in every snapshot.
MOST_SWEPT_SNAPSHOTS = 256
MOST_SWEPT_STATES = 2**23

# How many times the capacity a set that converts everyone may take, and still be worth some work.
WORTH_DROPPING_FROM = 10
WORTH_ANNEALING = 1.3

_UNREACHABLE = 2**62  # a goal, which `backward` lowers to all that can be reached
_EFFORT_FOR_A_START = 1 / 3
_ORDERING_STEPS = 10  # for more than a few seeds


def search(problem: Problem) -> Picks:
    problem = replace(problem, limits=problem.limits.binding())
    guarantee = problem.guarantee()
    snapshots = _snapshots_for(problem)
    shortlist = None
    if (
        problem.limits.goal is None
        and race.is_large(problem.game)
        and not asks_for_many(problem.game, problem.limits)
    ):
        raced = race.on_snapshots(problem)
        assert raced.samples
        assert raced.shortlist
        snapshots = problem.game.quick_snapshots(raced.samples.count)
        guarantee = raced.guarantee
        shortlist = raced.shortlist
        problem = replace(problem, limits=shortlist)
    goal = problem.limits.goal_in(snapshots)
    seeds = _furthest(problem, snapshots) if goal is None else _cheapest(problem, snapshots, goal)
    steps = FEW_SEEDS if len(seeds) <= FEW_SEEDS else _ORDERING_STEPS
    seeds = in_greedy_order(snapshots, seeds, problem.limits, steps)
    gains = gains_in_order(snapshots, seeds)
    while problem.limits.stops_at_zero_gain and len(seeds) > 1 and gains[-1] == 0:
        seeds.pop()
        gains.pop()
    return Picks(seeds, gains, snapshots, guarantee, shortlist=shortlist)


def _snapshots_for(problem: Problem) -> Playable:
    game = problem.game
    snapshots = game.snapshots(problem.settings.snapshots)
    wants_default = not problem.settings.snapshots and problem.limits.goal is None
    if wants_default and asks_for_many(game, problem.limits):
        affordable = max(FEWEST_SNAPSHOTS, SNAPSHOTS_SIZE // game.size) / game.mean_acceptance
        return game.snapshots(min(MOST_TIMES_DEFAULT * snapshots.count, math.ceil(affordable)))
    most = int(np.clip(MOST_SWEPT_STATES // game.nodes, 1, MOST_SWEPT_SNAPSHOTS))
    if problem.limits.goal is None or snapshots.count <= most:
        return snapshots
    if problem.settings.snapshots:
        log.warning("For a goal, search takes at most %d snapshots on this graph.", most)
    return game.snapshots(most)


def _cheapest(problem: Problem, snapshots: Playable, goal: int) -> list[int]:
    """Seeds that reach the goal: within the capacities, if any such are found."""
    limits = problem.limits
    if not problem.game.sweepable:
        return _cheapest_by_greedy(problem, snapshots, goal)
    unlimited = limits.without_capacities()
    sweeper = Sweeper(snapshots, SweepProblem(unlimited, goal))
    starts = backward(snapshots, sweeper, most_seeds=math.inf)
    if len(sweeper.problem.best_of(starts).seeds) <= FEW_SEEDS:
        greedy_seeds = lazy_greedy(snapshots, unlimited)
        starts.append(sweeper.without_spare_seeds(greedy_seeds[::-1]))
    seeds = _cheapened(problem, snapshots, sweeper, sweeper.problem.best_of(starts))
    if limits.allow(seeds):
        return seeds

    # The cheapest seeds may crowd one group, where dearer ones would fit.
    furthest = _furthest(replace(problem, limits=limits.without_goal()), snapshots)
    sweeper = Sweeper(snapshots, SweepProblem(limits, goal))
    start = sweeper.without_spare_seeds(furthest[::-1])
    if sweeper.problem.is_reached_by(start):
        return _cheapened(problem, snapshots, sweeper, start)
    return seeds


def _cheapest_by_greedy(problem: Problem, snapshots: Playable, goal: int) -> list[int]:
    """From no seeds, or from the hopeful ones."""
    limits = problem.limits
    starts = dict.fromkeys([(), tuple(problem.hopeful)])
    runs = [best_run(lazy_rounds, snapshots, limits, first_seeds=first).seeds for first in starts]
    found = [Solution(snapshots.seeded(seeds).total(), seeds) for seeds in runs]
    return max(found, key=lambda each: Merit.of(each, limits, goal)).seeds


def _cheapened(
    problem: Problem, snapshots: Playable, sweeper: Sweeper, start: Solution
) -> list[int]:
    is_enough = sweeper.problem.limits.is_cheapest
    return annealed(problem, snapshots, sweeper.problem, [start], is_enough).seeds


def _furthest(problem: Problem, snapshots: Playable) -> list[int]:
    """The seeds that reach most within the capacities."""
    limits = problem.limits
    # If the answer that ignores the costs can be paid for, a budget must not change it.
    ignoring_costs = limits.without_knapsacks()
    if limits.has_knapsack and ignoring_costs.capacities:
        seeds = _furthest(replace(problem, limits=ignoring_costs), snapshots)
        if limits.allow(seeds):
            return seeds
    game = problem.game
    # A sweep of many snapshots costs more than it finds.
    if not game.sweepable or game.without_refusals().random:
        return forward(problem, snapshots)
    if game.random:
        return forward(problem, snapshots, _if_all_accept(problem))
    return _from_both_ends(problem, snapshots)


def _if_all_accept(problem: Problem) -> list[int]:
    """The best of the likelier candidates, were they sure to accept. One snapshot then does."""
    likelier = np.flatnonzero(problem.game.acceptance >= problem.game.mean_acceptance * (1 - 1e-9))
    game = problem.game.without_refusals()
    settings = replace(problem.settings, effort=problem.settings.effort * _EFFORT_FOR_A_START)
    return _from_both_ends(
        Problem(game, problem.limits.among(likelier), settings), game.snapshots(1)
    )


def _from_both_ends(problem: Problem, snapshots: Playable) -> list[int]:
    limits = problem.limits
    sweeper = Sweeper(snapshots, SweepProblem(limits, _UNREACHABLE))
    starts = []
    if tipping_sets := backward(snapshots, sweeper, WORTH_DROPPING_FROM * limits.most_seeds):
        tipping = sweeper.problem.best_of(tipping_sets)
        if SeedSet(limits, tipping.seeds).fraction_used <= WORTH_ANNEALING:
            unlimited = replace(sweeper.problem, limits=limits.without_capacities())
            tipping = annealed(problem, snapshots, unlimited, [tipping], is_enough=limits.allow)
        starts.append(sweeper.cut_to_fit(tipping.seeds))
    if not any(map(sweeper.problem.is_reached_by, starts)):
        starts.append(sweeper.without_spare_seeds(forward(problem, snapshots), most_work=0))
    best = annealed(problem, snapshots, sweeper.problem, starts, is_enough=limits.allow)
    return _filled_up(best.seeds, sweeper, limits)


def _filled_up(seeds: list[int], sweeper: Sweeper, limits: Limits) -> list[int]:
    """k seeds are delivered even if fewer convert everyone."""
    if limits.stops_at_zero_gain:
        return seeds
    others = sweeper.ranking[~np.isin(sweeper.ranking, seeds)]
    return limits.first_that_fit(np.concatenate([np.array(seeds, np.int64), others]))

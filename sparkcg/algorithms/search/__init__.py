"""For models where gains grow, which lazy evaluation misses: greedy from both ends, then swaps.

Forward, seeds are added by their gain. Backward, too many are taken and the spare ones dropped.
Only that finds the sets that tip a whole network, whose members gain little one by one.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from sparkcg.algorithms.search.chains import improved
from sparkcg.algorithms.search.passes import filled, rebuilt
from sparkcg.algorithms.search.table import Aim, Found, Table
from sparkcg.algorithms.shared.checkpoint import Checkpoint
from sparkcg.algorithms.shared.guarantee import greedy_guarantee
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.limits import total_for
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.algorithms.shared.rounds import better_pass
from sparkcg.engines.worker import Store, Worker
from sparkcg.samples.game import Game
from sparkcg.samples.snapshots import Snapshots
from sparkcg.support import progress

MOST_WORK, WORK_PER_SEED = 2e10, 1.5e8  # in arcs crossed, at an effort of 1
FEW = 100  # seeds: for so many, a job for each is affordable


def search(problem: Problem) -> Picks:
    game, limits = problem.game, problem.limits
    fixed = game.snapshots(problem.settings.snapshots)
    if limits.reach is not None:
        # Each chain holds all the snapshots.
        fixed = game.snapshots(min(fixed.count, max(1, min(256, 2**23 // game.graph.info.nodes))))
        seeds = _fewest(problem, fixed, total_for(limits.reach, fixed))
    elif game.random:
        seeds = _forward(problem, fixed)
    else:
        seeds = _furthest(problem, fixed, limits.k or 0)
    seeds = _in_order(fixed, sorted(seeds))
    gains = list(map(fixed.mean, np.diff(fixed.totals(seeds))))
    return Picks(seeds, gains, fixed.count, greedy_guarantee(game, limits))


def _forward(problem: Problem, fixed: Snapshots) -> list[int]:
    """Greedy++ and, as far as that is affordable, a full pass for each seed and then more."""
    game, limits = problem.game, problem.limits
    lazy = better_pass(partial(lazy_rounds, fixed), fixed, limits, Checkpoint())[0]
    k, barred = len(lazy), np.flatnonzero(~limits.eligible)
    if limits.reach is not None or (not game.random and k > max(FEW, 5e8 / game.size)):
        return lazy
    starts = [filled(fixed, barred, [], k, "Full greedy"), filled(fixed, barred, lazy, k)]
    if k > FEW and not game.random:
        return max(starts).seeds
    return max(*starts, rebuilt(game, fixed, barred, starts, problem.settings.effort)).seeds


def _table(problem: Problem, fixed: Snapshots, goal: int, enough: int = 0) -> Table:
    limits, worker = problem.limits, Worker(fixed.shared.arrays, Store(0))
    costs = limits.costs if limits.costs_matter else np.empty(0)
    aim = Aim(goal, costs, np.flatnonzero(~limits.eligible), enough)
    return Table(worker, fixed.draws, aim, len(limits.eligible))


def _backward(table: Table, most: float = math.inf) -> list[Found]:
    """None if it takes over `most` seeds. A goal that all of them miss is lowered."""
    progress.report("Dropping spare seeds")
    sets = table.more_than_enough()
    table.lower_goal(min(table.aim.goal, *(total for _, total in sets)))
    return [table.swept(seeds[::-1], MOST_WORK / 4)[0] for seeds, _ in sets if len(seeds) <= most]


def _work(game: Game, fixed: Snapshots, seeds: int) -> float:
    most = min(3e7 + 500 * fixed.count * game.size**2, WORK_PER_SEED * max(seeds, 10), MOST_WORK)
    return most / 4 if game.random else most  # then the goal may have to be raised and tried again


def _fewest(problem: Problem, fixed: Snapshots, goal: int) -> list[int]:
    game, effort = problem.game, problem.settings.effort
    best = max(_backward(table := _table(problem, fixed, goal)))
    if len(best.seeds) <= FEW:
        uncapped = replace(problem.limits, k=None, budget=None)
        best = max(best, table.swept(_forward(replace(problem, limits=uncapped), fixed)[::-1])[0])
    aim = table.aim._replace(enough=0 if problem.limits.costs_matter else 1)
    return improved(
        game, fixed.draws, aim, [best], _work(game, fixed, len(best.seeds)), effort
    ).seeds


def _furthest(problem: Problem, fixed: Snapshots, k: int) -> list[int]:
    game, effort, work = problem.game, problem.settings.effort, _work(problem.game, fixed, k)
    table, starts = _table(problem, fixed, 2**62, enough=k), []
    if backward := _backward(table, most=10 * k):
        tipping = max(backward)
        if len(tipping.seeds) <= 1.3 * k:
            tipping = improved(game, fixed.draws, table.aim, [tipping], work, effort)
        starts.append(table.trimmed(tipping.seeds, k))
    if not starts or starts[0].reached < table.aim.goal:
        starts.append(table.swept(_forward(problem, fixed), 0)[0])
    starts.sort(reverse=True)
    seeds = improved(game, fixed.draws, table.aim, starts, work, effort).seeds
    spare = np.setdiff1d(table.ranking[:k], seeds, assume_unique=True)  # if fewer convert everyone
    return [*seeds, *spare[: k - len(seeds)].tolist()]


def _in_order(fixed: Snapshots, left: list[int]) -> list[int]:
    """Each adds the most to those before it. Many are ordered a batch at a time."""
    seeds: list[int] = []
    batch = 1 if len(left) <= FEW else math.ceil(len(left) / 20)
    while left:
        order = np.argsort(-fixed.gains(seeds, left, "search, ordering the seeds"), kind="stable")
        seeds += [left[place] for place in order[:batch].tolist()]
        left = np.delete(left, order[:batch]).tolist()
    return seeds

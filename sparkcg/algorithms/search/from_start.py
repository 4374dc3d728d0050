"""A search that starts from good seeds and exchanges them, as far as that is affordable.

Under a deadline no two candidates share a cascade, so scoring everyone may take very long. This
finds out what each candidate costs, and looks only at as many as its work allows.
"""

import math
from dataclasses import replace

import numpy as np

from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.scale import asks_for_many
from sparkcg.algorithms.search import search
from sparkcg.algorithms.search.exchange import PARTS, ROUNDS, exchanged
from sparkcg.algorithms.search.forward import forward
from sparkcg.algorithms.solution import Solution
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.samples.base import Samples, as_array
from sparkcg.samples.playable import Playable

# At an effort of 1, the arcs that it may cross: so many, or the whole graph's so many times.
WORK = 2 * 10**8
WORK_A_SIZE = 32
MOVES = 2 * PARTS  # which take out each seed twice
FEWEST_SNAPSHOTS = 16
SNAPSHOTS_SIZE = 2 * 10**7  # the nodes and arcs of all of them
SCOUTS = 4  # snapshots, which may take a quarter of the work
NARROW = 8  # times the graph; if one snapshot costs no more, the local search of search pays too
_FIRST_STRETCH = 16  # of the candidates
_STRETCH_GROWTH = 4


def from_start(problem: Problem) -> Picks:
    game = problem.game
    limits = problem.limits.binding()
    if limits.goal is not None:
        return search(problem)
    default = max(FEWEST_SNAPSHOTS, SNAPSHOTS_SIZE // game.size) / game.mean_acceptance
    default = min(default, game.snapshots(None).count)
    snapshots = game.snapshots(problem.settings.snapshots or math.ceil(default))
    work = problem.settings.effort * max(WORK, WORK_A_SIZE * game.size)

    scores = snapshots.influence(limits.candidates) / limits.prices
    ranking = np.argsort(-scores, kind="stable")
    ranking = ranking[limits.is_candidate[ranking]]
    starts = filter(None, [limits.first_that_fit(ranking), list(problem.hopeful)])
    best = max(Solution(snapshots.seeded(seeds).total(), seeds) for seeds in starts)

    pool, cost = _pool(problem, ranking, best.seeds, work, snapshots.count)
    shortlist = limits.among(pool)
    moves = min(MOVES * problem.settings.effort, work / (ROUNDS * snapshots.count * cost))
    found = exchanged(snapshots, best, shortlist, math.ceil(moves), scores)
    seeds = found.seeds
    if not game.random and cost <= NARROW * game.size and not asks_for_many(game, limits):
        settings = replace(problem.settings, effort=problem.settings.effort / 2)
        searched = forward(Problem(game, shortlist, settings), snapshots, list(problem.hopeful))
        seeds = max(seeds, searched, key=lambda each: snapshots.seeded(each).total())
    elif seeds != best.seeds:  # they may only have fitted the noise of these snapshots
        seeds = max(best.seeds, seeds, key=lambda each: snapshots.unseen().seeded(each).total())
    seeds, gains = _ranked(snapshots, as_array(seeds), scores, limits)
    guarantee = no_guarantee(game.why_not_submodular or "seeds were only exchanged")
    return Picks(seeds, gains, snapshots, guarantee, shortlist=shortlist)


def _pool(
    problem: Problem, ranking: Array, seeds: list[int], work: float, snapshots: int
) -> tuple[Array, float]:
    """The seeds and the best affordable others, with the arcs that they cross in a snapshot."""
    game = problem.game
    staying = seeds[: len(seeds) - max(1, len(seeds) // PARTS)]
    costs = _costs_down(ranking, game.snapshots(1), staying, work / (4 * SCOUTS))
    scouted = ranking[: len(costs)]
    gains = game.snapshots(SCOUTS).seeded(staying).gains(scouted, "scouting")
    order = np.argsort(-gains / problem.limits.prices[scouted], kind="stable")
    affordable = costs[order].cumsum().searchsorted(work / (MOVES * ROUNDS * snapshots))
    taken = order[: max(affordable, len(seeds))]
    return np.union1d(as_array(seeds), scouted[taken]), max(1, costs[taken].sum())


def _costs_down(ranking: Array, probe: Playable, seeds: list[int], most: float) -> Array:
    """Of the first candidates, until they add up to the `most`."""
    costs = np.empty(0)
    while len(costs) < len(ranking) and costs.sum() < most:
        stretch = ranking[len(costs) : max(_FIRST_STRETCH, _STRETCH_GROWTH * len(costs))]
        costs = np.append(costs, 1 + probe.arcs_crossed(seeds, stretch))
    return costs[: max(_FIRST_STRETCH, int(costs.cumsum().searchsorted(most)))]


def _ranked(
    samples: Samples, seeds: Array, scores: Array, limits: Limits
) -> tuple[list[int], list[float]]:
    """By what each adds to the more influential ones. Greedy's order would take k times as long."""
    seeds = seeds[np.argsort(-scores[seeds], kind="stable")]
    gains = samples.seeded().gains_in_turn(seeds, "ranking the seeds")
    order = np.argsort(-gains / limits.prices[seeds], kind="stable")
    return seeds[order].tolist(), list(map(samples.mean, gains[order]))

"""The forward half of `search` for many seeds, which are added and exchanged in batches.

It starts from greedy's seeds and from the most influential people. Greedy is better where seeds
work alone, and the hubs where only many of them together can tip a network.
"""

import math
from functools import partial

import numpy as np

from sparkcg.algorithms.batched_greedy import in_batches
from sparkcg.algorithms.greedy.batched import batched_rounds
from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.problem import Problem
from sparkcg.algorithms.search.exchange import PARTS, ROUNDS, exchanged
from sparkcg.algorithms.solution import Solution
from sparkcg.limits import Limits
from sparkcg.samples.playable import Playable

# At an effort of 1: the nodes and arcs of all the snapshots, times the rounds of all the moves.
WORK = 10**9
MOST_EXACT_MOVES = 64


def forward_in_batches(
    problem: Problem, snapshots: Playable, hopeful: list[int] | None
) -> list[int]:
    game = problem.game
    limits = problem.limits
    affordable = WORK / (ROUNDS * snapshots.count * game.size)
    if not game.random:  # a round is then too short for a job, so each start has a task
        moves = math.ceil(problem.settings.effort * min(affordable, MOST_EXACT_MOVES))
        chain = partial(_chain, limits, moves)
        return max(snapshots.in_tasks(chain, [False, True], "Exchanging seeds")).seeds

    hubs = _most_influential(snapshots, limits)
    start = Solution(snapshots.seeded(hubs).total(), hubs)
    moves = round(problem.settings.effort * min(affordable, PARTS))
    improved = exchanged(snapshots, start, limits, moves, game.connections).seeds
    found = [hubs, improved, in_batches(game, snapshots, limits).seeds, hopeful or []]
    return max(found, key=lambda seeds: snapshots.unseen().seeded(seeds).total())


def _chain(limits: Limits, moves: int, snapshots: Playable, from_greedy: bool) -> Solution:
    hint = snapshots.influence(limits.candidates)
    if from_greedy:
        rounds = partial(batched_rounds, gains_can_grow=True, hint=hint)
        seeds = best_run(rounds, snapshots, limits).seeds
    else:
        seeds = _most_influential(snapshots, limits)
    start = Solution(snapshots.seeded(seeds).total(), seeds)
    return exchanged(snapshots, start, limits, moves, hint)


def _most_influential(snapshots: Playable, limits: Limits) -> list[int]:
    scores = snapshots.influence(limits.candidates) / limits.prices
    return limits.first_that_fit(np.argsort(-scores, kind="stable"))

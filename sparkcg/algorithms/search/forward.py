"""The forward half of `search`: greedy, and then a local search, as far as they are affordable.

Lazy greedy never looks again at a node whose gain was small, though that gain may have grown. So
a second greedy makes a full pass, over every candidate, for each seed. The local search then
starts from these two.
"""

import math
from functools import partial

from sparkcg.algorithms.greedy.best_run import best_run
from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.local_search import LocalSearch
from sparkcg.algorithms.problem import Problem
from sparkcg.algorithms.race import is_large
from sparkcg.algorithms.race.scouting import takes_full_rounds
from sparkcg.algorithms.scale import asks_for_many
from sparkcg.algorithms.search.many import forward_in_batches
from sparkcg.algorithms.solution import Solution
from sparkcg.kernels.data import Stream
from sparkcg.limits import Limits
from sparkcg.randomness import RandomStream
from sparkcg.samples.playable import Playable

STAGE = "Local search"
CHAINS = 8  # fixed, so that the answer does not depend on the engine

# At an effort of 1, these keep a search to some ten seconds on the paper's graphs. The work of a
# pass is the number of snapshots times the nodes and arcs.
RANDOM_WORK = 10**9
RANDOM_PASSES_A_SEED = 3
EXACT_WORK = 2 * 10**9  # where nothing is random, and so one snapshot does
EXACT_PASSES_A_SEED = 250


def lazy_greedy(snapshots: Playable, limits: Limits) -> list[int]:
    return best_run(lazy_rounds, snapshots, limits).seeds


def forward(problem: Problem, snapshots: Playable, hopeful: list[int] | None = None) -> list[int]:
    """`hopeful` seeds are one more start."""
    game = problem.game
    limits = problem.limits
    if asks_for_many(game, limits):
        return forward_in_batches(problem, snapshots, hopeful)
    # On a shortlist of hubs, the batches of lazy greedy cost as much as full passes do.
    skips_lazy = is_large(game) and takes_full_rounds(game, limits)
    lazy = [] if skips_lazy else lazy_greedy(snapshots, limits)
    search = _local_search(snapshots, limits, game.rng, chain=0)
    orders = (False, True) if limits.prices_differ else (False,)
    starts = [search.filled([], per_cost=per_cost, stage="Full greedy") for per_cost in orders]
    if lazy:
        starts.append(Solution(snapshots.totals(lazy)[-1], lazy))
    if hopeful:
        starts.append(search.filled(hopeful, per_cost=limits.prices_differ))
    return max(starts + _searched_from(starts, search, problem, snapshots)).seeds


def _searched_from(
    starts: list[Solution], search: LocalSearch, problem: Problem, snapshots: Playable
) -> list[Solution]:
    game = problem.game
    effort = problem.settings.effort
    k = len(max(starts).seeds)
    pass_work = snapshots.count * game.size
    if game.random:
        passes = math.ceil(effort * min(RANDOM_PASSES_A_SEED * k, RANDOM_WORK / pass_work))
        return list(search.improvements(max(starts), passes, STAGE))
    # One snapshot makes a pass too short for a job, so each task runs a whole chain of moves.
    passes = math.ceil(effort * min(EXACT_PASSES_A_SEED * k, EXACT_WORK / pass_work) / CHAINS)
    chain = partial(_chain, problem.limits, game.rng, passes, starts)
    return snapshots.in_tasks(chain, range(CHAINS), STAGE)


def _chain(
    limits: Limits, rng: int, passes: int, starts: list[Solution], snapshots: Playable, number: int
) -> Solution:
    start = starts[number % len(starts)]
    search = _local_search(snapshots, limits, rng, number)
    return max(search.improvements(start, passes), default=start)


def _local_search(snapshots: Playable, limits: Limits, rng: int, chain: int) -> LocalSearch:
    random = RandomStream(rng, Stream.SEARCH, chain)
    return LocalSearch(snapshots, limits, random, hint=snapshots.influence(limits.candidates))

"""The forward half of `search`: greedy, and then a local search, as far as they are affordable.

Lazy greedy never looks again at a node whose gain was small, though that gain may have grown. So
a second greedy makes a full pass, over every candidate, for each seed. The local search then
starts from these two.
"""

import math
from dataclasses import dataclass
from functools import partial

from sparkcg.algorithms.search.sweeper import discounted, outgoing_influence
from sparkcg.algorithms.shared.fees import best_at_any_fee
from sparkcg.algorithms.shared.lazy_rounds import lazy_rounds
from sparkcg.algorithms.shared.local_search import LocalSearch, Solution
from sparkcg.algorithms.shared.problem import Problem
from sparkcg.algorithms.shared.race import is_worth_racing
from sparkcg.algorithms.shared.race_rounds import takes_full_rounds
from sparkcg.algorithms.shared.rounds import FEW_SEEDS
from sparkcg.engines.base import InlineEngine, Job
from sparkcg.engines.shared import Shared
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Draws, Stream
from sparkcg.limits import Limits
from sparkcg.randomness import RandomStream
from sparkcg.samples.snapshots import Snapshots

STAGE = "Local search"
CHAINS = 8  # fixed, so that the answer does not depend on the engine

# At an effort of 1, these keep a search to some ten seconds on the paper's graphs. The work of a
# pass is the number of snapshots times the nodes and arcs.
FULL_GREEDY_WORK = 5 * 10**8
RANDOM_WORK = 10**9
RANDOM_PASSES_A_SEED = 3
EXACT_WORK = 2 * 10**9  # where nothing is random, and so one snapshot does
EXACT_PASSES_A_SEED = 250


def lazy_greedy(snapshots: Snapshots, limits: Limits) -> list[int]:
    return best_at_any_fee(partial(lazy_rounds, snapshots), snapshots, limits).seeds


def forward(problem: Problem, snapshots: Snapshots, hopeful: list[int] | None = None) -> list[int]:
    """`hopeful` seeds are one more start."""
    game = problem.game
    limits = problem.limits
    # On a shortlist of hubs, the batches of lazy greedy cost as much as full passes do.
    skips_lazy = is_worth_racing(game) and takes_full_rounds(game, limits)
    lazy = [] if skips_lazy else lazy_greedy(snapshots, limits)
    # Where nothing is random, annealing follows, which serves many seeds better.
    leave_to_annealing = not game.random and len(lazy) > FEW_SEEDS
    if leave_to_annealing and len(lazy) * game.size > FULL_GREEDY_WORK:
        return lazy

    search = _local_search(snapshots, limits, game.rng, chain=0)
    orders = (False, True) if limits.prices_differ else (False,)
    starts = [search.filled([], per_cost=per_cost, stage="Full greedy") for per_cost in orders]
    if lazy:
        starts.append(Solution(snapshots.totals(lazy)[-1], lazy))
    if hopeful:
        starts.append(search.filled(hopeful, per_cost=limits.prices_differ))
    if leave_to_annealing:
        return max(starts).seeds
    return max(starts + _searched_from(starts, search, problem, snapshots)).seeds


def _searched_from(
    starts: list[Solution], search: LocalSearch, problem: Problem, snapshots: Snapshots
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
    task = _Chain(snapshots.draws, problem.limits, game.rng, passes, starts)
    return game.engine.run(Job(task, game.network, range(CHAINS), "local search", STAGE))


def _local_search(snapshots: Snapshots, limits: Limits, rng: int, chain: int) -> LocalSearch:
    random = RandomStream(rng, Stream.SEARCH, chain)
    hint = discounted(snapshots.network, outgoing_influence(snapshots.network, limits.candidates))
    return LocalSearch(snapshots, limits, random, hint=hint)


@dataclass(frozen=True)
class _Chain:
    draws: Draws
    limits: Limits
    rng: int
    passes: int
    starts: list[Solution]

    def __call__(self, worker: Worker, number: int) -> Solution:
        snapshots = Snapshots(InlineEngine(worker.stop), Shared(worker.arrays), self.draws)
        search = _local_search(snapshots, self.limits, self.rng, number)
        start = self.starts[number % len(self.starts)]
        return max(search.improvements(start, self.passes), default=start)

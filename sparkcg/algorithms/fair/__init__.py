"""Seeds that reach as much as they can of the worst-off group (Tsang et al., IJCAI 2019).

It starts from the `hopeful` seeds, which reach furthest. They tell how large the shares will be,
and so how many samples it takes to compare them. A pool of candidates is then searched.
"""

from collections.abc import Callable

import numpy as np

from sparkcg.algorithms.fair.balancing import Balancing
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.samples.base import as_array
from sparkcg.samples.by_group import Grouping, GroupSamples
from sparkcg.support.ranking import ranks_in_group

FEWEST_CANDIDATES = 2000
CANDIDATES_A_SEED = 8

COVERED_A_GROUP = 20_000  # sets that the seeds meet, which tell a share within 0.7%
COVERED_A_SEED = 1000


def on_sets(problem: Problem) -> Picks:
    grouping = problem.game.grouping()
    seeds = problem.hopeful
    covered = max(COVERED_A_GROUP * len(grouping.portions), COVERED_A_SEED * len(seeds))
    return _picked(problem, grouping, lambda pool: grouping.sets(covered, pool, seeds))


def on_snapshots(problem: Problem) -> Picks:
    grouping = problem.game.grouping()
    wanted = problem.settings.snapshots
    return _picked(
        problem, grouping, lambda pool: grouping.snapshots(wanted, pool, problem.hopeful)
    )


def _picked(
    problem: Problem, grouping: Grouping, samples_for: Callable[[Array], GroupSamples]
) -> Picks:
    limits = problem.limits.binding()
    quotas = max(FEWEST_CANDIDATES, CANDIDATES_A_SEED * len(problem.hopeful)) * grouping.portions
    quotas = np.maximum(quotas, CANDIDATES_A_SEED)
    candidates = np.bincount(grouping.groups[limits.is_candidate], minlength=len(quotas))
    while True:
        pool = np.union1d(_leaders(grouping, limits, quotas), as_array(problem.hopeful))
        samples = samples_for(pool)
        seeds = Balancing(samples, limits.among(pool), problem).fairest()
        # A group that is hard to reach may want more seeds than its quota has good candidates.
        taken = np.bincount(grouping.groups[seeds], minlength=len(quotas))
        if (np.minimum(2 * taken, candidates) <= quotas).all():
            return Picks(seeds, [], samples, no_guarantee("the smallest share is not submodular"))
        quotas = np.maximum(quotas, CANDIDATES_A_SEED * taken)


def _leaders(grouping: Grouping, limits: Limits, quotas: Array) -> Array:
    """Each group's most promising candidates, as such and for their price."""
    nodes = limits.candidate_array
    promise = grouping.promise[nodes]
    found = []
    for scores in [promise, promise / limits.prices[nodes]] if limits.prices_differ else [promise]:
        ranking = nodes[np.argsort(-scores, kind="stable")]
        groups = grouping.groups[ranking]
        found.append(ranking[ranks_in_group(groups) < quotas[groups]])
    return np.concatenate(found)

"""Seeds that reach as much as they can of the worst-off group (Tsang et al., IJCAI 2019).

It starts from the `hopeful` seeds, which reach furthest. They tell how large the shares will be,
and so how many samples it takes to compare them. A pool of candidates is then searched.

Late seeds gain little, so many seeds need more sets than the driver can hold. The first of them are
then fixed as a *core*, and the others are picked again on sets that stop at the core.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sparkcg.algorithms.fair.balancing import Balancing
from sparkcg.algorithms.problem import Picks, Problem
from sparkcg.algorithms.scale import FEW_SEEDS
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
CORE = 1 / 4  # of many seeds


def on_sets(problem: Problem) -> Picks:
    grouping = problem.game.grouping()

    def samples_for(pool: Array, seeds: Sequence[int], core: Sequence[int]) -> GroupSamples:
        covered = max(COVERED_A_GROUP * len(grouping.portions), COVERED_A_SEED * len(seeds))
        return grouping.sets(covered, pool, seeds, core)

    return _picked(problem, grouping, samples_for, wants_core=len(problem.hopeful) > FEW_SEEDS)


def on_snapshots(problem: Problem) -> Picks:
    grouping = problem.game.grouping()

    def samples_for(pool: Array, seeds: Sequence[int], _core: Sequence[int]) -> GroupSamples:
        return grouping.snapshots(problem.settings.snapshots, pool, seeds)

    return _picked(problem, grouping, samples_for, wants_core=False)


def _picked(
    problem: Problem,
    grouping: Grouping,
    samples_for: Callable[[Array, Sequence[int], Sequence[int]], GroupSamples],
    *,
    wants_core: bool,
) -> Picks:
    """It starts again while a group takes over half of its quota, or until it has its core."""
    limits = problem.limits.binding()
    candidates = np.bincount(grouping.groups[limits.is_candidate], minlength=len(grouping.portions))
    quotas = max(FEWEST_CANDIDATES, CANDIDATES_A_SEED * len(problem.hopeful)) * grouping.portions
    quotas = np.maximum(quotas, CANDIDATES_A_SEED)
    core: list[int] = []
    while True:
        pool = np.union1d(_leaders(grouping, limits, quotas), as_array(problem.hopeful))
        samples = samples_for(pool, problem.hopeful, core)
        balancing = Balancing(samples, limits.among(pool), problem, core)
        start = balancing.start()
        taken = np.bincount(grouping.groups[start.seeds], minlength=len(quotas))
        if not wants_core and (np.minimum(2 * taken, candidates) <= quotas).all():
            guarantee = no_guarantee("the smallest share is not submodular")
            return Picks(balancing.improved(start), [], samples, guarantee)
        quotas = np.maximum(quotas, CANDIDATES_A_SEED * taken)
        if wants_core:
            wants_core = False
            core = start.seeds[: int(CORE * len(start.seeds))]
            problem = replace(problem, hopeful=start.seeds)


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

"""What can be promised of an answer."""

import math

from sparkcg.algorithms.shared.limits import Limits
from sparkcg.results import Guarantee
from sparkcg.samples.game import Game

GREEDY_RATIO = 1 - 1 / math.e


def no_guarantee(reason: str) -> Guarantee:
    return Guarantee(False, f"none, as {reason}")


def greedy_guarantee(game: Game, limits: Limits | None = None) -> Guarantee:
    """The paper's Theorem 3.2 and, under a budget, the bound of Leskovec et al. (KDD 2007)."""
    if limits is not None and limits.reach is not None:
        return no_guarantee("fewer or cheaper seeds may reach the goal too")
    if game.campaign.fixes_thresholds:
        return no_guarantee("fixed thresholds make the spread not submodular")
    if not game.model.submodular:
        return no_guarantee("this model is not submodular")
    if limits is None or not limits.costs_matter:
        reason = "greedy seeds reach 1 - 1/e (63%) of the best spread, less sampling error"
        return Guarantee(True, reason, GREEDY_RATIO)
    if limits.both_bind:
        return no_guarantee("both k and the budget limit the seeds")
    reason = "the seeds reach (1 - 1/e) / 2 (31%) of the best within the budget"
    return Guarantee(True, f"{reason}, less sampling error", GREEDY_RATIO / 2)

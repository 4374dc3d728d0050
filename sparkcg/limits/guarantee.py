"""What can be promised of greedy seeds, which depends on the model and on the limits."""

import math

from sparkcg.limits.limits import Limits
from sparkcg.results import Guarantee
from sparkcg.samples.game import Game

GREEDY_RATIO = 1 - 1 / math.e


def no_guarantee(reason: str) -> Guarantee:
    return Guarantee(False, f"none, as {reason}")


def greedy_guarantee(
    game: Game, limits: Limits | None = None, epsilon: float | None = None
) -> Guarantee:
    """The paper's Theorem 3.2 and, under a budget, the bound of Leskovec et al. (KDD 2007).

    `epsilon` is what a stopping rule allows for the error of sampling.
    """
    if limits and limits.goal is not None:
        return no_guarantee("fewer or cheaper seeds may reach the goal too")
    if game.campaign.fixes_thresholds:
        return no_guarantee("fixed thresholds make the spread not submodular")
    if not game.model.submodular:
        return no_guarantee("this model is not submodular")
    capacities = limits.binding().capacities if limits else ()
    if len(capacities) > 1:
        return no_guarantee("both k and the budget limit the seeds")
    if any(len(each.groups) for each in capacities):
        return no_guarantee("the seeds are limited by group")

    ratio = GREEDY_RATIO - (epsilon or 0)
    formula = "1 - 1/e" if epsilon is None else "1 - 1/e - epsilon"
    seeds = "greedy seeds" if epsilon is None else "the seeds"
    best = "the best spread"
    if any(each.is_knapsack for each in capacities):
        ratio /= 2
        formula = f"({formula}) / 2"
        seeds = "the seeds"
        best = "the best within the budget"
    caveat = "less sampling error" if epsilon is None else "with 99% confidence"
    percent = math.floor(100 * ratio)
    return Guarantee(True, f"{seeds} reach {formula} ({percent}%) of {best}, {caveat}", ratio)

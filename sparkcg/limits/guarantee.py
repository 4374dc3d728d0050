"""What can be promised of greedy seeds, which depends on the model and on the limits."""

import math

from sparkcg.limits.limits import Limits
from sparkcg.results import Guarantee

GREEDY_RATIO = 1 - 1 / math.e
SEATED_RATIO = 1 / 2  # under a matroid (Fisher, Nemhauser and Wolsey 1978)


def no_guarantee(reason: str) -> Guarantee:
    return Guarantee(False, f"none, as {reason}")


def greedy_guarantee(
    why_not_submodular: str | None,
    limits: Limits | None = None,
    epsilon: float | None = None,
    shortlist: Limits | None = None,
) -> Guarantee:
    """The paper's Theorem 3.2 and, under a budget, the bound of Leskovec et al. (KDD 2007).

    `epsilon` is what a stopping rule allows for the error of sampling. Seeds from a `shortlist`
    compare only with the best from that list.
    """
    if limits and limits.goal is not None:
        return no_guarantee("fewer or cheaper seeds may reach the goal too")
    if why_not_submodular:
        return no_guarantee(why_not_submodular)
    limits = limits and limits.binding()
    capacities = limits.capacities if limits else ()
    has_budget = any(each.is_knapsack for each in capacities)
    has_seats = any(len(each.groups) for each in capacities)  # with k too, they make one matroid
    if has_budget and len(capacities) > 1:
        other = "the groups' seats" if has_seats else "k"
        return no_guarantee(f"both {other} and the budget limit the seeds")

    ratio = SEATED_RATIO if has_seats else GREEDY_RATIO
    formula = "1/2" if has_seats else "1 - 1/e"
    seeds = "greedy seeds"
    best = "the best within the groups' seats" if has_seats else "the best spread"
    caveat = "less sampling error"
    if epsilon is not None:
        ratio -= epsilon
        formula += " - epsilon"
        seeds = "the seeds"
        caveat = "with 99% confidence"
    if ratio <= 0:
        return no_guarantee(f"{formula} is not above 0")
    if has_budget:
        ratio /= 2
        formula = f"({formula}) / 2"
        seeds = "the seeds"
        best = "the best within the budget"
    if limits and shortlist and len(shortlist.candidates) < len(limits.candidates):
        best += f" from a shortlist of {len(shortlist.candidates):,} candidates"
    percent = math.floor(100 * ratio + 1e-9)
    return Guarantee(True, f"{seeds} reach {formula} ({percent}%) of {best}, {caveat}", ratio)

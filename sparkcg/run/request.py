"""What the user asks of the algorithms, checked. This is where options become limits."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.problem import Settings
from sparkcg.campaign import Campaign
from sparkcg.errors import InputError, counted, logger_for
from sparkcg.games.outcome import Outcome
from sparkcg.kernels.data import Array
from sparkcg.limits import BUDGET, Capacity, Limits, exact_sum
from sparkcg.support.checks import real_number, switch, whole_number

log = logger_for(__name__)

DEFAULT_K = 20
DEFAULT_DAMPING = 0.9
DEFAULT_EPSILON = 0.1


class Goal(NamedTuple):
    amount: float
    in_percent: bool

    def as_spread(self, campaign: Campaign, nodes: int) -> float:
        total = campaign.total_value(nodes)
        spread = total * self.amount / 100 if self.in_percent else self.amount
        if spread > total * (1 + 1e-12):
            raise InputError(
                f"--reach is {spread:,.12g}, but everyone together makes {total:,.12g}."
            )
        if not self.in_percent and self.amount <= min(1, total / nodes):
            log.warning(
                "--reach %g asks for one person at most. For a share of everyone, write %s.",
                self.amount,
                f"{100 * self.amount:g}%",
            )
        return min(spread, total)


@dataclass(frozen=True, kw_only=True)
class Request:
    k: int | None
    budget: float | None
    per_group: int | None
    goal: Goal | None
    profit: bool
    fair: bool
    settings: Settings
    given: set[str]  # the settings that were not left to their defaults

    def limits(self, campaign: Campaign, nodes: int) -> Limits:
        self._warn_of_columns(campaign)
        goal = self.goal.as_spread(campaign, nodes) if self.goal else None
        is_candidate = campaign.is_candidate(nodes)
        if not is_candidate.any():
            raise InputError("Nobody may be picked: every node has adopted or is no candidate.")
        if campaign.mean_acceptance == 0:
            raise InputError("No candidate has any chance of accepting, so no seed can help.")
        capacities = []
        if self.k is not None:
            capacities.append(_places(self.k, is_candidate))
        if self.budget is not None:
            capacities.append(_budget(self.budget, campaign, is_candidate))
        elif self.profit:
            capacities.append(_most_that_can_pay(campaign, is_candidate))
        if self.per_group is not None:
            capacities.append(_seats(self.per_group, self.k, campaign, is_candidate))
        return Limits.of(is_candidate, capacities, goal, campaign.costs)

    def _warn_of_columns(self, campaign: Campaign) -> None:
        if len(campaign.costs) and not (self.budget or self.goal or self.profit):
            log.warning(
                "The column cost has no say in the picks without --budget, --reach or --profit."
            )
        if (self.budget or self.profit) and not len(campaign.costs):
            log.warning(
                "Every seed costs 1, so %s only counts them. For prices, give --nodes "
                "a column cost, or name yours with --column cost=NAME.",
                "--budget" if self.budget else "--profit",
            )
        if self.profit and not len(campaign.values):
            log.warning(
                "Every adopter is worth 1, which --profit sets against the costs. For their worth, "
                "give --nodes a column value, or name yours with --column value=NAME."
            )

    def profit_of(self, seeds: list[int], campaign: Campaign, outcome: Outcome) -> float | None:
        return outcome.added.mean - (self.cost_of(seeds, campaign) or 0) if self.profit else None

    def cost_of(self, seeds: list[int], campaign: Campaign) -> float | None:
        """For a result, which shows it if there are costs, a budget or a profit."""
        if not (self.budget or self.profit) or len(campaign.costs):
            return stated_cost(seeds, campaign)
        return float(len(seeds))


def stated_cost(seeds: list[int], campaign: Campaign) -> float | None:
    """By the node table, if it has costs."""
    return float(exact_sum(campaign.costs[seeds])) if len(campaign.costs) else None


def _places(k: int, is_candidate: Array) -> Capacity:
    candidates = int(np.count_nonzero(is_candidate))
    if k > candidates:
        has = counted(candidates, "node" if is_candidate.all() else "candidate")
        raise InputError(f"k is {k}, but the graph has {has}. Lower k.")
    return Capacity("k", k, is_ceiling=False)


def _budget(budget: float, campaign: Campaign, is_candidate: Array) -> Capacity:
    capacity = Capacity(BUDGET, budget, uses=campaign.costs)
    cheapest = capacity.least_use(is_candidate)
    if budget < cheapest:
        raise InputError(
            f"A budget of {budget:g} buys nobody: the cheapest candidate costs {cheapest:g}."
        )
    return capacity


def _most_that_can_pay(campaign: Campaign, is_candidate: Array) -> Capacity:
    """It buys someone in any case, so that there are seeds to find wanting."""
    capacity = Capacity(BUDGET, campaign.total_value(len(is_candidate)), uses=campaign.costs)
    return replace(capacity, size=max(capacity.size, capacity.least_use(is_candidate)))


def _seats(per_group: int, k: int | None, campaign: Campaign, is_candidate: Array) -> Capacity:
    capacity = Capacity("per-group", per_group, groups=campaign.groups.by_node, is_ceiling=False)
    if k is not None and (seats := capacity.most_seeds(is_candidate)) < k:
        log.warning("k is %d, but %s leaves room for only %s.", k, capacity, counted(seats, "seed"))
    return capacity


def checked_request(
    *,
    k: int | None,
    budget: float | None,
    reach: object,
    profit: bool,
    fair: bool,
    group: object,
    per_group: int | None,
    snapshots: int | None,
    damping: float | None,
    epsilon: float | None,
    effort: float | None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Request:
    profit = switch("profit", profit)
    fair = switch("fair", fair)
    if k is None and budget is None and reach is None and per_group is None and not profit:
        k = DEFAULT_K
    if profit and reach is not None:
        raise InputError("--profit and --reach each tell how many seeds to take. Leave one out.")
    if fair and group is None:
        raise InputError("--fair needs --group, the node table's column of groups.")
    if (profit or fair) and checkpoint is not None:
        flag = "--profit" if profit else "--fair"
        raise InputError(f"{flag} has no rounds to resume. Leave out --checkpoint.")
    if per_group is not None:
        per_group = whole_number("per_group", per_group, least=1)
        if group is None:
            raise InputError("--per-group needs --group, the node table's column of groups.")
    if budget is not None:
        budget = real_number("budget", budget, "above 0", _is_positive)
    if k is not None:
        k = whole_number("k", k, least=1)
    optional = {
        "checkpoint": checkpoint,
        "snapshots": snapshots,
        "damping": damping,
        "epsilon": epsilon,
        "effort": effort,
    }
    return Request(
        k=k,
        budget=budget,
        per_group=per_group,
        settings=_checked_settings(snapshots, damping, epsilon, effort),
        goal=None if reach is None else _checked_goal(reach),
        profit=profit,
        fair=fair,
        given={name for name, value in optional.items() if value is not None},
    )


def _checked_settings(
    snapshots: int | None, damping: float | None, epsilon: float | None, effort: float | None
) -> Settings:
    return Settings(
        snapshots=None if snapshots is None else whole_number("snapshots", snapshots, least=1),
        damping=real_number(
            "damping", damping, "from 0 to below 1", lambda x: 0 <= x < 1, DEFAULT_DAMPING
        ),
        epsilon=real_number(
            "epsilon", epsilon, "from 0.001 to 0.6", lambda x: 0.001 <= x <= 0.6, DEFAULT_EPSILON
        ),
        effort=real_number("effort", effort, "from 0 to 10^6", lambda x: 0 <= x <= 10**6, 1.0),
    )


def _checked_goal(reach: object) -> Goal:
    in_percent = False
    if isinstance(reach, str):
        in_percent = reach.strip().endswith("%")
        with suppress(ValueError):  # then it is refused below, as it was written
            reach = float(reach.strip().removesuffix("%"))
    amount = real_number("reach", reach, "above 0, or a share such as 40%", _is_positive)
    return Goal(amount, in_percent)


def _is_positive(number: float) -> bool:
    return 0 < number < math.inf


def listed(name: str, value: object) -> list[object]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give at least one.")
    return values

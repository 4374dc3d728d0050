"""`--profit`: the seeds whose lift, less their cost, is largest.

Profit is a budget that has yet to be found, so every algorithm serves it as it serves any budget.
Budgets are tried in three steps, and the seeds of each are cut where their profit peaks. That is
judged on simulations that neither pick the seeds nor give the result's figures.

1. From a cheap guess, the budget rises for as long as more money might pay.
2. If few seeds have paid, or none, it falls back to their cost.
3. Around the best so far, ever nearer budgets follow. For many seeds, that ends once a new budget
   does no better than a cut of the earlier seeds.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.catalog import DEGREE_VALUE, Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.algorithms.scale import FEW_SEEDS
from sparkcg.caveats import Topic
from sparkcg.errors import logger_for
from sparkcg.kernels.data import Array
from sparkcg.limits import Limits
from sparkcg.limits.guarantee import no_guarantee
from sparkcg.run.call import Call
from sparkcg.run.judge import Judge
from sparkcg.run.problem import NetworkProblem
from sparkcg.samples.base import as_array
from sparkcg.support import progress

log = logger_for(__name__)

FIRST_SEEDS = 16  # of the median price, which the smallest budget buys
GROWTH = 4
ROOM = 1.5  # times what pays; a budget that leaves so much unspent has passed the peak
STEPS = 2, 2**0.5, 2**0.25, 2**0.125  # from the best cost to the budgets beside it
NEGLIGIBLE = 0.003  # of the profit


class Offer(NamedTuple):
    """The seeds for one budget. The arrays are of the first 0, 1, 2, ... of them."""

    budget: float
    picks: Picks
    costs: Array
    profits: Array

    @property
    def peak(self) -> int:
        """How many of the seeds make the largest profit."""
        return int(self.profits.argmax())

    @property
    def profit(self) -> float:
        return float(self.profits[self.peak])

    @property
    def cost(self) -> float:
        return float(self.costs[self.peak])

    def profit_within(self, budget: float) -> float:
        """What a cut of these seeds makes that spends as much of the budget as it can."""
        return float(self.profits[self.costs.searchsorted(budget, "right") - 1])


class _Offers:
    def __init__(self, pick: Callable[[Limits], Picks], judge: Judge, limits: Limits) -> None:
        self.tried: list[Offer] = []
        self._pick = pick
        self._judge = judge
        self._limits = limits
        self._costs = limits.costs_or_ones
        self._prices = self._costs[limits.is_candidate]

    @property
    def best(self) -> Offer:
        return max(self.tried, key=lambda offer: offer.profit)

    @property
    def smallest_budget(self) -> float:
        return FIRST_SEEDS * float(np.median(self._prices))

    def rise_from(self, budget: float, *, may_tip: bool) -> None:
        """Where a network `may_tip`, a loss says nothing of larger budgets."""
        limits = self._limits
        while True:
            offer = self._try(budget, limits)
            most = self._most_that_could_pay
            dearest = self._prices.max(where=self._prices <= most, initial=0)
            if budget >= most or offer.costs[-1] <= budget - dearest:  # money was no limit
                return
            if ROOM * offer.cost < budget and not may_tip:
                # The peak is passed, except for those whom this budget could hardly buy.
                is_dear = (
                    limits.is_candidate & (self._costs > budget / ROOM) & (self._costs <= most)
                )
                if not is_dear.any():
                    return
                paying = as_array(self.best.picks.nodes[: self.best.peak])
                limits = self._limits.among(np.union1d(np.flatnonzero(is_dear), paying))
                budget = max(budget, float(self._costs[is_dear].min()))
            budget *= GROWTH

    def fall(self) -> None:
        """A large budget may go to dear seeds, and no cut of those finds the few cheap ones."""
        budget = max(float(offer.costs[-1]) for offer in self.tried)
        cheapest = float(self._prices.min())
        while self.best.peak <= FEW_SEEDS and budget > max(2 * self.best.cost, cheapest):
            budget = max(budget / 2, cheapest)
            self._is_news(budget, step=2**0.5)

    def refine(self) -> None:
        for step in STEPS if self.best.peak else ():
            news = []
            centre = 0.0
            while centre != self.best.cost:
                centre = self.best.cost
                news += [self._is_news(budget, step) for budget in (centre / step, centre * step)]
            if not any(news) and self.best.peak > FEW_SEEDS:  # then no single seed matters
                return

    def _is_news(self, budget: float, step: float) -> bool:
        """Tries it, unless it is within half a `step` of an earlier one."""
        budget = min(budget, self._most_that_could_pay)
        is_known = any(
            abs(math.log(budget / each.budget)) < math.log(step) / 2 for each in self.tried
        )
        if is_known or budget < self._prices.min():
            return False
        earlier = list(self.tried)
        offer = self._try(budget, self._limits)
        expected = max(each.profit_within(offer.cost) for each in earlier)
        return offer.profit > expected + NEGLIGIBLE * self.best.profit

    @property
    def _most_that_could_pay(self) -> float:
        return min(self._limits.budget, max(self._judge.most_lift - self.best.profit, 1e-300))

    def _try(self, budget: float, limits: Limits) -> Offer:
        picks = self._pick(limits.within(budget))
        progress.report("Finding where the profit peaks")
        costs = np.append(0, self._costs[picks.nodes].cumsum())
        self.tried.append(Offer(budget, picks, costs, self._judge.lifts(picks.nodes) - costs))
        return self.tried[-1]


def first_budget(problem: NetworkProblem) -> float:
    """A guess from a baseline. It never depends on `rng`, since `auto` chooses by it."""
    problem = replace(problem, game=replace(problem.game, rng=0))
    offers = _Offers(
        _from_ranking(DEGREE_VALUE.pick(problem)), Judge(problem.game, rough=True), problem.limits
    )
    offers.rise_from(offers.smallest_budget, may_tip=False)
    return max(offers.smallest_budget, 2 * offers.best.cost)


def most_profitable(
    call: Call, algorithm: Algorithm, problem: NetworkProblem, budget: float
) -> tuple[Picks, list[int]]:
    """The seeds, and some that would have come next. `budget` is the first to try."""

    def pick(limits: Limits) -> Picks:
        return call.pick(algorithm, replace(problem, limits=limits))

    seeds_within = _from_ranking(pick(problem.limits)) if algorithm.is_baseline else pick
    offers = _Offers(seeds_within, Judge(problem.game, call.clock), problem.limits)
    offers.rise_from(budget, may_tip=not problem.game.submodular)
    if not algorithm.is_baseline:
        offers.fall()
        offers.refine()
    best = offers.best
    seeds = best.picks.nodes[: best.peak]
    if not seeds:
        log.warning(
            "No seed pays: of those that %s finds, none adds its cost.",
            algorithm.name,
            about=Topic.METHODS,
        )
    longest = max((offer.picks.nodes for offer in offers.tried), key=len)
    taken = set(seeds)
    passed_over = [each for each in dict.fromkeys(best.picks.nodes + longest) if each not in taken]
    guarantee = no_guarantee("other seeds may make a larger profit")
    return replace(
        best.picks, nodes=seeds, gains=best.picks.gains[: len(seeds)], guarantee=guarantee
    ), passed_over


def _from_ranking(ranked: Picks) -> Callable[[Limits], Picks]:
    return lambda limits: replace(ranked, nodes=limits.first_that_fit(ranked.nodes))

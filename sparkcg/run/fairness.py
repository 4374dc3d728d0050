"""`--fair`: seeds for the worst-off group, beside the unfair ones that tell its price."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.catalog import FAIR, FAIR_ON_SETS, Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.caveats import Topic
from sparkcg.errors import InputError, logger_for
from sparkcg.games import Kind
from sparkcg.objectives.evenness import Evenness
from sparkcg.results import Fairness, Plan
from sparkcg.run.answering import Answer, Question, for_outlay_of
from sparkcg.run.call import Call
from sparkcg.run.judge import Judge
from sparkcg.run.plan import Case
from sparkcg.run.problem import NetworkProblem
from sparkcg.run.reaching import Reaching

log = logger_for(__name__)

BUDGETS_FOR_A_GOAL = 1.1, 1.3, 2, 4, 16  # times what the unfair seeds cost
SOFTNESS = 1 / 512  # of the mean share, when fair seeds meet the unfair ones


class Fair(NamedTuple):
    answer: Answer
    algorithm: Algorithm
    unfair: list[int]  # the seeds that reach furthest for the same outlay


def check_suits_fairness(asked: Algorithm | None, *, hedges: bool) -> None:
    if hedges:
        raise InputError("--fair looks after groups, and --hedge after models. Leave one out.")
    if asked and asked.is_baseline:
        raise InputError(f"{asked.name} does not look at the groups. Leave it or --fair out.")


def made_fair(
    question: Question, unfair: Answer, algorithm: Algorithm, problem: NetworkProblem
) -> Fair:
    """`unfair` is the algorithm's answer. Under --profit, it tells how much there is to spend."""
    case = Case(problem.game, problem.limits)
    on_sets = case.has(Kind.REVERSE_SETS) and (case.is_timed or case.sets_are_small)
    method = FAIR_ON_SETS if on_sets else FAIR
    seeds = unfair.picks.nodes
    if not seeds or unfair.shortfall:
        return Fair(unfair, method, seeds)
    if problem.limits.goal is not None:
        return _for_goal(question.call, unfair, (algorithm, method), problem)
    if question.request.profit:
        problem = for_outlay_of(seeds, problem)
    picks = _fairest(question.call, method, problem, seeds)
    return Fair(Answer(picks, unfair.simulations), method, seeds)


def _fairest(call: Call, method: Algorithm, problem: NetworkProblem, unfair: list[int]) -> Picks:
    """Where the groups are much alike, seeds that only fit their samples' noise can do worse."""
    picks = call.pick(method, replace(problem, hopeful=unfair))
    if _is_fairer(unfair, picks.nodes, call, problem):
        log.info("The seeds that reach furthest are the fairest that were found, too.")
        return replace(picks, nodes=unfair)
    return picks


def _is_fairer(seeds: list[int], others: list[int], call: Call, problem: NetworkProblem) -> bool:
    judge = Judge(problem.game, call.clock)
    wholes = problem.game.campaign.group_values
    shares = [judge.by_group(each)[wholes > 0] / wholes[wholes > 0] for each in (seeds, others)]
    return Evenness(SOFTNESS * max(float(np.mean(shares)), 1e-12)).prefers(*shares)


def _for_goal(
    call: Call, unfair: Answer, algorithms: tuple[Algorithm, Algorithm], problem: NetworkProblem
) -> Fair:
    """Fair seeds take more money, or more places, to reach as far."""
    algorithm, method = algorithms
    seeds = unfair.picks.nodes
    limits = problem.limits
    reaching = Reaching(call, problem, unfair.simulations)
    for factor in BUDGETS_FOR_A_GOAL:
        wider = limits.within(factor * limits.cost_of(seeds) + limits.cost_of(seeds[-1:]))
        picks = _fairest(call, method, replace(problem, limits=wider), seeds)
        attempt = reaching.cut_at_goal(picks)
        if attempt.has_reached:
            if _is_fairer(attempt.picks.nodes, seeds, call, problem):  # a cut can upset the balance
                picks = attempt.picks
            furthest = call.pick(algorithm, for_outlay_of(picks.nodes, problem))
            return Fair(Answer(picks, unfair.simulations), method, furthest.nodes)
        if len(attempt.picks.nodes) >= limits.most_seeds or wider.budget == limits.budget:
            break
    log.warning("Fair seeds miss the goal within the limits, so these were picked without --fair.")
    return Fair(unfair, method, seeds)


def warn_of_limits_of_fairness(fairness: Fairness, profit: float | None) -> None:
    if not fairness.worst_share:
        log.warning(
            "The seeds reach nobody in the group %r, so the price is paid for the other groups.",
            fairness.worst_group,
            about=Topic.GROUPS,
        )
    if profit is not None and profit < 0:
        log.warning(
            "The fair seeds make a loss of %s. Without --fair, the same money pays.",
            f"{-profit:,.2f}",
        )


def fair_plan(asked: Algorithm | None, start: Algorithm, method: Algorithm) -> Plan:
    """Its method is the --algorithm that repeats it."""
    assert method.samples
    reason = f"Its price is measured against the seeds of {start.name}."
    return Plan((asked or FAIR).name, f"{method.samples.value}s", reason)

"""`--fair`: seeds for the worst-off group, beside the unfair ones that tell its price."""

from dataclasses import replace
from typing import NamedTuple

from sparkcg.algorithms.catalog import FAIR, FAIR_ON_SETS, Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.errors import InputError, logger_for
from sparkcg.games import Kind
from sparkcg.objectives.evenness import Evenness
from sparkcg.results import Plan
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
    judge = Judge(problem.game, call.clock)
    wholes = problem.game.campaign.group_values
    ours, theirs = (
        judge.by_group(seeds)[wholes > 0] / wholes[wholes > 0] for seeds in (picks.nodes, unfair)
    )
    if Evenness(SOFTNESS * max(float(theirs.mean()), 1e-12)).prefers(theirs, ours):
        log.info("The seeds that reach furthest are the fairest that were found, too.")
        return replace(picks, nodes=unfair)
    return picks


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
        attempt = reaching.cut_at_goal(
            _fairest(call, method, replace(problem, limits=wider), seeds)
        )
        if attempt.has_reached:
            furthest = call.pick(algorithm, for_outlay_of(attempt.picks.nodes, problem))
            return Fair(Answer(attempt.picks, unfair.simulations), method, furthest.nodes)
        if len(attempt.picks.nodes) >= limits.most_seeds or wider.budget == limits.budget:
            break
    log.warning("Fair seeds miss the goal within the limits, so these were picked without --fair.")
    return Fair(unfair, method, seeds)


def fair_plan(asked: Algorithm | None, start: Algorithm, method: Algorithm) -> Plan:
    """Its method is the --algorithm that repeats it."""
    assert method.samples
    reason = f"Its price is measured against the seeds of {start.name}."
    return Plan((asked or FAIR).name, f"{method.samples.value}s", reason)

"""The steps of `select`: choose an algorithm, pick the seeds, and judge them."""

from dataclasses import replace

import numpy as np

from sparkcg.algorithms.catalog import FAIR, HEDGE, Algorithm
from sparkcg.games import Kind
from sparkcg.games.network import NetworkGame
from sparkcg.games.outcome import Outcome
from sparkcg.model import Model
from sparkcg.results import Fairness, Selection
from sparkcg.results.details import Details
from sparkcg.run.answering import Answer, Question, for_outlay_of
from sparkcg.run.beside_degree import warn_if_degree_wins
from sparkcg.run.call import Call, warn_if_all_agree
from sparkcg.run.choice import warn_of_unused
from sparkcg.run.fairness import fair_plan, made_fair, warn_of_limits_of_fairness
from sparkcg.run.hedging import best_of, hedge_plan, pick_for_all, shares_of
from sparkcg.run.people import accepted_of, details_of, groups_of
from sparkcg.run.plan import plan_of
from sparkcg.run.problem import NetworkProblem, Solved
from sparkcg.run.request import Request
from sparkcg.run.second_wave import warn_of_fresh_chances

FEWER_FOR_GAINS = 8  # simulations than by default, if no spread is wanted


def select_seeds(
    call: Call,
    request: Request,
    models: list[Model],
    asked: Algorithm | None,
    *,
    hedges: bool,
    simulations: int | None,
    certify: bool,
    rng: int,
) -> Selection:
    """Without a hedge there is one model. `asked` is None for `auto`."""
    settings = call.settings(request)
    limits = call.limits(request)
    questions = [Question.of(call, request, game, limits) for game in call.games(models, rng)]
    question = questions[0]
    wanted = [asked, None] if hedges else [asked]  # a model's best is at least that of `auto`
    with call.clock.timing("startup"):
        methods = [each.choice.resolve_each(wanted) for each in questions]
    algorithm = methods[0][0]
    aims = [HEDGE] if hedges else [FAIR] if request.fair else []
    used = dict.fromkeys([*(each for group in methods for each in group), *aims])
    question.choice.advise(aims[0] if aims else algorithm)
    for_gains = {"snapshots"} if algorithm.is_baseline else set()
    warn_of_unused(used, request.given - for_gains, call.campaign)

    game = call.start(question.choice.game, used, certify=certify)
    problem = NetworkProblem(game, limits, settings)
    jobs_before = game.engine.spark_jobs
    solved: list[Solved] = []
    unfair: list[int] = []
    if hedges:
        answer, solved = _hedged(
            question, problem, dict(zip(models, methods, strict=True)), simulations
        )
        plan = hedge_plan(asked, solved)
        algorithm = HEDGE
    else:
        answer = question.answer(algorithm, problem, simulations)
        plan = plan_of(algorithm, answer.picks.borrowed)
    if answer.shortfall:
        raise answer.shortfall
    if request.fair:
        answer, method, unfair = made_fair(question, answer, algorithm, problem)
        plan = fair_plan(asked, algorithm, method)
        algorithm = method
    picks = call.with_gains(answer.picks, problem) if algorithm.is_baseline else answer.picks
    spark_jobs = game.engine.spark_jobs - jobs_before

    seeds = picks.nodes
    with call.clock.timing("evaluate"):
        count = 0 if simulations == 0 else answer.simulations
        gains, outcome, details = _judged(seeds, picks.gains, algorithm, game, count)
        spread = outcome and outcome.spreads[-1]
        groups = groups_of(seeds, game.campaign, outcome.by_group if outcome else [])
        profit = outcome and request.profit_of(seeds, game.campaign, outcome)
        fairness = None
        if spread and groups and request.fair:
            furthest = game.spreads(unfair, spread.simulations)[-1]
            fairness = Fairness.of(groups, spread.mean, furthest.mean)
            warn_of_limits_of_fairness(fairness, profit)
        if spread and not request.profit:
            warn_if_degree_wins(algorithm, problem, seeds, spread)
    assert picks.samples
    kind = picks.borrowed or algorithm.samples or Kind.SNAPSHOTS
    return Selection(
        seeds=game.csr.ids.of(seeds),
        gains=gains,
        spread=spread,
        models=shares_of(call, solved, seeds, spread, simulations) if hedges else None,
        baseline=outcome and outcome.baseline,
        lift=outcome and outcome.lift,
        by_period=outcome and outcome.by_period,
        **call.clock_facts(),
        certificate=call.certificate(game, seeds, limits.seats) if certify else None,
        guarantee=picks.guarantee,
        cost=request.cost_of(seeds, game.campaign),
        profit=profit,
        fairness=fairness,
        accepted=accepted_of(seeds, game.campaign),
        groups=groups,
        budget=request.budget,
        reach=limits.goal,
        algorithm=algorithm.family,
        plan=plan,
        snapshots=picks.samples.count,
        computed_by=picks.computed_by,
        spark_jobs=spark_jobs,
        model=game.model.name,
        rng=rng,
        engine=game.engine.name,
        graph=game.graph.info,
        seconds=call.clock.seconds,
        _sample="sample" if hedges else kind.value,
        _details=details,
    )


def _hedged(
    question: Question,
    problem: NetworkProblem,
    methods: dict[Model, list[Algorithm]],
    simulations: int | None,
) -> tuple[Answer, list[Solved]]:
    """Under --profit, the first model tells how much there is to spend."""
    call = question.call
    if question.request.profit:
        algorithm = methods[problem.game.model][0]
        paying = question.answer(algorithm, problem, simulations)
        if not paying.picks.nodes:
            return paying, [Solved(problem.game.under(m), paying.picks, algorithm) for m in methods]
        problem = for_outlay_of(paying.picks.nodes, problem)
    solved = [best_of(call, problem.under(m), methods[m], simulations) for m in methods]
    return Answer(pick_for_all(call, problem, solved), simulations), solved


def _judged(
    seeds: list[int],
    gains: list[float],
    algorithm: Algorithm,
    game: NetworkGame,
    simulations: int | None,
) -> tuple[list[float], Outcome | None, Details]:
    """`gains` are the algorithm's own, which the methods of `auto` give up for fresh ones."""
    details = details_of(seeds, game.campaign, game.csr, [])
    if simulations == 0 and not algorithm.is_checked:
        return gains, None, details
    count = game.default_simulations // FEWER_FOR_GAINS if simulations == 0 else simulations
    outcome, fresh = game.outcome_and_gains(seeds, count)
    gains = fresh.total if algorithm.is_checked else gains
    warn_of_fresh_chances(game, outcome.baseline)
    if simulations == 0:
        return gains, None, details
    warn_if_all_agree(game, outcome.spreads[-1])
    spreads = outcome.spreads[0].mean + np.cumsum(fresh.total)
    return gains, outcome, replace(details, spread=spreads.tolist()).splitting(gains, fresh.own)

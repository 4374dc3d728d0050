"""The steps of `select`: choose an algorithm, pick the seeds, and judge them."""

from dataclasses import replace

import numpy as np

from sparkcg.algorithms.catalog import HEDGE, Algorithm
from sparkcg.games import Kind
from sparkcg.games.outcome import Outcome
from sparkcg.model import Model
from sparkcg.results import Selection, Spread
from sparkcg.run.beside_degree import warn_if_degree_wins
from sparkcg.run.call import Call, warn_if_all_agree
from sparkcg.run.choice import Choice, warn_of_unused
from sparkcg.run.hedging import best_of, hedge_plan, pick_for_all, shares_of
from sparkcg.run.people import accepted_of, groups_of
from sparkcg.run.plan import plan_of
from sparkcg.run.problem import NetworkProblem
from sparkcg.run.reaching import Reaching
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
    choices = [Choice(game, limits, request.given) for game in call.games(models, rng)]
    wanted = [asked, None] if hedges else [asked]  # a model's best is at least that of `auto`
    with call.clock.timing("startup"):
        methods = {choice.game.model: choice.resolve_each(wanted) for choice in choices}
    algorithm = HEDGE if hedges else methods[models[0]][0]
    used = dict.fromkeys([*(each for group in methods.values() for each in group), algorithm])
    choices[0].advise(algorithm)
    for_gains = {"snapshots"} if algorithm.is_baseline else set()
    warn_of_unused(used, request.given - for_gains, call.campaign)

    game = call.start(choices[0].game, used, certify=certify)
    problem = NetworkProblem(game, limits, settings)
    jobs_before = game.engine.spark_jobs
    spreads: list[Spread] = []
    if hedges:
        solved = [best_of(call, problem.under(m), methods[m], simulations) for m in models]
        picks = pick_for_all(call, problem, solved)
    elif limits.goal is None:
        picks = call.pick(algorithm, problem)
    else:
        reaching = Reaching(call, problem, simulations)
        attempt = reaching.best_attempt(algorithm)
        if not attempt.has_reached:
            raise reaching.shortfall(attempt, algorithm)
        picks = attempt.picks
        spreads = attempt.spreads
    if algorithm.is_baseline:
        picks = call.with_gains(picks, problem)
    spark_jobs = game.engine.spark_jobs - jobs_before

    outcome = Outcome(spreads, [])
    if spreads:
        outcome = call.completed(game, picks.nodes, spreads) if simulations != 0 else outcome
        if algorithm.is_checked:
            picks = replace(picks, gains=np.diff([each.mean for each in spreads]).tolist())
    elif algorithm.is_checked:
        count = game.default_simulations // FEWER_FOR_GAINS if simulations == 0 else simulations
        with call.clock.timing("evaluate"):
            outcome, gains = game.outcome_and_gains(picks.nodes, count)
        picks = replace(picks, gains=gains)
    elif simulations != 0:
        outcome = call.outcome(game, picks.nodes, simulations)
    with call.clock.timing("evaluate"):
        warn_of_fresh_chances(game, outcome.baseline)
    if simulations == 0:
        outcome = Outcome([], [])
    spread = outcome.spreads[-1] if outcome.spreads else None
    if spread:
        warn_if_all_agree(game, spread)
        with call.clock.timing("evaluate"):
            warn_if_degree_wins(algorithm, problem, picks.nodes, spread)
    assert picks.samples
    kind = picks.borrowed or algorithm.samples or Kind.SNAPSHOTS
    return Selection(
        seeds=game.csr.ids.of(picks.nodes),
        gains=picks.gains,
        spread=spread,
        models=shares_of(call, solved, picks.nodes, spread, simulations) if hedges else None,
        baseline=outcome.baseline,
        lift=outcome.lift,
        by_period=outcome.by_period,
        **call.clock_facts(),
        certificate=call.certificate(game, picks.nodes, limits.seats) if certify else None,
        guarantee=picks.guarantee,
        cost=request.cost_of(picks.nodes, game.campaign),
        accepted=accepted_of(picks.nodes, game.campaign),
        groups=groups_of(picks.nodes, game.campaign, outcome.by_group),
        budget=request.budget,
        reach=limits.goal,
        algorithm=algorithm.family,
        plan=hedge_plan(asked, solved) if hedges else plan_of(algorithm, picks.borrowed),
        snapshots=picks.samples.count,
        computed_by=picks.computed_by,
        spark_jobs=spark_jobs,
        model=game.model.name,
        rng=rng,
        engine=game.engine.name,
        graph=game.graph.info,
        seconds=call.clock.seconds,
        _sample="sample" if hedges else kind.value,
    )

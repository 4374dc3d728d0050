"""One seed set for several models, and how it does under each."""

from collections.abc import Sequence
from dataclasses import replace

from sparkcg.algorithms.catalog import HEDGE, Algorithm
from sparkcg.algorithms.shared.problem import Picks, Problem, Solved
from sparkcg.errors import InputError
from sparkcg.model import PAPERS, Model, as_model
from sparkcg.results import Share, Spread
from sparkcg.run.call import Call
from sparkcg.run.request import Request, listed


def hedged_models(
    model: Model, hedge: object, asked: Algorithm | None, request: Request
) -> list[Model]:
    """`model`, and the others of `hedge`, each once."""
    if asked and asked.baseline:
        raise InputError(f"{asked.name} picks alike under every model. Leave it or --hedge out.")
    if "checkpoint" in request.given:
        raise InputError("--hedge has no rounds to resume. Leave out --checkpoint.")
    if request.reach:
        raise InputError(
            "--hedge needs a k or a budget, not --reach. Try --reach under each model."
        )
    models = {model.token: model}
    for given in listed("hedge", hedge):
        is_all = isinstance(given, str) and given.lower() == "all"
        for each in map(as_model, PAPERS if is_all else [given]):
            models.setdefault(each.token, each)
    return list(models.values())


def solve_each(call: Call, problem: Problem, plan: dict[Model, Algorithm]) -> list[Solved]:
    games = {model: problem.game.under(model) for model in plan}
    return [
        Solved(games[model], call.pick(each, replace(problem, game=games[model])), each.reverse)
        for model, each in plan.items()
    ]


def pick_for_all(call: Call, problem: Problem, solved: Sequence[Solved]) -> Picks:
    return call.pick(HEDGE, replace(problem, solved=solved))


def shares_of(
    call: Call, solved: Sequence[Solved], seeds: list[int], first: Spread | None, count: int | None
) -> list[Share]:
    """`first` is their spread under the first model, if simulations are wanted."""
    if first is None:
        return [Share(each.game.model.name, None, None) for each in solved]
    rows: list[Share] = []
    for game, picks, _ in solved:
        spread = call.spreads(game, seeds, count)[0][-1] if rows else first
        own = call.spreads(game, picks.nodes, count)[0][-1]
        rows.append(Share(game.model.name, spread, max(own, spread, key=lambda each: each.mean)))
    return rows

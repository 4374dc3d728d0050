"""One seed set for several models, and how it does under each."""

from collections.abc import Sequence
from dataclasses import replace

from sparkcg.algorithms.catalog import HEDGE, Algorithm
from sparkcg.algorithms.problem import Picks, Stake
from sparkcg.algorithms.scale import FEW_SEEDS
from sparkcg.errors import InputError
from sparkcg.games import Kind
from sparkcg.kernels.data import Stream
from sparkcg.model import PAPERS, Model, as_model
from sparkcg.results import Plan, Share, Spread
from sparkcg.run.call import Call
from sparkcg.run.plan import Case
from sparkcg.run.problem import NetworkProblem, Solved
from sparkcg.run.request import Request, listed
from sparkcg.samples.base import Samples

# For many seeds, with these a hedge takes about as long as the models' own seeds do.
FEWEST_SNAPSHOTS = 24
SNAPSHOTS_SIZE = 10**7  # the nodes and arcs of all of them


def hedged_models(
    model: Model, hedge: object, asked: Algorithm | None, request: Request
) -> list[Model]:
    """`model`, and the others of `hedge`, each once."""
    if asked and asked.is_baseline:
        raise InputError(f"{asked.name} picks alike under every model. Leave it or --hedge out.")
    if "checkpoint" in request.given:
        raise InputError("--hedge has no rounds to resume. Leave out --checkpoint.")
    if request.goal:
        raise InputError(
            "--hedge needs a k or a budget, not --reach. Try --reach under each model."
        )
    models = {model.token: model}
    for given in listed("hedge", hedge):
        is_all = isinstance(given, str) and given.lower() == "all"
        for each in map(as_model, PAPERS if is_all else [given]):
            models.setdefault(each.token, each)
    return list(models.values())


def best_of(
    call: Call, problem: NetworkProblem, algorithms: Sequence[Algorithm], simulations: int | None
) -> Solved:
    """The seeds of that algorithm which does best under the problem's model."""
    game = problem.game
    found = [Solved(game, call.pick(each, problem), each) for each in algorithms]
    if len(found) == 1:
        return found[0]
    return max(
        found, key=lambda each: call.spread(game, each.picks.nodes, simulations or None).mean
    )


def pick_for_all(call: Call, problem: NetworkProblem, solved: Sequence[Solved]) -> Picks:
    stakes = [_stake_of(each, problem) for each in solved]
    return call.pick(HEDGE, replace(problem, stakes=stakes))


def _stake_of(solved: Solved, problem: NetworkProblem) -> Stake:
    game, picks, _ = solved
    samples = _samples_of(solved, problem).taking_turns()
    return Stake(samples, picks.nodes, game.submodular, shortlist=picks.shortlist)


def _samples_of(solved: Solved, problem: NetworkProblem) -> Samples:
    """If affordable, those that its seeds were picked on, so that all shares run equally high."""
    game, picks, algorithm = solved
    game = replace(game, engine=game.engine.sparing())
    snapshots = game.snapshots(problem.settings.snapshots)
    if len(picks.nodes) > FEW_SEEDS and not problem.settings.snapshots:
        affordable = max(FEWEST_SNAPSHOTS, SNAPSHOTS_SIZE // game.size)
        return game.snapshots(min(snapshots.count, affordable))
    is_untimed = not game.campaign.clock  # or else its own samples may know no time
    if isinstance(picks.samples, Samples) and picks.shortlist and is_untimed:
        return picks.samples
    on_sets = algorithm.samples is Kind.REVERSE_SETS and len(picks.nodes) <= FEW_SEEDS
    if picks.samples and on_sets and Case(game, problem.limits).sets_are_small:
        return game.reverse_sets(Stream.RIS).grown_to(picks.samples.count // 2)
    return snapshots


def hedge_plan(asked: Algorithm | None, solved: Sequence[Solved]) -> Plan:
    """Its method is the --algorithm that repeats it."""
    starts = ", ".join(dict.fromkeys(each.algorithm.name for each in solved))
    kinds = dict.fromkeys(f"{(each.algorithm.samples or Kind.SNAPSHOTS).value}s" for each in solved)
    reason = f"It starts from each model's own seeds, by {starts}."
    return Plan((asked or HEDGE).name, " and ".join(kinds), reason)


def shares_of(
    call: Call,
    solved: Sequence[Solved],
    seeds: list[int],
    first_spread: Spread | None,
    simulations: int | None,
) -> list[Share]:
    """`first_spread` is that of the seeds under the first model, if simulations are wanted."""
    if first_spread is None:
        return [Share(each.game.model.name, None, None) for each in solved]
    spreads = [first_spread] + [call.spread(each.game, seeds, simulations) for each in solved[1:]]
    shares = []
    for (game, own_picks, _), spread in zip(solved, spreads, strict=True):
        own_spread = call.spread(game, own_picks.nodes, simulations)
        best = max(own_spread, spread, key=lambda each: each.mean)
        shares.append(Share(game.model.name, spread, best))
    return shares

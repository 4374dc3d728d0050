"""Several algorithms under several models, judged alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sparkcg.algorithms.catalog import HEDGE, Algorithm
from sparkcg.algorithms.shared.problem import Picks, Problem, Solved
from sparkcg.errors import InputError, logger_for
from sparkcg.model import Model
from sparkcg.results import Curve, Drawing, GridRow, Share, reaches
from sparkcg.run.call import Call
from sparkcg.run.hedging import pick_for_all
from sparkcg.run.reaching import settled, shortfall
from sparkcg.samples.adoption import adoption

log = logger_for(__name__)

MOST_DRAWN = 300  # nodes
STEP_SIMULATIONS = 1000  # following every node costs O(n) a simulation


def compare_algorithms(
    call: Call, problem: Problem, plan: Mapping[Model, Sequence[Algorithm]], simulations: int
) -> tuple[list[Curve], list[GridRow], Drawing | None]:
    small = call.graph.info.nodes <= MOST_DRAWN
    drawing = Drawing(call.graph, call.campaign.adopted, {}) if small else None
    followed = simulations if small else min(simulations, STEP_SIMULATIONS)
    curves, goal = [], problem.limits.reach
    leaders: dict[Model, tuple[Curve, Solved]] = {}
    picked: dict[Algorithm, tuple[Picks, float]] = {}
    for model, algorithm in ((model, each) for model, chosen in plan.items() for each in chosen):
        game = problem.game.under(model)
        # The baselines pick alike under every model.
        if algorithm not in picked or not algorithm.baseline or goal:
            before = call.clock.seconds.get("select", 0.0)
            picks = _pick(call, algorithm, replace(problem, game=game), simulations)
            picked[algorithm] = picks, call.clock.seconds["select"] - before
        picks, seconds = picked[algorithm]
        spreads, baseline = call.spreads(game, picks.nodes, simulations, every=True)
        with call.clock.timing("evaluate"):
            found = adoption(game.fresh(followed), picks.nodes)
        if drawing:
            drawing.probabilities[model.name, algorithm.name] = found.probability
        curve = Curve(
            model=model.name,
            algorithm=algorithm.name,
            seeds=game.csr.ids.of(picks.nodes),
            spreads=spreads[1:],
            by_step=found.by_step,
            baseline=baseline,
            cost=call.cost(picks.nodes, problem.limits.budget),
            guarantee=picks.guarantee,
            computed_by=picks.computed_by,
            seconds=seconds,
        )
        curves.append(curve)
        if model not in leaders or spreads[-1].mean > leaders[model][0].spreads[-1].mean:
            leaders[model] = curve, Solved(game, picks, algorithm.reverse)
    if goal and not any(reaches(curve.spreads[-1], goal) for curve in curves):
        best = max(curves, key=lambda curve: curve.spreads[-1].mean)
        raise InputError(
            f"A spread of {goal:,.12g} is out of reach: at best, {best.algorithm} gets to "
            f"{best.spreads[-1].mean:,.2f}. Lower --reach, or allow more."
        )
    hedged = len(plan) > 1 and not goal
    return (
        curves,
        _grid(call, problem, list(leaders.values()), simulations) if hedged else [],
        drawing,
    )


def _pick(call: Call, algorithm: Algorithm, problem: Problem, simulations: int) -> Picks:
    if problem.limits.reach is None:
        return call.pick(algorithm, problem)
    found = settled(call, algorithm, problem, simulations)
    if not found.picks.nodes:
        raise InputError(f"Under {problem.game.model.name} the goal takes no seeds. Raise --reach.")
    if not found.reached:
        log.warning("%s", shortfall(found, algorithm, problem))
    return found.picks


def _grid(
    call: Call, problem: Problem, leaders: Sequence[tuple[Curve, Solved]], simulations: int
) -> list[GridRow]:
    """Each model's best seeds, and then the hedged ones, judged under every model."""
    solved = [each for _, each in leaders]
    rows: list[tuple[str | None, str, list[int]]] = [
        (curve.model, curve.algorithm, each.picks.nodes) for curve, each in leaders
    ]
    rows.append((None, HEDGE.name, pick_for_all(call, problem, solved).nodes))
    columns = []
    for curve, (game, *_) in leaders:
        spreads = [
            curve.spreads[-1]
            if name == curve.model
            else call.spreads(game, seeds, simulations)[0][-1]
            for name, _, seeds in rows
        ]
        best = max(spreads, key=lambda spread: spread.mean)
        columns.append([Share(curve.model, spread, best) for spread in spreads])
    return [
        GridRow(name, algorithm, problem.game.csr.ids.of(seeds), shares)
        for (name, algorithm, seeds), *shares in zip(rows, *columns, strict=True)
    ]

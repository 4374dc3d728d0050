"""Several algorithms under several models, judged alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.model import Model
from sparkcg.results import Curve, Drawing
from sparkcg.run.call import Call
from sparkcg.samples.adoption import adoption

MOST_DRAWN = 300  # nodes
STEP_SIMULATIONS = 1000  # following every node costs O(n) a simulation


def compare_algorithms(
    call: Call, problem: Problem, plan: Mapping[Model, Sequence[Algorithm]], simulations: int
) -> tuple[list[Curve], Drawing | None]:
    small = call.graph.info.nodes <= MOST_DRAWN
    drawing = Drawing(call.graph, call.campaign.adopted, {}) if small else None
    followed = simulations if small else min(simulations, STEP_SIMULATIONS)
    curves = []
    picked: dict[Algorithm, tuple[Picks, float]] = {}
    for model, algorithm in ((model, each) for model, chosen in plan.items() for each in chosen):
        game = replace(problem.game, model=model)
        if algorithm not in picked or not algorithm.baseline:  # those pick alike under every model
            before = call.clock.seconds.get("select", 0.0)
            picks = call.pick(algorithm, replace(problem, game=game))
            picked[algorithm] = picks, call.clock.seconds["select"] - before
        picks, seconds = picked[algorithm]
        spreads, baseline = call.spreads(game, picks.nodes, simulations)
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
    return curves, drawing

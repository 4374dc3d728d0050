"""Several algorithms under several models, judged alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Protocol

from sparkcg.algorithms import catalog
from sparkcg.algorithms.shared.limits import Limits, total_cost
from sparkcg.comparison import Curve, Drawing
from sparkcg.engines.centrality import Centrality
from sparkcg.graph import csr_of
from sparkcg.model import Model
from sparkcg.run.choice import BASELINES
from sparkcg.run.request import Request
from sparkcg.samples.adoption import adoption
from sparkcg.samples.game import Game, Picks

MOST_DRAWN = 300  # nodes
STEP_SIMULATIONS = 1000  # following every node costs O(n) a simulation


class Surroundings(Protocol):
    seconds: dict[str, float]

    def timed(self, name: str) -> AbstractContextManager[None]: ...

    def centrality(self) -> Centrality: ...


def compare_algorithms(
    game: Game,
    plan: Mapping[Model, Sequence[str]],
    request: Request,
    limits: Limits,
    simulations: int,
    run: Surroundings,
) -> tuple[list[Curve], Drawing | None]:
    small = game.graph.info.nodes <= MOST_DRAWN
    drawing = Drawing(game.graph, game.campaign.adopted, {}) if small else None
    curves = []
    picked: dict[str, tuple[Picks, float]] = {}
    for model, name in ((model, name) for model, names in plan.items() for name in names):
        game = replace(game, model=model)
        if name not in picked or name not in BASELINES:  # those pick alike under every model
            before = run.seconds.get("select", 0.0)
            with run.timed("select"):
                picks = catalog.pick(name, game, request, limits, run.centrality)
            picked[name] = picks, run.seconds["select"] - before
        picks, seconds = picked[name]
        with run.timed("evaluate"):
            baseline, *spreads = game.spreads(picks.nodes, simulations)
            found = adoption(
                game, picks.nodes, simulations if small else min(simulations, STEP_SIMULATIONS)
            )
        if drawing:
            drawing.probabilities[model.name, name] = found.probability
        priced = limits.budget is not None or len(game.campaign.costs)
        curves.append(
            Curve(
                model=model.name,
                algorithm=name,
                seeds=csr_of(game.graph).ids.of(picks.nodes),
                spreads=spreads,
                by_step=found.by_step,
                baseline=baseline if len(game.campaign.adopted) else None,
                cost=float(total_cost(limits.costs[picks.nodes])) if priced else None,
                guarantee=catalog.guarantee_of(name, game, request, limits),
                computed_by=picks.computed_by,
                seconds=seconds,
            )
        )
    return curves, drawing

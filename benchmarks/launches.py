"""A launch in time: whether forecasts are right, what a deadline costs, and what waves gain."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from histories import World, by_degree, in_waves
from measure import Bench, table
from scipy import sparse

import sparkcg
from sparkcg.fitting.families import POWER, Point
from sparkcg.graph import csr_of
from sparkcg.history import NEVER
from sparkcg.kernels.data import Array
from sparkcg.readers.history import read_history

# The chance of being convinced, by the weight of one's adopting ties and of all one's ties.
CURVES: dict[str, Callable[[Array, Array], Array]] = {
    "linear": lambda some, all_: some / all_,
    "concave": lambda some, all_: (some / all_) ** 0.5,
    "convex": lambda some, all_: (some / all_) ** 2,
    "majority": lambda some, all_: 1.0 * (2 * some >= all_),
    "ic:0.1": lambda some, _: 1 - 0.9**some,
}
FOLDS = 4


def _lastfm(bench: Bench) -> sparkcg.Graph:
    return sparkcg.read_graph(bench.folder.parent / "groups" / "lastfm_edges.csv")


def _shown(row: list[object]) -> list[object]:
    sys.stderr.write(f"{' | '.join(map(str, row))}\n")
    return row


class PlainLaunches:
    """Period by period, with NumPy's random numbers, and none of the kernels."""

    def __init__(self, graph: sparkcg.Graph, curve: Callable[[Array, Array], Array]) -> None:
        sources, targets, weights = csr_of(graph).arcs()
        shape = graph.info.nodes, graph.info.nodes
        self._into = sparse.csr_array((weights.astype(float), (targets, sources)), shape=shape)
        self._totals = self._into.sum(axis=1).clip(min=1)[:, None]
        self._curve = curve
        self.ids = csr_of(graph).ids

    def adopters(
        self, seeds: list[Any], count: int, deadline: int, reaction: float, outside: Any, rng: int
    ) -> Array:
        """By node and launch. `outside` is a chance, or one for each period and node."""
        random = np.random.default_rng(rng)
        shape = len(self._totals), count
        levels = random.random(shape)
        has_adopted = np.zeros(shape, bool)
        has_adopted[self.ids.find_all(seeds)] = True
        for chances in np.broadcast_to(outside, (deadline, shape[0])):
            is_convinced = self._curve(self._into @ has_adopted, self._totals) > levels
            has_adopted |= is_convinced & (random.random(shape) < reaction)
            has_adopted |= random.random(shape) < chances[:, None]
        return has_adopted

    def lifts(self, seeds: list[Any], *terms: Any) -> Array:
        with_seeds, without = (self.adopters(s, *terms, rng=1).sum(axis=0) for s in (seeds, []))
        lifts: Array = with_seeds - without
        return lifts


def lifts(bench: Bench) -> str:
    """Of Degree's 50 seeds on LastFM by period 6, with a reaction of 0.5 and 0.2% from outside."""
    graph = _lastfm(bench)
    seeds = sparkcg.select(graph, k=50, algorithm="degree", snapshots=1, simulations=0).seeds
    rows = []
    for model, curve in CURVES.items():
        lift = sparkcg.evaluate(
            graph, seeds, model=model, deadline=6, reaction=0.5, outside=0.002
        ).lift
        plain = PlainLaunches(graph, curve).lifts(seeds, 1000, 6, 0.5, 0.002)
        low, high = np.percentile(plain, (5, 95))
        ours = f"{lift.mean:,.1f} ± {lift.stderr:.1f}", f"{lift.low:,.0f} to {lift.high:,.0f}"
        theirs = (
            f"{plain.mean():,.1f} ± {plain.std() / 1000**0.5:.1f}",
            f"{low:,.0f} to {high:,.0f}",
        )
        rows.append(_shown([f"`{model}`", *ours, *theirs]))
    return table("model | lift | range | plain lift | plain range", rows)


def seeds_for_a_date(bench: Bench) -> str:
    """The spread of 50 seeds on LastFM, on 10,000 simulations that picked none of them."""
    graph = _lastfm(bench)
    rows = []
    for model in (*CURVES, "beta:1,3"):
        options = {"k": 50, "model": model, "simulations": 0}
        rivals = [sparkcg.select(graph, algorithm=each, **options) for each in ("auto", "degree")]
        for deadline, reaction in ((3, 1), (4, 0.5), (20, 1)):
            clock = {"deadline": deadline, "reaction": reaction}
            own = sparkcg.select(graph, algorithm="auto", **options, **clock)
            found = [
                sparkcg.evaluate(graph, s, model=model, rng=1, **clock) for s in (own, *rivals)
            ]
            spreads = [f"{each.spread.mean:,.1f}" for each in found]
            rows.append(
                _shown([f"`{model}`", deadline, reaction, f"`{own.plan.method}`", *spreads])
            )
    return table("model | deadline | reaction | method | `auto` | for no deadline | Degree", rows)


def time_of_a_deadline(bench: Bench) -> str:
    """The whole of `select --algorithm auto` and of `evaluate`, with 12 periods and with none."""
    cases = [("NetHEPT", 20, 10_000), ("1M edges", 20, 1000), ("1M edges", 20_000, 1000)]
    rows = []
    for model in CURVES:
        for name, k, simulations in cases:
            graph = sparkcg.read_graph(bench.stored(name))
            seconds = []
            for clock in ({}, {"deadline": 12}):
                options = {"model": model, **clock}
                sparkcg.select("example:karate", k=2, algorithm="auto", effort=0.01, **options)
                start = time.perf_counter()
                picked = sparkcg.select(graph, k=k, algorithm="auto", **options)
                middle = time.perf_counter()
                sparkcg.evaluate(graph, picked, simulations=simulations, **options)
                seconds.append([middle - start, time.perf_counter() - middle])
            cells = [f"{old:.1f} | {new / old:.1f}" for old, new in zip(*seconds, strict=True)]
            rows.append(_shown([f"`{model}`", name, f"{k:,}", *cells]))
    return table("model | graph | k | `auto`, s | times that | `evaluate`, s | times that", rows)


def planted_forecasts(bench: Bench) -> str:
    """The lift of Degree's 50 seeds on LastFM, from each of five histories of five products."""
    graph = _lastfm(bench)
    seeds = sparkcg.select(graph, k=50, algorithm="degree", snapshots=1, simulations=0).seeds
    world = World(in_waves(20, 0.003), by_degree, products=5, first_adopters=0.005)
    keenness = by_degree(np.diff(csr_of(graph).offsets), np.random.default_rng())
    rows = []
    for truth in (Point(0.5, 0.3, 0.5), Point(1, 0.8, 0.3), Point(2, 0.7, 0.8)):
        plain = PlainLaunches(graph, lambda a, b, p=truth: p.willing * (a / b) ** p.exponent)
        fits = world.fits(graph, truth, 5)
        for deadline in (3, 20):
            outside = -np.expm1(-np.outer(world.hazards[:deadline], keenness))
            true = plain.lifts(seeds, 400, deadline, truth.reaction, outside).mean()
            options = {"deadline": deadline, "simulations": 1000}
            found = [sparkcg.evaluate(graph, seeds, fitted=fit, **options).lift for fit in fits]
            errors = [each.mean / true - 1 for each in found]
            span = f"{min(errors):+.1%} to {max(errors):+.1%}"
            rows.append(
                _shown([f"`{POWER.name(truth)}`", truth.reaction, deadline, f"{true:,.0f}", span])
            )
    return table("model | reaction | deadline | true lift | errors of the forecasts", rows)


def held_out_products(bench: Bench) -> str:
    """Each product is forecast from its first adopters, by a fit without its quarter of them."""
    folder = bench.folder.parent / "histories"
    cases = [
        ("christianity_edges.txt", "christianity_cascades.txt", "30d", (3, 12, 36)),
        ("policies_edges.csv", "policies_adoption.csv.gz", 1, (3, 10, 25)),
    ]
    rows = []
    for edges, history, period, deadlines in cases:
        graph = sparkcg.read_graph(folder / edges, duplicates="once")
        launches, info = read_history(folder / history, graph, None, None, period)
        ids = np.array(csr_of(graph).ids.of(range(graph.info.nodes)), object)
        results: dict[int, list[list[float]]] = {deadline: [] for deadline in deadlines}
        for fold in range(FOLDS):
            training = [each for number, each in enumerate(launches) if number % FOLDS != fold]
            fit = sparkcg.fit(graph, _as_history(training, ids))
            for launch in launches[fold::FOLDS]:
                times = launch.times[: len(ids)]
                for deadline in deadlines:
                    if deadline <= launch.last + launch.quiet_periods and (times == 0).any():
                        options = {"fitted": fit, "deadline": deadline, "simulations": 300}
                        last = sparkcg.evaluate(graph, ids[times == 0], **options).by_period[-1]
                        results[deadline].append([(times <= deadline).sum(), *astuple(last)[1:]])
    return table("", rows)

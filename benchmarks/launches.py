"""A launch in time: whether forecasts are right, what a deadline costs, and what waves gain."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from histories import World, by_degree, in_waves
from measure import Bench, table
from scipy import sparse

import sparkcg
from sparkcg.fitting.families import POWER, Point
from sparkcg.graph import csr_of
from sparkcg.kernels.data import Array
from sparkcg.readers.history.layouts import load_history
from sparkcg.readers.history.periods import period_of
from sparkcg.readers.history.times import read_times
from sparkcg.readers.people.roles import Naming

# The chance of being convinced, by the weight of one's adopting ties and of all one's ties.
CURVES: dict[str, Callable[[Array, Array], Array]] = {
    "linear": lambda some, all_: some / all_,
    "concave": lambda some, all_: (some / all_) ** 0.5,
    "convex": lambda some, all_: (some / all_) ** 2,
    "majority": lambda some, all_: 1.0 * (2 * some >= all_),
    "ic:0.1": lambda some, _: 1 - 0.9**some,
}
FOLDS = 4
WORLDS = 20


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

    def in_the_end(self, seeds: list[Any], world: int) -> list[Any]:
        """The thresholds of a `world` are always the same."""
        levels = np.random.default_rng(world).random(self._totals.shape)
        has_adopted = np.zeros(levels.shape, bool)
        has_adopted[self.ids.find_all(seeds)] = True
        while (
            new := ~has_adopted & (self._curve(self._into @ has_adopted, self._totals) > levels)
        ).any():
            has_adopted |= new
        return self.ids.of(np.flatnonzero(has_adopted))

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
    """The lift of Degree's 50 seeds on LastFM, from each of five histories of 20 periods."""
    graph = _lastfm(bench)
    seeds = sparkcg.select(graph, k=50, algorithm="degree", snapshots=1, simulations=0).seeds
    hazards = in_waves(20, 0.003)
    keenness = by_degree(np.diff(csr_of(graph).offsets), np.random.default_rng())
    rows = []
    for truth in (Point(0.5, 0.3, 0.5), Point(1, 0.8, 0.3), Point(2, 0.7, 0.8)):
        plain = PlainLaunches(graph, lambda a, b, p=truth: p.willing * (a / b) ** p.exponent)
        worlds = [World(hazards, by_degree, products, 0.005) for products in (5, 20)]
        fits = [world.fits(graph, truth, 5) for world in worlds]
        for deadline in (3, 20):
            outside = -np.expm1(-np.outer(hazards[:deadline], keenness))
            true = plain.lifts(seeds, 1000, deadline, truth.reaction, outside).mean()
            forecast = partial(sparkcg.evaluate, graph, seeds, deadline=deadline, simulations=1000)
            errors = [[forecast(fitted=fit).lift.mean / true - 1 for fit in each] for each in fits]
            spans = [f"{min(each):+.0%} to {max(each):+.0%}" for each in errors]
            model = f"`{POWER.name(truth)}`"
            rows.append(_shown([model, truth.reaction, deadline, f"{true:,.0f}", *spans]))
    return table("model | reaction | deadline | true lift | errors, 5 products | 20 products", rows)


def _adoptions(history: Path, period: str) -> pd.DataFrame:
    """With each product's times in periods from its start, and the `last` that the history has."""
    cells, _ = load_history(history, None, Naming())
    ticks, length, _ = read_times(cells, period_of(period))
    rows = pd.DataFrame({role: cells.cells[role].to_pandas() for role in ("product", "id")})
    rows = rows.assign(time=ticks).dropna()
    start = rows.groupby("product", observed=True).time.transform("min")
    return rows.assign(
        time=rows.time / length.length,
        period=(rows.time - start) // length.length,
        last=(rows.time.max() - start) // length.length,
    )


def _forecasts(
    graph: sparkcg.Graph, rows: pd.DataFrame, deadline: int, fit: sparkcg.Fit
) -> list[Any]:
    """For each product that is known for so long: its real count, and the forecast of that."""
    ids = set(map(str, csr_of(graph).ids.of(range(graph.info.nodes))))
    rows = rows[(rows["last"] >= deadline) & rows.id.astype(str).isin(ids)]
    found = []
    for rng, (_, own) in enumerate(rows.groupby("product", observed=True)):
        if first := own.id[own.period == 0].unique().tolist():
            options = {"fitted": fit, "deadline": deadline, "simulations": 300, "rng": rng}
            last = sparkcg.evaluate(graph, first, **options).by_period[-1]
            found.append(
                (own.id[own.period <= deadline].nunique(), last.spread, last.low, last.high)
            )
    return found


def held_out_products(bench: Bench) -> str:
    """Each product is forecast from its first adopters, by a fit without its quarter of them."""
    folder = bench.folder.parent / "histories"
    cases = [
        ("christianity_edges.txt", "christianity_cascades.txt", "30d", (3, 12, 36)),
        ("policies_edges.csv", "policies_adoption.csv.gz", "1", (3, 10, 25)),
    ]
    rows = []
    for edges, history, period, deadlines in cases:
        graph = sparkcg.read_graph(folder / edges, duplicates="once")
        adoptions = _adoptions(folder / history, period)
        folds = pd.factorize(adoptions["product"])[0] % FOLDS
        known = adoptions[["product", "id", "time"]]
        fits = [sparkcg.fit(graph, known[folds != fold], period=1) for fold in range(FOLDS)]
        for deadline in deadlines:
            real, mean, low, high = np.array(
                [
                    each
                    for fold, fit in enumerate(fits)
                    for each in _forecasts(graph, adoptions[folds == fold], deadline, fit)
                ]
            ).T
            shares = [
                f"{each.mean():.0%}" for each in ((low <= real) & (real <= high), real > high)
            ]
            means = (
                f"{real.mean():.1f}",
                f"{mean.mean():.1f}",
                f"{low.mean():.0f} to {high.mean():.0f}",
            )
            rows.append(_shown([edges.partition("_")[0], deadline, len(real), *shares, *means]))
    head = "history | deadline | products | in the range | above it | real mean | forecast"
    return table(f"{head} | mean range", rows)


def in_waves_or_at_once(bench: Bench) -> str:
    """100 seeds on LastFM, in 20 worlds. A wave is picked once the last one has ended."""
    graph = _lastfm(bench)
    rows = []
    for model in ("linear", "ic:0.1", "convex"):
        plain = PlainLaunches(graph, CURVES[model])
        options = {"model": model, "algorithm": "auto", "simulations": 0}
        options |= {"effort": 0, "snapshots": 50} if model == "convex" else {}
        spreads = []
        for waves in (1, 2, 5):
            first = sparkcg.select(graph, k=100 // waves, **options).seeds
            for world in range(WORLDS):
                adopters = plain.in_the_end(first, world)
                for _ in range(waves - 1):
                    nodes = pd.DataFrame({"id": adopters, "adopted": True})
                    wave = sparkcg.select(
                        graph, k=100 // waves, nodes=nodes, settled=True, **options
                    )
                    adopters = plain.in_the_end(adopters + wave.seeds, world)
                spreads.append(len(adopters))
        at_once, *others = np.reshape(spreads, (-1, WORLDS))
        gains = [(each - at_once) / at_once.mean() for each in others]
        cells = [f"{each.mean():+.1%} ± {each.std() / (WORLDS - 1) ** 0.5:.1%}" for each in gains]
        rows.append(_shown([f"`{model}`", f"{at_once.mean():,.0f}", *cells]))
    return table("model | all at once | in two waves | in five", rows)


SUITES = (
    lifts,
    seeds_for_a_date,
    time_of_a_deadline,
    planted_forecasts,
    held_out_products,
    in_waves_or_at_once,
)

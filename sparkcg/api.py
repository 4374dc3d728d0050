"""The public functions: they check the arguments and wire the parts together."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from sparkcg import progress, readers
from sparkcg.algorithms import catalog
from sparkcg.algorithms.game import Game, Picks, share_network
from sparkcg.algorithms.guarantee import greedy_guarantee
from sparkcg.algorithms.warm_up import warm_up
from sparkcg.comparison import Comparison, Curve
from sparkcg.engines.session import Needs
from sparkcg.errors import InputError
from sparkcg.files import names_a_table
from sparkcg.graph import Graph, GraphInfo, node_ids
from sparkcg.memory import QUEUE_PER_NODE, require
from sparkcg.model import Model, as_model
from sparkcg.options import Options, ReadOptions, RunOptions, split_options, whole_number
from sparkcg.readers.seeds import read_seeds
from sparkcg.results import Evaluation, Selection
from sparkcg.runtime import Runtime


def read_graph(graph: Any, **options: Unpack[Options]) -> Graph:
    """Read a graph once, to use it many times.

    Args:
        graph: A path, `"table:NAME"`, `"example:karate"`, a Spark or pandas DataFrame, a
            GraphFrame, a networkx graph, a SciPy sparse matrix or a list of pairs.
        options: `directed`, `reverse`, `weight`, `duplicates`, `source`, `target`, `delimiter`,
            `header` and `encoding` override what is detected. A table or URL needs `spark`.
    """
    reading, running = split_options(options)
    with _runtime(running, graph) as runtime:
        return _read(graph, reading, runtime)


def info(graph: Any, **options: Unpack[Options]) -> GraphInfo:
    """How many nodes and edges a graph has, and how it is read."""
    return read_graph(graph, **options).info


def select(
    graph: Any,
    *,
    k: int = 20,
    model: Any = "linear",
    algorithm: str = "greedy++",
    snapshots: int | None = None,
    simulations: int = 1000,
    damping: float = 0.9,
    epsilon: float = 0.1,
    effort: float = 1.0,
    certify: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    rng: int = 0,
    **options: Unpack[Options],
) -> Selection:
    """Pick the `k` nodes that should get the new product first.

    Args:
        graph: A `Graph`, or anything that `read_graph` takes.
        model: A name such as `"concave"` or `"beta:1,3"`, a SciPy distribution, or `Payoffs`.
        algorithm: `greedy++`, `greedy`, `degree`, `pagerank` or `random`.
        snapshots: Samples to pick on. The default is 100 to 10,000, by the graph's size; for
            `greedy`, 10,000 fresh ones a round.
        simulations: Fresh samples to measure the spread on; 0 skips that.
        damping: PageRank's damping factor.
        checkpoint: A file to save each round in, and to resume from.
        rng: The random seed. It fixes the result on every engine.
        options: How to read (as in `read_graph`) and where to run, such as `spark=`.
    """
    reading, running = split_options(options)
    request = catalog.Request.checked(
        k=k,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
        memory=running.get("memory"),
        checkpoint=checkpoint,
    )
    simulations = whole_number("simulations", simulations, least=0)
    rng = whole_number("rng", rng, least=0)
    model = as_model(model)
    algorithm = catalog.resolve(catalog.checked_name(algorithm), model, request)

    graphframes = algorithm in catalog.ON_GRAPHFRAMES
    with _runtime(running, graph, graphframes=graphframes) as runtime:
        graph = _read(graph, reading, runtime)
        request.check_fits(graph.info.nodes)
        game = _start(
            graph,
            model,
            rng,
            runtime,
            catalog.kernels_of(algorithm) | {"spread"} | ({"reverse"} if certify else set()),
        )
        if algorithm == "greedy++":
            catalog.suggest_auto(game, request)
        jobs_before = game.engine.spark_jobs
        with runtime.timed("select"):
            picks = catalog.pick(algorithm, game, request, runtime.centrality)
            picks = catalog.with_gains(picks, game, request)
        spark_jobs = game.engine.spark_jobs - jobs_before
        with runtime.timed("evaluate"):
            spread = game.spreads(picks.nodes, simulations)[-1] if simulations else None
    return Selection(
        **_describe(game, runtime),
        model=model.name,
        guarantee=catalog.guarantee_of(algorithm, game, request),
        algorithm=algorithm,
        snapshots=picks.snapshots,
        seeds=node_ids(graph, picks.nodes),
        gains=picks.gains,
        spread=spread,
        spark_jobs=spark_jobs,
        computed_by=picks.computed_by,
    )


def evaluate(
    graph: Any,
    seeds: Iterable[Any] | Selection | str | os.PathLike[str],
    *,
    model: Any = "linear",
    simulations: int = 10_000,
    rng: int = 0,
    **options: Unpack[Options],
) -> Evaluation:
    """Estimate how many adopt in the end if `seeds` do.

    `seeds` is a list of node ids, a `Selection`, a DataFrame, or the path of a seeds file. The
    other arguments are those of `select`.
    """
    reading, running = split_options(options)
    simulations = whole_number("simulations", simulations, least=1)
    rng = whole_number("rng", rng, least=0)
    model = as_model(model)

    with _runtime(running, graph, seeds) as runtime:
        graph = _read(graph, reading, runtime)
        numbers = read_seeds(seeds, graph, runtime.spark)
        game = _start(graph, model, rng, runtime, {"spread"})
        with runtime.timed("evaluate"):
            spread = game.spreads(numbers, simulations)[-1]
    return Evaluation(
        **_describe(game, runtime),
        model=model.name,
        guarantee=greedy_guarantee(model),
        spread=spread,
    )


def compare(
    graph: Any,
    *,
    k: int = 20,
    model: Any = "linear",
    algorithm: str | Iterable[str] | None = None,
    snapshots: int | None = None,
    simulations: int = 10_000,
    damping: float = 0.9,
    epsilon: float = 0.1,
    effort: float = 1.0,
    rng: int = 0,
    **options: Unpack[Options],
) -> Comparison:
    """Run several algorithms, and judge them all on the same fresh simulations.

    `model` and `algorithm` each take one value or a list. The default is every algorithm but the
    slow `greedy`. The other arguments are those of `select`.
    """
    reading, running = split_options(options)
    request = catalog.Request.checked(
        k=k,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
        memory=running.get("memory"),
    )
    simulations = whole_number("simulations", simulations, least=2)
    rng = whole_number("rng", rng, least=0)
    models = list({each.name: each for each in map(as_model, _listed("model", model))}.values())
    if algorithm is None:
        algorithm = [name for name in catalog.NAMES if name != "greedy"]
    names = list(dict.fromkeys(map(catalog.checked_name, _listed("algorithm", algorithm))))

    graphframes = not catalog.ON_GRAPHFRAMES.isdisjoint(names)
    with _runtime(running, graph, graphframes=graphframes) as runtime:
        graph = _read(graph, reading, runtime)
        request.check_fits(graph.info.nodes)
        game = _start(graph, models[0], rng, runtime, {"gains", "spread"})
        curves = []
        picked: dict[str, tuple[Picks, float]] = {}
        for model, name in itertools.product(models, names):
            game = replace(game, model=model)
            if name not in picked or name not in catalog.BASELINES:  # those ignore the model
                before = runtime.seconds.get("select", 0.0)
                with runtime.timed("select"):
                    picks = catalog.pick(name, game, request, runtime.centrality)
                picked[name] = picks, runtime.seconds["select"] - before
            picks, seconds = picked[name]
            with runtime.timed("evaluate"):
                spreads = game.spreads(picks.nodes, simulations)[1:]
            curves.append(
                Curve(
                    model=model.name,
                    algorithm=name,
                    seeds=node_ids(graph, picks.nodes),
                    spreads=spreads,
                    guarantee=catalog.guarantee_of(name, game, request),
                    computed_by=picks.computed_by,
                    seconds=seconds,
                )
            )
    return Comparison(**_describe(game, runtime), curves=curves)


def _listed(name: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give at least one.")
    return values


def _runtime(options: RunOptions, *sources: Any, graphframes: bool = False) -> Runtime:
    session = next(filter(None, map(readers.session_of, sources)), None)
    return Runtime(options, session, Needs(graphframes, names_a_table(*sources)))


def _read(source: Any, options: ReadOptions, runtime: Runtime) -> Graph:
    with runtime.timed("read"):
        if not isinstance(source, Graph):
            progress.report("Reading the graph")
            return readers.read(source, runtime.spark, options)
        if options:
            raise InputError(f"This Graph is read already. Give {min(options)}= to read_graph.")
        return source


def _start(graph: Graph, model: Model, rng: int, runtime: Runtime, kernels: set[str]) -> Game:
    require(QUEUE_PER_NODE * graph.info.nodes, "This graph", "Use a driver with more memory.")
    with runtime.timed("startup"):
        game = Game(graph, share_network(graph), model, rng, runtime.start_engine())
        progress.report("Loading the kernels (a first run compiles them)")
        warm_up(game, kernels)
    return game


def _describe(game: Game, runtime: Runtime) -> dict[str, Any]:
    return {
        "rng": game.rng,
        "engine": game.engine.name,
        "graph": game.graph.info,
        "seconds": runtime.seconds,
    }

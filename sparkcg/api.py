"""The public functions: they check the arguments and wire the parts together."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Unpack

from sparkcg import progress, readers
from sparkcg.algorithms.game import Game, share_network
from sparkcg.algorithms.greedy_plus import default_snapshots, greedy_plus
from sparkcg.algorithms.guarantee import greedy_guarantee
from sparkcg.errors import InputError, unknown
from sparkcg.graph import Graph, GraphInfo, node_ids, seed_numbers
from sparkcg.model import Model, as_model
from sparkcg.options import Options, ReadOptions, split_options, whole_number
from sparkcg.readers.seeds import read_seeds
from sparkcg.results import Evaluation, Selection
from sparkcg.runtime import Runtime


def read_graph(graph: Any, **options: Unpack[Options]) -> Graph:
    """Read a graph once, to use it many times.

    `graph` is a path, a Spark DataFrame with `src` and `dst`, or `"example:karate"`.
    """
    reading, running = split_options(options)
    with Runtime(running, readers.session_of(graph)) as runtime:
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
    rng: int = 0,
    **options: Unpack[Options],
) -> Selection:
    """Pick the `k` nodes that should get the new product first.

    Args:
        graph: A `Graph`, or anything that `read_graph` takes.
        model: A name such as `"concave"` or `"beta:1,3"`, a SciPy distribution, or `Payoffs`.
        snapshots: Samples to pick on. The default is 100 to 10,000, by the graph's size.
        simulations: Fresh samples to measure the spread on; 0 skips that.
        rng: The random seed. It fixes the result on every engine.
        options: How to read (as in `read_graph`) and where to run, such as `spark=`.
    """
    reading, running = split_options(options)
    k, rng = whole_number("k", k, least=1), whole_number("rng", rng, least=0)
    simulations = whole_number("simulations", simulations, least=0)
    if snapshots is not None:
        snapshots = whole_number("snapshots", snapshots, least=1)
    if algorithm != "greedy++":
        raise unknown("algorithm", algorithm, ["greedy++"])
    model = as_model(model)

    with Runtime(running, readers.session_of(graph)) as runtime:
        graph = _read(graph, reading, runtime)
        if k > graph.info.nodes:
            raise InputError(f"k is {k}, but the graph has {graph.info.nodes} nodes. Lower k.")
        game = _start(graph, model, rng, runtime)
        jobs_before = game.engine.spark_jobs
        with runtime.timed("select"):
            picks = greedy_plus(game, k, snapshots or default_snapshots(graph))
        spark_jobs = game.engine.spark_jobs - jobs_before
        with runtime.timed("evaluate"):
            spread = game.spread(picks.nodes, simulations) if simulations else None
    return Selection(
        **_describe(game, runtime),
        guarantee=greedy_guarantee(model),
        algorithm=algorithm,
        snapshots=picks.snapshots,
        seeds=node_ids(graph, picks.nodes),
        gains=picks.gains,
        spread=spread,
        spark_jobs=spark_jobs,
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

    `seeds` is a list of node ids, a `Selection`, or the path of a seeds file. The other
    arguments are those of `select`.
    """
    reading, running = split_options(options)
    simulations = whole_number("simulations", simulations, least=1)
    rng = whole_number("rng", rng, least=0)
    model = as_model(model)
    if isinstance(seeds, Selection):
        seeds = seeds.seeds
    elif isinstance(seeds, str | os.PathLike):
        seeds = read_seeds(Path(seeds))
    elif not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be a list of node ids, such as [{seeds!r}].")

    with Runtime(running, readers.session_of(graph)) as runtime:
        graph = _read(graph, reading, runtime)
        numbers = seed_numbers(graph, seeds)
        game = _start(graph, model, rng, runtime)
        with runtime.timed("evaluate"):
            spread = game.spread(numbers, simulations)
    return Evaluation(**_describe(game, runtime), guarantee=greedy_guarantee(model), spread=spread)


def _read(source: Any, options: ReadOptions, runtime: Runtime) -> Graph:
    with runtime.timed("read"):
        if not isinstance(source, Graph):
            progress.report("Reading the graph")
            return readers.read(source, None, **options)
        if options:
            raise InputError(f"This Graph is read already. Give {min(options)}= to read_graph.")
        return source


def _start(graph: Graph, model: Model, rng: int, runtime: Runtime) -> Game:
    with runtime.timed("startup"):
        game = Game(graph, share_network(graph), model, rng, runtime.start_engine())
        progress.report("Loading the kernels (a first run compiles them)")
        game.warm_up()
    return game


def _describe(game: Game, runtime: Runtime) -> dict[str, Any]:
    return {
        "model": game.model.name,
        "rng": game.rng,
        "engine": game.engine.name,
        "graph": game.graph.info,
        "seconds": runtime.seconds,
    }

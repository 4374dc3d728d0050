"""The public functions: they check the arguments and wire the parts together."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Unpack

from sparkcg.algorithms import catalog
from sparkcg.algorithms.shared.guarantee import greedy_guarantee
from sparkcg.comparison import Comparison
from sparkcg.errors import InputError
from sparkcg.graph import Graph, GraphInfo, csr_of
from sparkcg.model import as_model
from sparkcg.results import Evaluation, PerNode, Selection
from sparkcg.run.call import Call
from sparkcg.run.choice import ON_GRAPHFRAMES, Choice, checked_name
from sparkcg.run.comparing import compare_algorithms
from sparkcg.run.options import Options
from sparkcg.run.request import Request
from sparkcg.samples.adoption import adoption
from sparkcg.support.checks import whole_number


def read_graph(graph: Any, **options: Unpack[Options]) -> Graph:
    """Read a graph once, to use it many times.

    Args:
        graph: A path, `"table:NAME"`, `"example:karate"`, a Spark or pandas DataFrame, a
            GraphFrame, a networkx graph, a SciPy sparse matrix or a list of pairs.
        options: `directed`, `reverse`, `weight`, `duplicates`, `source`, `target`, `delimiter`,
            `header` and `encoding` override what is detected. A table or URL needs `spark`.
    """
    with Call(options, graph) as call:
        return call.graph


def info(graph: Any, **options: Unpack[Options]) -> GraphInfo:
    """How many nodes and edges a graph has, and how it is read."""
    return read_graph(graph, **options).info


def select(
    graph: Any,
    *,
    k: int | None = None,
    model: Any = "linear",
    algorithm: str = "greedy++",
    nodes: Any = None,
    budget: float | None = None,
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
    """Pick the nodes that should get the new product first.

    Args:
        graph: A `Graph`, or anything that `read_graph` takes.
        k: How many seeds: 20 by default, or no limit if there is a budget.
        model: A name such as `"concave"` or `"beta:1,3"`, a SciPy distribution, or `Payoffs`.
        algorithm: `greedy++`, `auto`, `ris`, `search`, `greedy`, `degree`, `pagerank` or `random`.
        nodes: A path or DataFrame with `id` and any of `threshold`, `payoff_a`, `payoff_b`,
            `adopted`, `candidate`, `cost` and `value`.
        budget: The most that the seeds may cost together.
        snapshots: Samples to pick on. The default is 100 to 10,000, by the graph's size; for
            `greedy`, 10,000 fresh ones a round.
        simulations: Fresh samples to measure the spread on; 0 skips that.
        damping: For `pagerank`.
        epsilon: For `ris`. A smaller one takes longer and gives better seeds.
        effort: For `search`: a multiple of its default work.
        certify: Also prove how near the best possible the seeds are.
        checkpoint: A file to save each round in, and to resume from.
        rng: The random seed. It fixes the result on every engine.
        options: How to read (as in `read_graph`) and where to run, such as `spark=`.
    """
    request = Request(
        k=k,
        budget=budget,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
        memory=options.get("memory"),
        checkpoint=checkpoint,
    )
    simulations = whole_number("simulations", simulations, least=0)
    model, algorithm = as_model(model), checked_name(algorithm)
    if certify and budget is not None:
        raise InputError("--certify cannot honour --budget or the column cost. Leave one out.")

    with Call(options, graph, nodes, rng=rng, graphframes=algorithm in ON_GRAPHFRAMES) as call:
        limits, choice = call.limits(request), Choice(model, call.campaign, request)
        algorithm = choice.resolve(algorithm)
        choice.advise(algorithm, call.graph.info.edges)
        game = call.start(model, catalog.kernels_of(algorithm), certify=certify)
        jobs_before = game.engine.spark_jobs
        with call.timed("select"):
            picks = catalog.pick(algorithm, game, request, limits, call.centrality)
            picks = catalog.with_gains(picks, game, request)
        spark_jobs = game.engine.spark_jobs - jobs_before
        return Selection(
            **call.judge(game, picks.nodes, simulations, certify=certify),
            cost=call.cost(picks.nodes, always=budget is not None),
            budget=request.budget,
            guarantee=catalog.guarantee_of(algorithm, game, request, limits),
            algorithm=algorithm,
            snapshots=picks.snapshots,
            seeds=csr_of(call.graph).ids.of(picks.nodes),
            gains=picks.gains,
            spark_jobs=spark_jobs,
            computed_by=picks.computed_by,
        )


def evaluate(
    graph: Any,
    seeds: Iterable[Any] | Selection | str | os.PathLike[str],
    *,
    model: Any = "linear",
    nodes: Any = None,
    simulations: int = 10_000,
    per_node: bool = False,
    certify: bool = False,
    rng: int = 0,
    **options: Unpack[Options],
) -> Evaluation:
    """Estimate how many adopt in the end if `seeds` do.

    `seeds` is a list of node ids, a `Selection`, a DataFrame, or the path of a seeds file. With
    `per_node=True`, the result's `per_node` tells who adopts and when. The other arguments are
    those of `select`.
    """
    simulations, model = whole_number("simulations", simulations, least=1), as_model(model)
    if per_node not in (True, False):
        raise InputError(
            "per_node is True or False. Save the result's per_node DataFrame yourself."
        )

    with Call(options, graph, nodes, seeds, rng=rng) as call:
        numbers = call.seeds(seeds)
        game = call.start(model, set(), certify=certify)
        facts = call.judge(game, numbers, simulations, certify=certify)
        if per_node:
            with call.timed("evaluate"):
                found = adoption(game, numbers, simulations)
            facts["_per_node"] = PerNode(
                csr_of(call.graph).ids.values, found.probability, found.mean_step
            )
        return Evaluation(**facts, cost=call.cost(numbers), guarantee=greedy_guarantee(game))


def compare(
    graph: Any,
    *,
    k: int | None = None,
    model: Any = "linear",
    algorithm: str | Iterable[str] | None = None,
    nodes: Any = None,
    budget: float | None = None,
    snapshots: int | None = None,
    simulations: int = 10_000,
    damping: float = 0.9,
    epsilon: float = 0.1,
    effort: float = 1.0,
    rng: int = 0,
    **options: Unpack[Options],
) -> Comparison:
    """Run several algorithms, and judge them all on the same fresh simulations.

    `model` and `algorithm` each take one value or a list. By default `greedy++` meets the three
    baselines, and `ris` or `search` where one suits the model. The rest is as in `select`.
    """
    request = Request(
        k=k,
        budget=budget,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
        memory=options.get("memory"),
    )
    simulations = whole_number("simulations", simulations, least=2)
    models = {each.name: each for each in map(as_model, _listed("model", model))}.values()
    names = [] if algorithm is None else list(map(checked_name, _listed("algorithm", algorithm)))
    graphframes = not names or not ON_GRAPHFRAMES.isdisjoint(names)

    with Call(options, graph, nodes, rng=rng, graphframes=graphframes) as call:
        limits, plan = call.limits(request), {}
        for each in models:
            choice = Choice(each, call.campaign, request)
            plan[each] = list(dict.fromkeys(map(choice.resolve, names or choice.worth_comparing())))
        kernels = [catalog.kernels_of(name) for chosen in plan.values() for name in chosen]
        game = call.start(next(iter(plan)), set().union(*kernels), certify=False)
        curves, drawing = compare_algorithms(game, plan, request, limits, simulations, call)
        return Comparison(
            **call.describe(game), curves=curves, budget=request.budget, _drawing=drawing
        )


def _listed(name: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give at least one.")
    return values

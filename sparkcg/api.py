"""The public functions: they check the arguments and wire the parts together."""

import logging
import math
import os
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Unpack

from sparkcg.algorithms import catalog
from sparkcg.algorithms.shared.guarantee import greedy_guarantee
from sparkcg.algorithms.shared.problem import Problem
from sparkcg.comparison import Comparison
from sparkcg.errors import InputError
from sparkcg.graph import Graph, GraphInfo
from sparkcg.model import as_model
from sparkcg.results import Evaluation, PerNode, Selection
from sparkcg.run.call import Call, Sources
from sparkcg.run.choice import Choice, warn_of_unused
from sparkcg.run.comparing import compare_algorithms
from sparkcg.run.options import Options, split_options
from sparkcg.run.request import checked_request
from sparkcg.samples.adoption import adoption
from sparkcg.support.checks import whole_number

log = logging.getLogger(__name__)


def read_graph(graph: object, **options: Unpack[Options]) -> Graph:
    """Read a graph once, to use it many times.

    Args:
        graph: A path, `"table:NAME"`, `"example:karate"`, a Spark or pandas DataFrame, a
            GraphFrame, a networkx graph, a NumPy or SciPy matrix, or a list of pairs.
        options: `directed`, `reverse`, `layout`, `labels`, `weight`, `negative`, `duplicates`,
            `source`, `target`, `delimiter`, `header` and `encoding` override what is detected.
            A table or URL needs `spark`.
    """
    reading, running = split_options(options, read_graph)
    for name in sorted(running.keys() - {"spark", "master", "remote"}):
        log.warning("%s= has no effect on reading. Give it to select, evaluate or compare.", name)
    with ExitStack() as stack:
        return Call(stack, Sources(graph), (reading, running)).graph


def info(graph: object, **options: Unpack[Options]) -> GraphInfo:
    """How many nodes and edges a graph has, and how it is read."""
    return read_graph(graph, **options).info


def select(
    graph: object,
    *,
    k: int | None = None,
    model: object = "linear",
    algorithm: str = "greedy++",
    nodes: object = None,
    budget: float | None = None,
    snapshots: int | None = None,
    simulations: int | None = None,
    damping: float | None = None,
    epsilon: float | None = None,
    effort: float | None = None,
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
        simulations: Fresh samples to measure the spread on; 0 skips that. The default is 1,000,
            or on a large graph enough for a standard error of 1%.
        damping: For `pagerank`; 0.9 by default.
        epsilon: For `ris`; 0.1 by default. A smaller one takes longer and gives better seeds.
        effort: For `search`: a multiple of its default work.
        certify: Also prove how near the best possible the seeds are.
        checkpoint: A file to save each round in, and to resume from.
        rng: The random seed. It fixes the result on every engine.
        options: How to read (as in `read_graph`) and where to run, such as `spark=`.
    """
    request = checked_request(
        k=k,
        budget=budget,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
        checkpoint=checkpoint,
    )
    if simulations is not None:
        simulations = whole_number("simulations", simulations, least=0)
    rng, rules, asked = _checked_rng(rng), as_model(model), catalog.named(algorithm)
    if certify and budget is not None:
        raise InputError("--certify cannot honour --budget or the column cost. Leave one out.")

    with ExitStack() as stack:
        graphframes = asked is not None and asked.graphframes
        call = Call(stack, Sources(graph, nodes), split_options(options, select), graphframes)
        limits, choice = call.limits(request), Choice(rules, call.campaign, request.given)
        chosen = choice.resolve(asked)
        choice.advise(chosen, call.graph.info.edges)
        for_gains = {"snapshots"} if chosen.baseline else set()
        warn_of_unused([chosen], sorted(request.given - for_gains), call.campaign)

        game = call.start(rules, rng, [chosen], certify=certify)
        problem = Problem(game, limits, request.settings)
        jobs_before, picks = game.engine.spark_jobs, call.pick(chosen, problem)
        if chosen.baseline:
            picks = call.with_gains(picks, problem)
        spark_jobs = game.engine.spark_jobs - jobs_before
        spreads, baseline = call.spreads(game, picks.nodes, simulations)
        return Selection(
            seeds=game.csr.ids.of(picks.nodes),
            gains=picks.gains,
            spread=spreads[-1] if spreads else None,
            baseline=baseline,
            certificate=call.certificate(game, picks.nodes) if certify else None,
            guarantee=picks.guarantee,
            cost=call.cost(picks.nodes, request.budget),
            budget=request.budget,
            algorithm=chosen.name,
            snapshots=picks.samples,
            computed_by=picks.computed_by,
            spark_jobs=spark_jobs,
            model=rules.name,
            rng=rng,
            engine=game.engine.name,
            graph=game.graph.info,
            seconds=call.clock.seconds,
            _sample="reverse-reachable set" if chosen.reverse else "snapshot",
        )


def evaluate(
    graph: object,
    seeds: Iterable[object] | Selection | str | os.PathLike[str],
    *,
    model: object = "linear",
    nodes: object = None,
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
    simulations, rng = whole_number("simulations", simulations, least=1), _checked_rng(rng)
    rules, people = as_model(model), None
    if per_node not in (True, False):
        raise InputError("per_node is True or False. Save the result's per_node yourself.")

    with ExitStack() as stack:
        call = Call(stack, Sources(graph, nodes, seeds), split_options(options, evaluate))
        numbers = call.seeds()
        game = call.start(rules, rng, [], certify=certify)
        spreads, baseline = call.spreads(game, numbers, simulations)
        if per_node:
            with call.clock.timing("evaluate"):
                found = adoption(game.fresh(simulations), numbers)
            people = PerNode(game.csr.ids.values, found.probability, found.mean_step)
        return Evaluation(
            spread=spreads[-1],
            baseline=baseline,
            certificate=call.certificate(game, numbers) if certify else None,
            guarantee=greedy_guarantee(game),
            cost=call.cost(numbers),
            model=rules.name,
            rng=rng,
            engine=game.engine.name,
            graph=game.graph.info,
            seconds=call.clock.seconds,
            _per_node=people,
        )


def compare(
    graph: object,
    *,
    k: int | None = None,
    model: object = "linear",
    algorithm: str | Iterable[str] | None = None,
    nodes: object = None,
    budget: float | None = None,
    snapshots: int | None = None,
    simulations: int = 10_000,
    damping: float | None = None,
    epsilon: float | None = None,
    effort: float | None = None,
    rng: int = 0,
    **options: Unpack[Options],
) -> Comparison:
    """Run several algorithms, and judge them all on the same fresh simulations.

    `model` and `algorithm` each take one value or a list. By default `greedy++` meets the three
    baselines, and `ris` or `search` where one suits the model. The rest is as in `select`.
    """
    request = checked_request(
        k=k, budget=budget, snapshots=snapshots, damping=damping, epsilon=epsilon, effort=effort
    )
    simulations, rng = whole_number("simulations", simulations, least=2), _checked_rng(rng)
    models = {each.name: each for each in map(as_model, _listed("model", model))}.values()
    asked = [] if algorithm is None else list(map(catalog.named, _listed("algorithm", algorithm)))
    graphframes = not asked or any(each and each.graphframes for each in asked)

    with ExitStack() as stack:
        call = Call(stack, Sources(graph, nodes), split_options(options, compare), graphframes)
        limits, plan = call.limits(request), {}
        for rules in models:
            choice = Choice(rules, call.campaign, request.given)
            plan[rules] = list(dict.fromkeys(map(choice.resolve, asked))) or choice.suitable()
        chosen = dict.fromkeys(each for group in plan.values() for each in group)
        warn_of_unused(chosen, sorted(request.given), call.campaign)

        game = call.start(next(iter(plan)), rng, chosen, certify=False)
        problem = Problem(game, limits, request.settings)
        curves, drawing = compare_algorithms(call, problem, plan, simulations)
        return Comparison(
            curves=curves,
            budget=request.budget,
            rng=rng,
            engine=game.engine.name,
            graph=game.graph.info,
            seconds=call.clock.seconds,
            _drawing=drawing,
        )


def _checked_rng(rng: object) -> int:
    return whole_number("rng", rng, least=0, most=math.inf)


def _listed(name: str, value: object) -> list[object]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give at least one.")
    return values

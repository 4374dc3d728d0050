"""The public functions: they check the arguments and wire the parts together."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from sparkcg.algorithms import catalog
from sparkcg.caveats import collecting
from sparkcg.comparison import Comparison
from sparkcg.errors import InputError, logger_for
from sparkcg.graph import Graph, GraphInfo
from sparkcg.limits.guarantee import greedy_guarantee
from sparkcg.randomness import Rng, as_integer_seed
from sparkcg.results import Evaluation, PerNode, Selection
from sparkcg.run.call import Call, Sources, warn_if_all_agree
from sparkcg.run.comparing import compare_algorithms
from sparkcg.run.fairness import check_suits_fairness
from sparkcg.run.hedging import hedged_models
from sparkcg.run.launch import LaunchOptions
from sparkcg.run.options import Options, split_options
from sparkcg.run.people import accepted_of, groups_of
from sparkcg.run.request import checked_request, listed, stated_cost
from sparkcg.run.second_wave import warn_of_fresh_chances
from sparkcg.run.selecting import select_seeds
from sparkcg.support.checks import switch, whole_number

if TYPE_CHECKING:
    from sparkcg.fitted import Fit

log = logger_for(__name__)

_SESSION = {"spark", "master", "remote"}


def read_graph(graph: object, **options: Unpack[Options]) -> Graph:
    """Read a graph once, to use it many times.

    Args:
        graph: A path, an open file, `"table:NAME"`, `"example:karate"`, a Spark, pandas or Polars
            DataFrame, a GraphFrame, a networkx or igraph graph, a NumPy or SciPy matrix, or a
            list of pairs.
        options: `directed`, `reverse`, `layout`, `labels`, `weight`, `negative`, `duplicates`,
            `source`, `target`, `within`, `missing`, `delimiter`, `header` and `encoding` override
            what is detected. A table or URL needs `spark`.
    """
    reading, running = split_options(options, read_graph)
    with ExitStack() as stack:
        call = Call(stack, Sources(graph), (reading, running))
        used = _SESSION | {"scratch_dir"} if call.runtime.on_spark else _SESSION
        for name in sorted(running.keys() - used):
            advice = "Give it to select, evaluate or compare."
            log.warning("%s= has no effect on reading. %s", name, advice)
        return call.runtime.remembered_by(call.graph)


def info(graph: object, **options: Unpack[Options]) -> GraphInfo:
    """How many nodes and edges a graph has, and how it is read."""
    return read_graph(graph, **options).info


def select(
    graph: object,
    *,
    k: int | None = None,
    model: object = None,
    hedge: object = None,
    algorithm: str | None = None,
    nodes: object = None,
    column: Mapping[str, str | int] | None = None,
    accept: float | str | None = None,
    group: str | None = None,
    keep_isolated: bool = False,
    deadline: int | str | None = None,
    reaction: float | None = None,
    outside: float | str | None = None,
    settled: bool = False,
    fitted: "Fit | str | os.PathLike[str] | None" = None,
    per_group: int | None = None,
    budget: float | None = None,
    reach: float | str | None = None,
    profit: bool = False,
    fair: bool = False,
    snapshots: int | None = None,
    simulations: int | None = None,
    damping: float | None = None,
    epsilon: float | None = None,
    effort: float | None = None,
    certify: bool = False,
    details: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    rng: Rng = 0,
    **options: Unpack[Options],
) -> Selection:
    """Pick the nodes that should get the new product first.

    Args:
        graph: A `Graph`, or anything that `read_graph` takes.
        k: How many seeds: 20 by default, or no limit under a budget, a goal, `profit` or
            `per_group`.
        model: A name such as `"concave"` or `"ic:0.1"`, a SciPy distribution, or `Payoffs`.
            The default is `"linear"`, or the one that was `fitted`.
        hedge: More models, as one, a list, or `"all"` for the paper's four. The seeds then keep
            the largest share of each model's own best that they can.
        algorithm: `greedy++` (the default), `auto`, `ris`, `search`, `greedy`, `degree`,
            `pagerank`, `random`, `friends`, `own-value`, `degree-value`, or any other method of a
            result's `plan`. With `hedge` it competes with `auto` for each model's best.
        nodes: A path or DataFrame with `id` and any of `threshold`, `payoff_a`, `payoff_b`,
            `adopted`, `candidate`, `cost` and `value`.
        column: The node table's own names for those columns, as in `{"id": "customer_id"}`.
        accept: The chance that a seed says yes, or the node table's column that has each person's.
            One who declines may still be converted by contacts.
        group: The node table's column of villages, schools or segments. The result's `groups`
            then has the seeds and the spread of each.
        keep_isolated: Count the people of the node table who have no ties, and let them be picked.
        deadline: Count the adopters after so many periods, and pick the seeds for that date. With
            `fitted` it may be a length such as `"3w"`.
        reaction: The chance that a convinced person acts in a period; 1 by default.
        outside: The chance of adopting in a period for reasons of one's own, or the node table's
            column that has each person's.
        settled: Whether the earlier adopters have already converted everyone whom they can.
        fitted: A `Fit`, or its folder. It gives the model, the reaction, the outside rates and the
            length of a period, unless an argument says otherwise.
        per_group: The most seeds in one group. With no other limit, every group gets so many.
        budget: The most that the seeds may cost together.
        reach: A goal such as `500` or `"40%"`: find the fewest seeds, or with a column `cost` the
            cheapest, whose expected spread reaches it.
        profit: Take the seeds whose lift in `value`, less their `cost`, is largest. That may be
            none. Any `k`, `budget` or `per_group` is then a ceiling.
        fair: Reach as much as possible of the `group` that is worst off, and then of the next.
        snapshots: Samples to pick on. The default is 100 to 10,000, by the graph's size; for
            `greedy`, 10,000 fresh ones a round. On a large graph `auto` takes as few as will do.
        simulations: Fresh samples to measure the spread on; 0 skips that. The default is 1,000,
            or on a large graph enough for a standard error of 1%.
        damping: For `pagerank`; 0.9 by default.
        epsilon: For `ris`; 0.1 by default. A smaller one takes longer and gives better seeds.
        effort: For `search`, `hedge` and `fair`: a multiple of its default work.
        certify: Also prove how near the best possible the seeds are.
        details: Add the columns of `Selection.to_pandas(details=True)` to every form of the result.
        checkpoint: A path or URL to save each round in, and to resume from.
        rng: The random seed. It fixes the result on every engine. From None or a NumPy
            `Generator` an integer is drawn, which the result keeps as its `rng`.
        options: How to read (as in `read_graph`) and where to run, such as `spark=`.
    """
    request = checked_request(
        k=k,
        budget=budget,
        reach=reach,
        profit=profit,
        fair=fair,
        group=group,
        per_group=per_group,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
        checkpoint=checkpoint,
    )
    if simulations is not None:
        simulations = whole_number("simulations", simulations, least=0)
    aim = catalog.FAIR if fair else None if hedge is None else catalog.HEDGE
    if aim and str(algorithm or "").lower() in ("", aim.name):
        algorithm = catalog.AUTO
    rng = as_integer_seed(rng)
    asked = catalog.DEFAULT if algorithm is None else catalog.named(algorithm)
    if fair:
        check_suits_fairness(asked, hedges=hedge is not None)
    if certify and (budget is not None or profit):
        flag = "--profit" if profit else "--budget"
        raise InputError(f"--certify cannot honour {flag} or the column cost. Leave one out.")
    details = switch("details", details)
    graphframes = asked is not None and asked.graphframes
    checkpoint = None if checkpoint is None else os.fspath(checkpoint)

    with ExitStack() as stack:
        launch = LaunchOptions(deadline, reaction, outside, settled, fitted)
        sources = Sources(
            graph,
            nodes,
            checkpoint=checkpoint,
            column=column,
            accept=accept,
            group=group,
            keep_isolated=keep_isolated,
            launch=launch,
        )
        call = Call(stack, sources, split_options(options, select), graphframes)
        models = [call.model(model)]
        if hedge is not None:
            models = hedged_models(models[0], hedge, asked, request)
        selection = select_seeds(
            call,
            request,
            models,
            asked,
            hedges=hedge is not None,
            simulations=simulations,
            certify=certify,
            rng=rng,
        )
        return call.runtime.remembered_by(replace(selection, _shows_details=details))


def evaluate(
    graph: object,
    seeds: Iterable[object] | Selection | str | os.PathLike[str],
    *,
    model: object = None,
    nodes: object = None,
    column: Mapping[str, str | int] | None = None,
    accept: float | str | None = None,
    group: str | None = None,
    keep_isolated: bool = False,
    deadline: int | str | None = None,
    reaction: float | None = None,
    outside: float | str | None = None,
    settled: bool = False,
    fitted: "Fit | str | os.PathLike[str] | None" = None,
    simulations: int = 10_000,
    per_node: bool = False,
    certify: bool = False,
    rng: Rng = 0,
    **options: Unpack[Options],
) -> Evaluation:
    """Estimate how many adopt if `seeds` do: in the end, or by the `deadline`.

    `seeds` is a list of node ids, a `Selection`, a DataFrame, or the path of a seeds file. With
    `per_node=True`, the result's `per_node` tells who adopts and when. The other arguments are
    those of `select`.
    """
    simulations = whole_number("simulations", simulations, least=1)
    rng = as_integer_seed(rng)
    if per_node not in (True, False):
        raise InputError("per_node is True or False. Save the result's per_node yourself.")

    with ExitStack() as stack:
        launch = LaunchOptions(deadline, reaction, outside, settled, fitted)
        sources = Sources(
            graph,
            nodes,
            seeds,
            column=column,
            accept=accept,
            group=group,
            keep_isolated=keep_isolated,
            launch=launch,
        )
        call = Call(stack, sources, split_options(options, evaluate))
        models = [call.model(model)]
        numbers = call.seeds()
        game = call.start(call.games(models, rng)[0], [], certify=certify)
        outcome = call.outcome(game, numbers, simulations)
        warn_if_all_agree(game, outcome.spreads[-1])
        warn_of_fresh_chances(game, outcome.baseline)
        people = None
        if per_node:
            with call.clock.timing("evaluate"):
                found = game.adoption(numbers, simulations)
            people = PerNode(game.csr.ids.values, found.probability, found.mean_step)
        guarantee = greedy_guarantee(game.why_not_submodular)
        if guarantee and not certify:
            log.info("The guarantee is only for select's seeds. To judge yours, add --certify.")
        evaluation = Evaluation(
            spread=outcome.spreads[-1],
            baseline=outcome.baseline,
            lift=outcome.lift,
            by_period=outcome.by_period,
            **call.clock_facts(),
            certificate=call.certificate(game, numbers) if certify else None,
            guarantee=guarantee,
            cost=stated_cost(numbers, game.campaign),
            accepted=accepted_of(numbers, game.campaign),
            groups=groups_of(numbers, game.campaign, outcome.by_group),
            model=game.model.name,
            rng=rng,
            engine=game.engine.name,
            graph=game.graph.info,
            seconds=call.clock.seconds,
            _per_node=people,
        )
        return call.runtime.remembered_by(evaluation)


def compare(
    graph: object,
    *,
    k: int | None = None,
    model: object = None,
    algorithm: str | Iterable[str] | None = None,
    nodes: object = None,
    column: Mapping[str, str | int] | None = None,
    accept: float | str | None = None,
    group: str | None = None,
    keep_isolated: bool = False,
    deadline: int | str | None = None,
    reaction: float | None = None,
    outside: float | str | None = None,
    settled: bool = False,
    fitted: "Fit | str | os.PathLike[str] | None" = None,
    per_group: int | None = None,
    budget: float | None = None,
    reach: float | str | None = None,
    profit: bool = False,
    fair: bool = False,
    snapshots: int | None = None,
    simulations: int = 10_000,
    damping: float | None = None,
    epsilon: float | None = None,
    effort: float | None = None,
    rng: Rng = 0,
    **options: Unpack[Options],
) -> Comparison:
    """Run several algorithms, and judge them all on the same fresh simulations.

    `model` and `algorithm` each take one value or a list. By default `greedy++` meets the three
    baselines, and `ris` or `search` where one suits the model. If the node table tells people
    apart, `own-value` and `degree-value` follow. The rest is as in `select`.
    """
    request = checked_request(
        k=k,
        budget=budget,
        reach=reach,
        profit=profit,
        fair=fair,
        group=group,
        per_group=per_group,
        snapshots=snapshots,
        damping=damping,
        epsilon=epsilon,
        effort=effort,
    )
    simulations = whole_number("simulations", simulations, least=2)
    rng = as_integer_seed(rng)
    asked = [] if algorithm is None else list(map(catalog.named, listed("algorithm", algorithm)))
    graphframes = not asked or any(each and each.graphframes for each in asked)

    with ExitStack() as stack, collecting() as caveats:
        launch = LaunchOptions(deadline, reaction, outside, settled, fitted)
        sources = Sources(
            graph,
            nodes,
            column=column,
            accept=accept,
            group=group,
            keep_isolated=keep_isolated,
            launch=launch,
        )
        call = Call(stack, sources, split_options(options, compare), graphframes)
        by_name = {each.name: each for each in map(call.model, listed("model", model))}
        models = list(by_name.values())
        found = compare_algorithms(call, request, models, asked, simulations=simulations, rng=rng)
        return call.runtime.remembered_by(replace(found, _caveats=caveats))


def fit(
    graph: object,
    history: object,
    *,
    column: Mapping[str, str | int] | None = None,
    until: object = None,
    period: float | str | None = None,
    rng: Rng = 0,
    **options: Unpack[Options],
) -> "Fit":
    """Learn the model from who adopted an earlier product, and when.

    Args:
        graph: A `Graph`, or anything that `read_graph` takes.
        history: A path or DataFrame with `id` and `time`, and optionally `product`, `seed` and
            `adopted`; or with a column of times for each product; or a file with one cascade a
            line. `"example:lesmis"` is a simulated one for that graph.
        column: The history's own names for those columns, as in `{"time": "purchased_at"}`.
        until: The last time that was observed. Whoever has a later one has not adopted.
        period: What times are cut into: `"7d"`, `"2w"`, `"1mo"`, `"1y"`, `"6h"`, or a number.
        rng: The random seed of the figure's replays. The fit itself is not random.
        options: How to read, as in `read_graph`. The fit itself runs in this process.
    """
    from sparkcg.run.fitting import fit_history  # SciPy's optimizers are slow to import

    rng = as_integer_seed(rng)
    reading, running = split_options(options, fit)
    for name in sorted(running.keys() - _SESSION):
        log.warning("%s= has no effect on fit.", name)
    with ExitStack() as stack:
        call = Call(stack, Sources(graph, history=history, column=column), (reading, running))
        found = fit_history(call, until, period, rng, graph, {**reading, **running})
        return call.runtime.remembered_by(found)

"""The steps that the public functions share: read the inputs, start an engine, judge the seeds."""

from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sparkcg import readers
from sparkcg.algorithms.catalog import RIS, Algorithm
from sparkcg.algorithms.problem import Picks, Problem, Settings
from sparkcg.algorithms.ris import certificate
from sparkcg.campaign import Campaign
from sparkcg.engines.spark.session import Needs
from sparkcg.errors import InputError, logger_for
from sparkcg.fitting.learned import Learned
from sparkcg.games import Kind
from sparkcg.games.network import NetworkGame
from sparkcg.games.outcome import Outcome
from sparkcg.games.weighing import warn_of_surprising_weights
from sparkcg.graph import Graph, csr_of
from sparkcg.history import History
from sparkcg.kernels.data import Array
from sparkcg.limits import Capacity, Limits
from sparkcg.model import Model, as_model
from sparkcg.readers.options import ForEveryFile, ReadOptions, first_too_late
from sparkcg.readers.people.roles import HISTORY, NODE_TABLE, SEEDS, Naming
from sparkcg.readers.seeds import read_seeds
from sparkcg.readers.sources import is_file
from sparkcg.results import Certificate, Spread, reaches
from sparkcg.run.beside_degree import at_least_degree
from sparkcg.run.clock import Clock
from sparkcg.run.launch import (
    LaunchOptions,
    LaunchTerms,
    check_same_graph,
    for_everyone,
    learned_in,
)
from sparkcg.run.options import RunOptions
from sparkcg.run.people import checked_people
from sparkcg.run.problem import NetworkProblem, game_of
from sparkcg.run.request import Request
from sparkcg.run.runtime import Runtime
from sparkcg.run.second_wave import warn_of_overdue
from sparkcg.run.starting import picked_from_start
from sparkcg.run.warm_up import warm_up
from sparkcg.samples.base import gains_in_order
from sparkcg.storage import locate
from sparkcg.support import progress
from sparkcg.support.checks import switch
from sparkcg.support.memory import RUNNING_PER_NODE, require

if TYPE_CHECKING:
    from sparkcg.readers.people.table import Table

log = logger_for(__name__)


class Sources(NamedTuple):
    graph: object
    nodes: object = None
    seeds: object = None
    history: object = None
    checkpoint: str | None = None
    column: object = None  # the roles of the tables' columns
    accept: object = None
    group: object = None
    keep_isolated: bool = False
    launch: LaunchOptions = LaunchOptions()


class Call:
    """Whatever it starts ends with `stack`."""

    def __init__(
        self,
        stack: ExitStack,
        sources: Sources,
        options: tuple[ReadOptions, RunOptions],
        graphframes: bool = False,
    ) -> None:
        self._sources = sources
        self._reading, running = options
        session = next(filter(None, map(readers.session_of, sources)), None)
        has_table = sources.nodes is not None
        self._terms = LaunchTerms.of(sources.launch)
        flagged = sources.accept, sources.group, self._terms.outside
        self._people = checked_people(*flagged, has_table=has_table)
        if switch("keep_isolated", sources.keep_isolated) and not has_table:
            raise InputError("--keep-isolated counts the people of the node table. Give --nodes.")
        needs = Needs.of([*sources, sources.launch.fitted], graphframes=graphframes)
        self._naming = Naming.of(
            sources.column, self._reading.get("within"), self._reading.get("encoding")
        )
        tables = {NODE_TABLE: sources.nodes, HISTORY: sources.history, SEEDS: sources.seeds}
        if self._naming.encoding and any(map(is_file, tables.values())):
            self._reading["encoding"] = ForEveryFile(self._naming.encoding)
        self._naming.warn_of_unused([kind for kind in tables if tables[kind] is not None])
        self.clock = Clock()
        self.runtime = Runtime(stack, self.clock, running, needs, session)

    @property
    def graph(self) -> Graph:
        return self._with_everyone[0]

    @cached_property
    def _with_everyone(self) -> tuple[Graph, Array | None]:
        """If the node table adds people, also the new numbers of those who have ties."""
        graph = self._graph_as_read
        if not self._sources.keep_isolated:
            return graph, None
        from sparkcg.readers.people.isolated import with_isolated

        table = self._table
        with self.clock.timing("read"):
            return with_isolated(graph, table)

    @cached_property
    def _graph_as_read(self) -> Graph:
        with self.clock.timing("read"):
            if not isinstance(self._sources.graph, Graph):
                progress.report("Reading the graph")
                runtime = self.runtime
                source = self._sources.graph
                return readers.read(source, runtime.spark, lambda: runtime.engine, self._reading)
            if option := first_too_late(self._reading, csr_of(self._sources.graph).ids):
                raise InputError(f"This Graph is read already. Give {option}= to read_graph.")
            return self._sources.graph

    @cached_property
    def campaign(self) -> Campaign:
        if learned := self._learned:
            check_same_graph(learned, self._graph_as_read)
            learned = for_everyone(learned, *self._with_everyone)
        campaign = self._terms.applied_to(self._node_table(), learned)
        if self._people.chance is None:
            return campaign
        return campaign.accepting(np.broadcast_to(self._people.chance, self.graph.info.nodes))

    @cached_property
    def _learned(self) -> Learned | None:
        fitted = self._sources.launch.fitted
        return None if fitted is None else learned_in(fitted, self.runtime.spark)

    def model(self, given: object) -> Model:
        if given is not None or self._learned is None:
            return as_model("linear" if given is None else given)
        if self._learned.model is None:
            raise InputError("That fit found no network effect, and so no model. Give --model.")
        return as_model(self._learned.model)

    def _node_table(self) -> Campaign:
        graph = self.graph
        if self._sources.nodes is None:
            return Campaign()
        from sparkcg.readers.node_table import campaign_in

        table = self._table
        del self._table  # it may be large, and is needed no more
        with self.clock.timing("read"):
            return campaign_in(table, graph)

    @cached_property
    def _table(self) -> "Table":
        with self.clock.timing("read"):
            from sparkcg.readers.node_table import load_node_table

            return load_node_table(
                self._sources.nodes,
                self.runtime.spark,
                self._naming,
                self._people.columns,
                has_use=self._sources.keep_isolated,
            )

    def seeds(self) -> list[int]:
        numbers = read_seeds(self._sources.seeds, self.graph, self.runtime.spark, self._naming)
        is_candidate = self.campaign.is_candidate(self.graph.info.nodes)
        odd = csr_of(self.graph).ids.of(node for node in numbers if not is_candidate[node])
        if odd:
            log.warning(
                "%d seed(s), such as %r, have adopted or are no candidates.", len(odd), odd[0]
            )
        return numbers

    def history(self, until: object, period: object) -> History:
        from sparkcg.readers.history import read_history

        graph = self.graph
        with self.clock.timing("read"):
            return read_history(
                self._sources.history, graph, self.runtime.spark, until, period, self._naming
            )

    def settings(self, request: Request) -> Settings:
        if self._sources.checkpoint is None:
            return request.settings
        place = locate(self._sources.checkpoint, self.runtime.spark)
        place.check_file_writable()
        return replace(request.settings, checkpoint=place)

    def limits(self, request: Request) -> Limits:
        return request.limits(self.campaign, self.graph.info.nodes)

    def games(self, models: list[Model], rng: int) -> list[NetworkGame]:
        """Without an engine yet, so that a model that does not suit the graph fails at once."""
        graph = self.graph
        campaign = self.campaign
        require(RUNNING_PER_NODE * graph.info.nodes, "This graph", "Use a driver with more memory.")
        warn_of_surprising_weights(graph, models)
        first = game_of(graph, campaign, models[0], rng)
        games = [first.under(model) for model in models]
        with self.clock.timing("startup"):
            for game in games:
                game.weighed  # noqa: B018
                warn_of_overdue(game)
        return games

    def start(
        self, game: NetworkGame, chosen: Collection[Algorithm], *, certify: bool
    ) -> NetworkGame:
        if certify and (lack := game.lacks(Kind.REVERSE_SETS)):
            raise InputError(f"--certify {lack}")
        fresh = "coins" if game.model.independent else "spread"
        kernels = {fresh, *(name for each in chosen for name in each.kernels)}
        with self.clock.timing("startup"):
            game = replace(game, engine=self.runtime.engine)
            warm_up(game, kernels.union(RIS.kernels) if certify else kernels)
            if any(each.graphframes for each in chosen):
                log.debug("Nodes are ranked by %s.", game.engine.centrality.name)  # finds it now
        return game

    def pick(self, algorithm: Algorithm, problem: NetworkProblem) -> Picks:
        progress.report(f"Picking by {algorithm.name}")
        engine = problem.game.engine
        with self.clock.timing("select"):
            # The paper's algorithms play every cascade on the executors.
            placed = problem.on(engine.sparing() if algorithm.is_checked else engine)
            picks = picked_from_start(algorithm, placed)
        if not algorithm.is_checked or problem.limits.goal is not None or algorithm.aim:
            return picks
        progress.report("Setting the seeds beside Degree's")
        with self.clock.timing("evaluate"):
            return at_least_degree(picks, algorithm, problem)

    def with_gains(self, picks: Picks, problem: Problem) -> Picks:
        """A baseline's gains, on the snapshots that Greedy++ would use, so that they compare."""
        with self.clock.timing("select"):
            snapshots = problem.game.snapshots(problem.settings.snapshots)
            gains = gains_in_order(snapshots, picks.nodes)
        return replace(picks, gains=gains, samples=snapshots)

    def spreads(
        self, game: NetworkGame, seeds: list[int], simulations: int | None, every: bool = False
    ) -> list[Spread]:
        with self.clock.timing("evaluate"):
            return game.spreads(seeds, simulations, every)

    def outcome(
        self, game: NetworkGame, seeds: list[int], simulations: int | None, every: bool = False
    ) -> Outcome:
        with self.clock.timing("evaluate"):
            return game.outcome(seeds, simulations, every)

    def spread(self, game: NetworkGame, seeds: list[int], simulations: int | None) -> Spread:
        return self.spreads(game, seeds, simulations)[-1]

    def clock_facts(self) -> dict[str, Any]:
        """For a result."""
        clock = self.campaign.clock
        names = ("deadline", "reaction", "period_length") if clock else ()
        return {name: getattr(clock, name) for name in names}

    def certificate(
        self, game: NetworkGame, seeds: list[int], seats: tuple[Capacity, ...] = ()
    ) -> Certificate:
        with self.clock.timing("certify"):
            return certificate.certify(game, seeds, game.campaign.is_candidate(game.nodes), seats)


def warn_if_all_agree(game: NetworkGame, spread: Spread) -> None:
    """An error of 0 is then no proof, unless there is nobody left to convert."""
    has_more = not reaches(spread, game.total_value)
    if game.random and spread.stderr == 0 and spread.mean and has_more:
        log.warning(
            "All %s simulations under %s gave the same spread, so a rare cascade may have been "
            "missed. More --simulations would tell.",
            f"{spread.simulations:,}",
            game.model.name,
        )

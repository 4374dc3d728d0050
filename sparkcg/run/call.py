"""The steps that the public functions share: read the inputs, start an engine, judge the seeds."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from sparkcg import readers
from sparkcg.algorithms.ris import certify as certificate_of
from sparkcg.algorithms.shared.limits import Limits, total_cost
from sparkcg.campaign import Campaign
from sparkcg.engines.spark.session import Needs
from sparkcg.errors import InputError
from sparkcg.graph import Graph, csr_of
from sparkcg.model import Model
from sparkcg.readers.seeds import read_seeds
from sparkcg.run.choice import reverse_sampling_objection
from sparkcg.run.options import split_options
from sparkcg.run.request import Request
from sparkcg.run.runtime import Runtime
from sparkcg.run.warm_up import warm_up
from sparkcg.samples.game import Game, share_network
from sparkcg.support import progress
from sparkcg.support.checks import whole_number
from sparkcg.support.files import names_a_table
from sparkcg.support.memory import QUEUE_PER_NODE, require

log = logging.getLogger(__name__)


class Call(Runtime):
    def __init__(
        self,
        options: Mapping[str, Any],
        graph: Any,
        nodes: Any = None,
        seeds: Any = None,
        *,
        rng: int = 0,
        graphframes: bool = False,
    ) -> None:
        self._reading, running = split_options(options)
        self._graph_source, self._nodes_source = graph, nodes
        self._rng = whole_number("rng", rng, least=0, most=math.inf)
        sources = (graph, nodes, seeds)
        session = next(filter(None, map(readers.session_of, sources)), None)
        super().__init__(running, session, Needs(graphframes, names_a_table(*sources)))

    @cached_property
    def graph(self) -> Graph:
        with self.timed("read"):
            if not isinstance(self._graph_source, Graph):
                progress.report("Reading the graph")
                return readers.read(self._graph_source, self.spark, self._reading)
            for option in self._reading:
                raise InputError(f"This Graph is read already. Give {option}= to read_graph.")
            return self._graph_source

    @cached_property
    def campaign(self) -> Campaign:
        graph = self.graph
        if self._nodes_source is None:
            return Campaign()
        with self.timed("read"):
            from sparkcg.readers.node_table import read_node_table

            return read_node_table(self._nodes_source, graph, self.spark)

    def limits(self, request: Request) -> Limits:
        if len(self.campaign.costs) and request.budget is None:
            log.warning("The column cost has no say in the picks without --budget.")
        return request.limits(self.campaign, self.graph.info.nodes)

    def seeds(self, source: Any) -> list[int]:
        numbers = read_seeds(source, self.graph, self.spark)
        eligible = self.campaign.eligible(self.graph.info.nodes)
        if barred := csr_of(self.graph).ids.of(node for node in numbers if not eligible[node]):
            log.warning(
                "%d seed(s), such as %r, have adopted or are no candidates.", len(barred), barred[0]
            )
        return numbers

    def start(self, model: Model, kernels: set[str], *, certify: bool) -> Game:
        graph, campaign = self.graph, self.campaign
        if certify and (problem := reverse_sampling_objection("--certify", model, campaign)):
            raise InputError(problem)
        require(QUEUE_PER_NODE * graph.info.nodes, "This graph", "Use a driver with more memory.")
        with self.timed("startup"):
            network = share_network(graph, campaign)
            game = Game(graph, network, model, self._rng, self.start_engine(), campaign)
            progress.report("Loading the kernels (a first run compiles them)")
            warm_up(game, kernels | ({"spread", "reverse"} if certify else {"spread"}))
        return game

    def describe(self, game: Game) -> dict[str, Any]:
        """The fields that every result has."""
        return {
            "rng": game.rng,
            "engine": game.engine.name,
            "graph": game.graph.info,
            "seconds": self.seconds,
        }

    def judge(
        self, game: Game, seeds: Sequence[int], simulations: int, *, certify: bool
    ) -> dict[str, Any]:
        """Those, and the fields that say how good `seeds` are."""
        facts = self.describe(game) | {"model": game.model.name, "spread": None}
        with self.timed("evaluate"):
            if simulations:
                spreads = game.spreads(seeds, simulations)
                facts["spread"] = spreads[-1]
                facts["baseline"] = spreads[0] if len(game.campaign.adopted) else None
        if certify:
            with self.timed("certify"):
                facts["certificate"] = certificate_of(game, seeds, self.memory)
        return facts

    def cost(self, seeds: Sequence[int], *, always: bool = False) -> float | None:
        if not (always or len(self.campaign.costs)):
            return None
        return float(total_cost(self.campaign.cost_of_each(self.graph.info.nodes)[list(seeds)]))

"""What all games on a graph share: a model, a campaign, and the judging of seeds."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from sparkcg.campaign import Campaign
from sparkcg.engines.base import Engine
from sparkcg.engines.centrality import out_weights
from sparkcg.engines.shared import Shared
from sparkcg.games import baseline_scores
from sparkcg.games.base import Game, Identity
from sparkcg.games.identity import identity_of
from sparkcg.games.ties import connections_of, expected_from
from sparkcg.games.weighing import Weighed, weigh
from sparkcg.graph import Csr, Graph, arc_count, csr_of
from sparkcg.kernels.data import Array, Network
from sparkcg.limits import Limits
from sparkcg.model import Model, Weighing, as_model
from sparkcg.results import Spread

THOROUGHNESS = 4  # for Independent Cascade; with fewer snapshots, Greedy++ falls short of `ris`
FEWEST_SIMULATIONS = 32
MOST_SIMULATIONS = 1000
SIMULATED_SIZE = 2_500_000_000  # by default, the nodes and arcs of all the simulations
RELATIVE_ERROR = 0.01
_SPARE_SIMULATIONS = 1.2  # so that a third batch seldom has to follow


class Outcome(NamedTuple):
    spreads: list[Spread]  # of no seeds first, and of all the seeds last
    by_group: list[Spread]  # of all the seeds


class Adoption(NamedTuple):
    probability: Array  # by node
    mean_step: Array  # by node, given that it adopts; NaN if it never did
    by_step: list[float]  # the spread so far, from step 0


@dataclass(frozen=True)
class NetworkGame(Game):
    graph: Graph
    campaign: Campaign
    model: Model
    rng: int
    engine: Engine
    # By rule for weights. The games that `under` gives share it, so that each is shipped once.
    weighings: dict[tuple[Weighing, float | None], Weighed] = field(default_factory=dict)

    def __post_init__(self) -> None:
        nodes = self.graph.info.nodes
        vars(self).update(
            nodes=nodes,
            size=nodes + arc_count(self.graph.info),
            acceptance=np.broadcast_to(self.campaign.acceptance_of(slice(None)), nodes),
            mean_acceptance=self.campaign.mean_acceptance,
            thoroughness=THOROUGHNESS if self.model.independent else 1,
            why_not_submodular=_why_not_submodular(self.model, self.campaign),
        )

    @cached_property
    def connections(self) -> Array:
        return connections_of(Network(*self.network.arrays))

    @property
    def weighed(self) -> Weighed:
        rule = self.model.weighing, self.model.chance
        if rule not in self.weighings:
            self.weighings[rule] = weigh(self.graph, self.campaign, self.model)
        return self.weighings[rule]

    @property
    def network(self) -> Shared:
        return self.weighed.network

    @property
    def csr(self) -> Csr:
        return csr_of(self.graph)

    @property
    def total_value(self) -> float:
        """The spread if everyone adopts."""
        return self.campaign.total_value(self.nodes)

    def under(self, model: Model) -> Self:
        return replace(self, model=model)

    def without_refusals(self) -> Self:
        if not self.campaign.may_decline:
            return self
        return replace(self, campaign=replace(self.campaign, acceptance=np.empty(0)), weighings={})

    def expected_from(self, worths: Array) -> Array:
        return expected_from(Network(*self.network.arrays), self.model, worths)

    def scores(self, name: str, damping: float) -> tuple[Array, str]:
        if name == "friends":
            return baseline_scores.naming_rates(self.csr.merged()), "driver"
        centrality = self.engine.centrality
        if name == "degree":
            return self.degrees(centrality.out_weights), centrality.name
        return baseline_scores.rounded(centrality.pagerank(self._as_read, damping)), centrality.name

    def degrees(self, summed: Callable[[Shared], Array] = out_weights) -> Array:
        return baseline_scores.degrees(self._as_read, self.csr, summed)

    @property
    def _as_read(self) -> Shared:
        """The graph's own weights, whatever the model makes of them."""
        return self.under(as_model("linear")).network

    def identity(self, limits: Limits) -> Identity:
        return identity_of(self.csr.merged(), self.model, self.campaign, limits)

    def component_sizes(self, number: int) -> Array:
        """By node, how many people it reaches in one sample, if the game has components."""
        raise NotImplementedError

    @abstractmethod
    def moments(self, seeds: list[int], cuts: Sequence[int], groups: int, numbers: range) -> Array:
        """Two rows over the simulations of these `numbers`: the sums of totals, and of squares.

        There is a column for the first so many seeds of each cut, and then one for each group.
        """

    @abstractmethod
    def trials(self, seeds: list[int], numbers: range) -> Array:
        """The spread in each of the simulations of these `numbers`."""

    @abstractmethod
    def adoption(self, seeds: list[int], simulations: int) -> Adoption: ...

    @abstractmethod
    def random_spreads(self, most_seeds: int, simulations: int) -> Array:
        """The mean spread of 0, 1, 2, ... random candidates."""

    @property
    def default_simulations(self) -> int:
        return int(np.clip(SIMULATED_SIZE // self.size, FEWEST_SIMULATIONS, MOST_SIMULATIONS))

    def spreads(
        self, seeds: list[int], simulations: int | None, every: bool = False
    ) -> list[Spread]:
        """The spread of no seeds and of all, or of `every` first few, on fresh simulations."""
        return self._simulated(seeds, simulations, every, groups=0).spreads

    def outcome(self, seeds: list[int], simulations: int | None, every: bool = False) -> Outcome:
        """Those same simulations, with each group's part."""
        return self._simulated(seeds, simulations, every, len(self.campaign.groups.names))

    def _simulated(
        self, seeds: list[int], simulations: int | None, every: bool, groups: int
    ) -> Outcome:
        """By default a large graph gets fewer than 1,000, if those bring the error within 1%."""
        cuts = range(len(seeds) + 1) if every else (0, len(seeds))
        count = (simulations or self.default_simulations) if self.random else 1
        moments = self.moments(seeds, cuts, groups, range(count))
        while True:
            spreads = [self._spread(count, *sums) for sums in moments.T]
            of_all = spreads[len(cuts) - 1]
            times_too_large = of_all.stderr / (RELATIVE_ERROR * of_all.mean or math.inf)
            if simulations or times_too_large <= 1 or count == MOST_SIMULATIONS:
                return Outcome(spreads[: len(cuts)], spreads[len(cuts) :])
            needed = math.ceil(_SPARE_SIMULATIONS * count * times_too_large**2)
            further = range(count, min(MOST_SIMULATIONS, needed))
            moments += self.moments(seeds, cuts, groups, further)
            count = further.stop

    def _spread(self, count: int, total: int, squares: int) -> Spread:
        scale = self.campaign.value_scale
        if count == 1:
            return Spread(total / scale, math.nan if self.random else 0.0, 1)
        variance = (count * squares - total**2) / (count**2 * (count - 1))
        return Spread(total / (count * scale), math.sqrt(variance) / scale, count)


def _why_not_submodular(model: Model, campaign: Campaign) -> str | None:
    if campaign.fixes_thresholds:
        return "fixed thresholds make the spread not submodular"
    return None if model.submodular else "this model is not submodular"

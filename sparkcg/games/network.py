"""What all games on a graph share: a model, a campaign, their samples, and the judging of seeds."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from sparkcg.campaign import MOST_SAMPLES, Campaign
from sparkcg.engines.base import Engine
from sparkcg.engines.centrality import out_weights
from sparkcg.engines.shared import Shared
from sparkcg.errors import InputError
from sparkcg.games import Kind, baseline_scores
from sparkcg.games.base import MOST_SNAPSHOTS, Game, Identity
from sparkcg.games.identity import identity_of
from sparkcg.games.outcome import Adoption, Gains, Outcome, Simulated, launches_for_ranges
from sparkcg.games.random_seeds import random_spreads
from sparkcg.games.simulation import Columns
from sparkcg.games.snapshots import Snapshots
from sparkcg.games.ties import connections_of, expected_from
from sparkcg.games.walks import Walks, ties_of
from sparkcg.games.weighing import Weighed, weigh
from sparkcg.graph import Csr, Graph, arc_count, csr_of
from sparkcg.kernels.data import Array, Draws, Network, Stream, stream_key
from sparkcg.limits import Limits
from sparkcg.model import Model, Weighing, as_model
from sparkcg.results import Spread
from sparkcg.samples.reverse_sets import USUAL_ENTRIES, ReverseSets

if TYPE_CHECKING:
    from sparkcg.samples.by_group import Grouping

FEWEST_SNAPSHOTS = 100  # as in the paper; the default is a multiple of it
SNAPSHOTS_SIZE = 20_000_000  # by default, the nodes and arcs of all the snapshots
# A candidate is judged only on the snapshots in which it accepts, so these need more of them.
_ACCEPTANCE_MADE_UP_FOR = 0.05, 0.5
_GIANT_SETS = 1 / 8  # of the nodes; walks that branch may reach so many, until a sample tells

THOROUGHNESS = 4  # for Independent Cascade; with fewer snapshots, Greedy++ falls short of `ris`
FEWEST_SIMULATIONS = 32
MOST_SIMULATIONS = 1000
SIMULATED_SIZE = 2_500_000_000  # by default, the nodes and arcs of all the simulations
RELATIVE_ERROR = 0.01
_SPARE_SIMULATIONS = 1.2  # so that a third batch seldom has to follow


@dataclass(frozen=True)
class NetworkGame(Game):
    graph: Graph
    campaign: Campaign
    model: Model
    rng: int
    engine: Engine
    # By rule for weights. The games that `under` gives share it, so that each is shipped once.
    weighings: dict[tuple[Weighing, float | None, bool], Weighed] = field(default_factory=dict)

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
    def random(self) -> bool:
        return self.campaign.may_decline or self.draws_thresholds

    @cached_property
    def draws_thresholds(self) -> bool:
        fixed = self.campaign.thresholds
        if not len(fixed):
            return self.model.random
        return self.model.random and bool(np.isnan(fixed[self.csr.totals > 0]).any())

    @cached_property
    def connections(self) -> Array:
        return connections_of(Network(*self.network.arrays))

    @property
    def weighed(self) -> Weighed:
        rule = self.model.weighing, self.model.chance, self.campaign.is_settled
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

    def without_clock(self) -> NetworkGame:
        return self

    def without_refusals(self) -> Self:
        if not self.campaign.may_decline:
            return self
        return replace(self, campaign=replace(self.campaign, acceptance=np.empty(0)), weighings={})

    def expected_from(self, worths: Array) -> Array:
        return expected_from(Network(*self.network.arrays), self.model, worths)

    def scores(self, name: str, damping: float) -> tuple[Array, str]:
        if name == "friends":
            return baseline_scores.naming_rates(self.csr.merged()), "driver"
        if name in ("own-value", "degree-value"):
            values = self.campaign.fixed_values(self.nodes)
            if name == "degree-value":
                values = baseline_scores.with_contacts(values, self.csr)
            return values * self.acceptance, "driver"
        centrality = self.engine.centrality
        if name == "degree":
            return self.degrees(centrality.out_weights), centrality.name
        return baseline_scores.rounded(centrality.pagerank(self._as_read, damping)), centrality.name

    def degrees(self, summed: Callable[[Shared], Array] = out_weights) -> Array:
        return baseline_scores.degrees(self._as_read, self.csr, summed)

    @property
    def _as_read(self) -> Shared:
        """The graph's own weights, whatever the model makes of them."""
        campaign = replace(self.campaign, is_settled=False)
        return replace(self, campaign=campaign, model=as_model("linear")).network

    def identity(self, limits: Limits) -> Identity:
        return identity_of(self.csr.merged(), self.model, self.campaign, limits)

    def component_sizes(self, number: int) -> Array:
        """By node, how many people it reaches in one sample, if the game has components."""
        raise NotImplementedError

    @abstractmethod
    def snapshots_of(self, draws: Draws) -> Snapshots:
        """Plain ones, which no worker keeps."""

    @abstractmethod
    def adoption(self, seeds: list[int], simulations: int) -> Adoption: ...

    def lacks(self, kind: Kind) -> str | None:
        if kind is not Kind.REVERSE_SETS:
            return super().lacks(kind)
        if self.model.triggers is None:
            suitable = "linear, concave, power:A with A <= 1, lt:weight or an ic model"
            return f"needs {suitable}, not {self.model.name}."
        columns = self.campaign.columns_among(("threshold",))
        if columns and not self.model.independent:  # there, never has cut the ties already
            return f"cannot honour the node table's {columns}."
        return None

    def snapshots(self, wanted: int | None) -> Snapshots:
        """By default, a smaller graph gets more, and so do seeds who seldom accept."""
        affordable = SNAPSHOTS_SIZE // self.size // FEWEST_SNAPSHOTS * FEWEST_SNAPSHOTS
        acceptance = np.clip(self.mean_acceptance, *_ACCEPTANCE_MADE_UP_FOR)
        factor = round(_ACCEPTANCE_MADE_UP_FOR[1] / acceptance)
        default = min(factor * max(affordable, FEWEST_SNAPSHOTS), MOST_SNAPSHOTS)
        draws = self._draws(Stream.SELECTION, wanted or default)
        owner = (self.network.token, self.model.token, self.campaign.clock, self.rng, draws.number)
        return replace(self.snapshots_of(draws), owner=owner)

    def redrawn_snapshots(self, count: int) -> Snapshots:
        return replace(self.snapshots_of(self._draws(Stream.SELECTION, count)), are_redrawn=True)

    def fresh(self, count: int, first: int = 0) -> Snapshots:
        """Snapshots that no selection has seen."""
        return self.snapshots_of(self._draws(Stream.EVALUATION, count)._replace(first=first))

    def _draws(self, stream: Stream, wanted: int) -> Draws:
        if len(self.campaign.values) and wanted > MOST_SAMPLES:
            raise InputError(f"With the column value, ask for at most {MOST_SAMPLES:,} samples.")
        count = int(wanted) if self.random else 1
        return Draws(self.model.thresholds, stream_key(self.rng, stream), 0, count)

    def reverse_sets(
        self, stream: Stream, stage: int = 0, *, in_turns: bool = False
    ) -> ReverseSets:
        assert self.model.triggers
        key = stream_key(self.rng, stream, stage)
        walks = Walks(self.model.triggers, key, self.nodes, in_turns, self.campaign.clock)
        entries = USUAL_ENTRIES if self.model.triggers.only_one else _GIANT_SETS * self.nodes
        ties = ties_of(self.weighed, self.model)
        return ReverseSets(self.engine, ties, walks, self.total_value, entries)

    def grouping(self) -> Grouping:
        from sparkcg.games.by_group import NetworkGrouping  # SciPy is slow to import

        return NetworkGrouping(self)

    def trials(self, seeds: list[int], numbers: range) -> Array:
        """The spread in each of the simulations of these `numbers`."""
        return self.fresh(len(numbers), numbers.start).each_total(seeds) / self.campaign.value_scale

    def random_spreads(self, most_seeds: int, simulations: int) -> Array:
        """The mean spread of 0, 1, 2, ... random candidates."""
        fresh = self.fresh(1)  # the orders differ even where nothing else is random
        fresh = replace(fresh, draws=fresh.draws._replace(number=simulations))
        return random_spreads(fresh, self.campaign.is_candidate(self.nodes), most_seeds, self.rng)

    @property
    def default_simulations(self) -> int:
        return int(np.clip(SIMULATED_SIZE // self.size, FEWEST_SIMULATIONS, MOST_SIMULATIONS))

    def spreads(
        self, seeds: list[int], simulations: int | None, every: bool = False
    ) -> list[Spread]:
        """The spread of no seeds and of all, or of `every` first few, on fresh simulations."""
        columns = Columns(range(len(seeds) + 1) if every else (0, len(seeds)))
        return self._simulated(seeds, simulations, columns).by_cut

    def outcome(self, seeds: list[int], simulations: int | None, every: bool = False) -> Outcome:
        """Those same simulations, with each group's part, the lift and the course in time."""
        campaign = self.campaign
        periods = campaign.clock.deadline + 1 if campaign.clock else 0
        launches = min(simulations or MOST_SIMULATIONS, launches_for_ranges(periods))
        columns = Columns(
            cuts=range(len(seeds) + 1) if every else (0, len(seeds)),
            groups=len(campaign.groups.names),
            periods=periods,
            launches=launches,
        )
        simulated = self._simulated(seeds, simulations, columns)
        return simulated.outcome(has_baseline=campaign.has_baseline)

    def outcome_and_gains(self, seeds: list[int], simulations: int | None) -> tuple[Outcome, Gains]:
        """The gains add up to what all the seeds add."""
        outcome = self.outcome(seeds, simulations, every=True)
        gains = np.diff([each.mean for each in outcome.spreads])
        # A seed adds anything only where it accepts, and has yet to adopt.
        own = outcome.rises * self.campaign.values_of(seeds)
        return outcome, Gains(gains.tolist(), own.tolist())

    def _simulated(self, seeds: list[int], simulations: int | None, columns: Columns) -> Simulated:
        """By default a large graph gets fewer than 1,000, if those bring the error within 1%."""
        count = (simulations or self.default_simulations) if self.random else 1
        sums = self.fresh(count).sums(seeds, columns, "Simulating")
        scale = self.campaign.value_scale
        while True:
            simulated = Simulated(columns, columns.sums_in(sums), count, scale, self.random)
            of_all = simulated.spread(len(columns.cuts) - 1)
            times_too_large = of_all.stderr / (RELATIVE_ERROR * of_all.mean or math.inf)
            if simulations or times_too_large <= 1 or count == MOST_SIMULATIONS:
                return simulated
            needed = math.ceil(_SPARE_SIMULATIONS * count * times_too_large**2)
            further = min(MOST_SIMULATIONS, needed) - count
            sums += self.fresh(further, count).sums(seeds, columns, "Simulating")
            count += further


def _why_not_submodular(model: Model, campaign: Campaign) -> str | None:
    if campaign.fixes_thresholds:
        return "fixed thresholds make the spread not submodular"
    return None if model.submodular else "this model is not submodular"

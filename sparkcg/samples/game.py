"""A graph, a model and a campaign on an engine: where samples come from."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sparkcg.campaign import MOST_SAMPLES, Campaign
from sparkcg.engines.base import Engine, Shared
from sparkcg.errors import InputError
from sparkcg.graph import Csr, Graph, arc_count, csr_of
from sparkcg.kernels.data import Draws, Stream, stream_key
from sparkcg.model import Model, Weighing
from sparkcg.results import Spread
from sparkcg.samples.simulation import Kernels, lane_type
from sparkcg.samples.snapshots import Snapshots
from sparkcg.samples.weighing import Weighed, weigh

SIMULATIONS, FEWEST_SIMULATIONS, RELATIVE_ERROR = 1000, 32, 0.01
SIMULATED_SIZE = 2_500_000_000  # nodes and arcs, over all the default simulations


@dataclass(frozen=True)
class Game:
    graph: Graph
    campaign: Campaign
    model: Model
    rng: int
    engine: Engine
    # By rule for weights. The games that `under` gives share it, so that each is shipped once.
    weighings: dict[tuple[Weighing, float | None], Weighed] = field(default_factory=dict)

    @property
    def weighed(self) -> Weighed:
        if (rule := (self.model.weighing, self.model.chance)) not in self.weighings:
            self.weighings[rule] = weigh(self.graph, self.campaign, self.model)
        return self.weighings[rule]

    @property
    def network(self) -> Shared:
        return self.weighed.network

    @property
    def csr(self) -> Csr:
        return csr_of(self.graph)

    @property
    def size(self) -> int:
        """The nodes and arcs that a snapshot may visit."""
        return self.graph.info.nodes + arc_count(self.graph.info)

    @property
    def submodular(self) -> bool:
        return self.model.submodular and not self.campaign.fixes_thresholds

    def under(self, model: Model) -> "Game":
        return replace(self, model=model)

    @cached_property
    def random(self) -> bool:
        """Whether anyone who can be influenced draws a threshold."""
        fixed = self.campaign.thresholds
        return self.model.random and (
            not len(fixed) or bool(np.isnan(fixed[self.csr.totals > 0]).any())
        )

    def snapshots(self, wanted: int | None) -> Snapshots:
        """To pick on. By default 100 to 10,000: the hundreds that visit 20 million of `size`."""
        draws = self._draws(Stream.SELECTION, wanted or 100 * np.clip(200_000 // self.size, 1, 100))
        owner = (self.network.token, self.model.token, self.rng, draws.number)
        return Snapshots(self.engine, self.network, draws, owner, self.campaign.value_scale)

    def fresh(self, wanted: int, stream: Stream = Stream.EVALUATION, turn: int = 0) -> Snapshots:
        """Snapshots to use once. By default, those that no selection has seen."""
        draws = self._draws(stream, wanted, turn)
        kernels, triggers = Kernels(), self.model.triggers
        if self.model.independent:
            kernels = Kernels(coins=stream is Stream.EVALUATION)
        elif triggers and triggers.exponent < 0.75:  # or else the lanes reach a node far apart
            kernels = Kernels(lanes=lane_type(self.weighed.csr.totals))
        return Snapshots(self.engine, self.network, draws, None, self.campaign.value_scale, kernels)

    def _draws(self, stream: Stream, wanted: int, turn: int = 0) -> Draws:
        if len(self.campaign.values) and wanted > MOST_SAMPLES:
            raise InputError(f"With the column value, ask for at most {MOST_SAMPLES:,} samples.")
        count = int(wanted) if self.random else 1
        return Draws(self.model.thresholds, stream_key(self.rng, stream), turn * count, count)

    def spreads(
        self, seeds: list[int], simulations: int | None, every: bool = False
    ) -> list[Spread]:
        """The spread of no seeds and of all, or of `every` first few, on fresh simulations.

        By default a large graph gets fewer than 1,000, if those bring the error within 1%.
        """
        by_size = int(np.clip(SIMULATED_SIZE // self.size, FEWEST_SIMULATIONS, SIMULATIONS))
        fresh = self.fresh(simulations or by_size)
        cuts = range(len(seeds) + 1) if every else (0, len(seeds))
        count, moments = fresh.count, fresh.moments(seeds, cuts, "Simulating")
        while True:
            spreads = [self._spread(count, *sums) for sums in moments.T]
            excess = spreads[-1].stderr / (RELATIVE_ERROR * spreads[-1].mean or math.inf)
            if simulations or excess <= 1 or count == SIMULATIONS:
                return spreads
            more = min(SIMULATIONS, math.ceil(1.2 * count * excess**2)) - count
            further = replace(fresh, draws=fresh.draws._replace(first=count, number=more))
            count, moments = count + more, moments + further.moments(seeds, cuts, "Simulating")

    def _spread(self, count: int, total: int, squares: int) -> Spread:
        scale = self.campaign.value_scale
        if count == 1:
            return Spread(total / scale, math.nan if self.random else 0.0, 1)
        variance = (count * squares - total**2) / (count**2 * (count - 1))
        return Spread(total / (count * scale), math.sqrt(variance) / scale, count)

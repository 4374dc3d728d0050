"""A graph, a model and a campaign on an engine: where samples come from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.campaign import MOST_SAMPLES, Campaign
from sparkcg.engines.base import Engine
from sparkcg.engines.shared import Shared
from sparkcg.errors import InputError
from sparkcg.graph import Csr, Graph, arc_count, csr_of
from sparkcg.kernels.data import Draws, Stream, stream_key
from sparkcg.model import Model, Weighing
from sparkcg.results import Spread
from sparkcg.samples.alike import AlikeSnapshots
from sparkcg.samples.simulation import Kernels, lane_type
from sparkcg.samples.snapshots import Snapshots
from sparkcg.samples.weighing import Weighed, weigh

# The defaults. A size counts nodes and arcs, over all the snapshots or simulations.
FEWEST_SNAPSHOTS = 100  # as in the paper; the default is a multiple of it
MOST_SNAPSHOTS = 10_000
SNAPSHOTS_SIZE = 20_000_000
FEWEST_SIMULATIONS = 32
MOST_SIMULATIONS = 1000
SIMULATED_SIZE = 2_500_000_000
RELATIVE_ERROR = 0.01
_SPARE_SIMULATIONS = 1.2  # so that a third batch seldom has to follow

# For Independent Cascade. With the default number, Greedy++ fell 0.7% short of `ris` on NetPHY.
THOROUGH_FACTOR = 4

# A candidate is judged only on the snapshots in which it accepts. With a chance of 0.1 and the
# usual number, Greedy++ fell 7% short on GrQc. Within this range, the number makes up for that.
_ACCEPTANCE_MADE_UP_FOR = 0.05, 0.5

# Under a larger exponent, the lanes reach a node so far apart in time that they gain nothing.
_LANES_BELOW_EXPONENT = 0.75


class Outcome(NamedTuple):
    spreads: list[Spread]  # of no seeds first, and of all the seeds last
    by_group: list[Spread]  # of all the seeds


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
    def size(self) -> int:
        """The nodes and arcs that a snapshot may visit."""
        return self.graph.info.nodes + arc_count(self.graph.info)

    @property
    def total_value(self) -> float:
        """The spread if everyone adopts."""
        return self.campaign.total_value(self.graph.info.nodes)

    @property
    def submodular(self) -> bool:
        return self.model.submodular and not self.campaign.fixes_thresholds

    def under(self, model: Model) -> "Game":
        return replace(self, model=model)

    def without_refusals(self) -> "Game":
        campaign = replace(self.campaign, acceptance=np.empty(0))
        return replace(self, campaign=campaign, weighings={})

    @cached_property
    def random(self) -> bool:
        """Whether a seed may decline, or anyone who can be influenced draws a threshold."""
        return self.campaign.may_decline or self.draws_thresholds

    @cached_property
    def draws_thresholds(self) -> bool:
        fixed = self.campaign.thresholds
        if not len(fixed):
            return self.model.random
        return self.model.random and bool(np.isnan(fixed[self.csr.totals > 0]).any())

    def snapshots(self, wanted: int | None) -> Snapshots:
        """To pick on. By default, a smaller graph gets more, and so do seeds who seldom accept."""
        affordable = SNAPSHOTS_SIZE // self.size // FEWEST_SNAPSHOTS * FEWEST_SNAPSHOTS
        acceptance = np.clip(self.campaign.mean_acceptance, *_ACCEPTANCE_MADE_UP_FOR)
        factor = round(_ACCEPTANCE_MADE_UP_FOR[1] / acceptance)
        default = min(factor * max(affordable, FEWEST_SNAPSHOTS), MOST_SNAPSHOTS)
        draws = self._draws(Stream.SELECTION, wanted or default)
        owner = (self.network.token, self.model.token, self.rng, draws.number)
        kind = AlikeSnapshots if self.random and not self.draws_thresholds else Snapshots
        return kind(self.engine, self.network, draws, owner, self.campaign.value_scale)

    def fresh(self, wanted: int, stream: Stream = Stream.EVALUATION, turn: int = 0) -> Snapshots:
        """Snapshots to use once. By default, those that no selection has seen."""
        draws = self._draws(stream, wanted, turn)
        triggers = self.model.triggers
        kernels = Kernels()
        if self.model.independent:
            kernels = Kernels(coins=stream is Stream.EVALUATION)
        elif triggers and triggers.exponent < _LANES_BELOW_EXPONENT:
            kernels = Kernels(lanes=lane_type(self.weighed.csr.totals))
        return Snapshots(self.engine, self.network, draws, None, self.campaign.value_scale, kernels)

    def _draws(self, stream: Stream, wanted: int, turn: int = 0) -> Draws:
        if len(self.campaign.values) and wanted > MOST_SAMPLES:
            raise InputError(f"With the column value, ask for at most {MOST_SAMPLES:,} samples.")
        count = int(wanted) if self.random else 1
        return Draws(self.model.thresholds, stream_key(self.rng, stream), turn * count, count)

    @property
    def default_simulations(self) -> int:
        return int(np.clip(SIMULATED_SIZE // self.size, FEWEST_SIMULATIONS, MOST_SIMULATIONS))

    def spreads(
        self, seeds: list[int], simulations: int | None, every: bool = False
    ) -> list[Spread]:
        """The spread of no seeds and of all, or of `every` first few, on fresh simulations."""
        cuts = range(len(seeds) + 1) if every else (0, len(seeds))
        return self._simulated(seeds, simulations, cuts, groups=0).spreads

    def outcome(self, seeds: list[int], simulations: int | None) -> Outcome:
        """Those same simulations, with each group's part."""
        return self._simulated(seeds, simulations, (0, len(seeds)), len(self.campaign.groups.names))

    def _simulated(
        self, seeds: list[int], simulations: int | None, cuts: Sequence[int], groups: int
    ) -> Outcome:
        """By default a large graph gets fewer than 1,000, if those bring the error within 1%."""
        fresh = self.fresh(simulations or self.default_simulations)
        count = fresh.count
        moments = fresh.moments(seeds, cuts, "Simulating", groups)
        while True:
            spreads = [self._spread(count, *sums) for sums in moments.T]
            of_all = spreads[len(cuts) - 1]
            times_too_large = of_all.stderr / (RELATIVE_ERROR * of_all.mean or math.inf)
            if simulations or times_too_large <= 1 or count == MOST_SIMULATIONS:
                return Outcome(spreads[: len(cuts)], spreads[len(cuts) :])
            needed = math.ceil(_SPARE_SIMULATIONS * count * times_too_large**2)
            more = min(MOST_SIMULATIONS, needed) - count
            further = replace(fresh, draws=fresh.draws._replace(first=count, number=more))
            moments += further.moments(seeds, cuts, "Simulating", groups)
            count += more

    def _spread(self, count: int, total: int, squares: int) -> Spread:
        scale = self.campaign.value_scale
        if count == 1:
            return Spread(total / scale, math.nan if self.random else 0.0, 1)
        variance = (count * squares - total**2) / (count**2 * (count - 1))
        return Spread(total / (count * scale), math.sqrt(variance) / scale, count)

"""The samples of the game that is played to its end."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sparkcg.campaign import MOST_SAMPLES
from sparkcg.errors import InputError
from sparkcg.games import Kind
from sparkcg.games.base import MOST_SNAPSHOTS
from sparkcg.games.final.adoption import adoption
from sparkcg.games.final.alike import AlikeSnapshots
from sparkcg.games.final.components import Components
from sparkcg.games.final.live_arcs import where_few_are_live
from sparkcg.games.final.random_seeds import random_spreads
from sparkcg.games.final.simulation import Kernels, lane_type
from sparkcg.games.final.snapshots import RedrawnSnapshots, Snapshots
from sparkcg.games.final.walks import Walks, ties_of
from sparkcg.games.network import Adoption, NetworkGame
from sparkcg.kernels.data import Array, Draws, Stream, stream_key
from sparkcg.model import Weighing
from sparkcg.samples.reverse_sets import USUAL_ENTRIES, ReverseSets

FEWEST_SNAPSHOTS = 100  # as in the paper; the default is a multiple of it
SNAPSHOTS_SIZE = 20_000_000  # by default, the nodes and arcs of all the snapshots

# A candidate is judged only on the snapshots in which it accepts, so these need more of them.
_ACCEPTANCE_MADE_UP_FOR = 0.05, 0.5

# Under a larger exponent, the lanes reach a node so far apart in time that they gain nothing.
_LANES_BELOW_EXPONENT = 0.75

_GIANT_SETS = 1 / 8  # of the nodes; walks that branch may reach so many, until a sample tells


class FinalGame(NetworkGame):
    sweepable = True

    @cached_property
    def random(self) -> bool:
        return self.campaign.may_decline or self._draws_thresholds

    @cached_property
    def _draws_thresholds(self) -> bool:
        fixed = self.campaign.thresholds
        if not len(fixed):
            return self.model.random
        return self.model.random and bool(np.isnan(fixed[self.csr.totals > 0]).any())

    def lacks(self, kind: Kind) -> str | None:
        if kind is Kind.COMPONENTS:
            is_symmetric = self.model.weighing in (Weighing.TRIES, Weighing.WEIGHT_AS_CHANCE)
            if self.graph.info.directed or not is_symmetric:
                return "needs ic:P or ic:weight, and an undirected graph."
        if kind is Kind.REVERSE_SETS:
            if self.model.triggers is None:
                suitable = "linear, concave, power:A with A <= 1, lt:weight or an ic model"
                return f"needs {suitable}, not {self.model.name}."
            if columns := self.campaign.columns_among(("threshold",)):
                return f"cannot honour the node table's {columns}."
        return None

    def snapshots(self, wanted: int | None) -> Snapshots:
        """By default, a smaller graph gets more, and so do seeds who seldom accept."""
        affordable = SNAPSHOTS_SIZE // self.size // FEWEST_SNAPSHOTS * FEWEST_SNAPSHOTS
        acceptance = np.clip(self.mean_acceptance, *_ACCEPTANCE_MADE_UP_FOR)
        factor = round(_ACCEPTANCE_MADE_UP_FOR[1] / acceptance)
        default = min(factor * max(affordable, FEWEST_SNAPSHOTS), MOST_SNAPSHOTS)
        draws = self._draws(Stream.SELECTION, wanted or default)
        owner = (self.network.token, self.model.token, self.rng, draws.number)
        kind = AlikeSnapshots if self.random and not self._draws_thresholds else Snapshots
        return kind(self.engine, self.network, draws, owner, self.campaign.value_scale)

    def quick_snapshots(self, count: int) -> Snapshots:
        snapshots = self.snapshots(count)
        return where_few_are_live(snapshots) if self.model.independent else snapshots

    def redrawn_snapshots(self, count: int) -> Snapshots:
        draws = self._draws(Stream.SELECTION, count)
        return RedrawnSnapshots(self.engine, self.network, draws, None, self.campaign.value_scale)

    def components(self, count: int) -> Components:
        return Components(self, count)

    def component_sizes(self, number: int) -> Array:
        return Components(self, 1).sizes(number)

    def reverse_sets(
        self, stream: Stream, stage: int = 0, *, in_turns: bool = False
    ) -> ReverseSets:
        assert self.model.triggers
        key = stream_key(self.rng, stream, stage)
        walks = Walks(self.model.triggers, key, self.nodes, in_turns)
        entries = USUAL_ENTRIES if self.model.triggers.only_one else _GIANT_SETS * self.nodes
        return ReverseSets(self.engine, ties_of(self), walks, self.total_value, entries)

    def moments(self, seeds: list[int], cuts: Sequence[int], groups: int, numbers: range) -> Array:
        return self.fresh(len(numbers), numbers.start).moments(seeds, cuts, "Simulating", groups)

    def trials(self, seeds: list[int], numbers: range) -> Array:
        return self.fresh(len(numbers), numbers.start).each_total(seeds) / self.campaign.value_scale

    def adoption(self, seeds: list[int], simulations: int) -> Adoption:
        return adoption(self.fresh(simulations), seeds)

    def random_spreads(self, most_seeds: int, simulations: int) -> Array:
        fresh = self.fresh(1)  # the orders differ even where nothing else is random
        fresh = replace(fresh, draws=fresh.draws._replace(number=simulations))
        return random_spreads(fresh, self.campaign.is_candidate(self.nodes), most_seeds, self.rng)

    def fresh(self, count: int, first: int = 0) -> Snapshots:
        """Snapshots that no selection has seen."""
        draws = self._draws(Stream.EVALUATION, count)._replace(first=first)
        triggers = self.model.triggers
        kernels = Kernels(coins=self.model.independent)
        if triggers and triggers.exponent < _LANES_BELOW_EXPONENT:
            kernels = Kernels(lanes=lane_type(self.weighed.csr.totals))
        return Snapshots(self.engine, self.network, draws, None, self.campaign.value_scale, kernels)

    def _draws(self, stream: Stream, wanted: int) -> Draws:
        if len(self.campaign.values) and wanted > MOST_SAMPLES:
            raise InputError(f"With the column value, ask for at most {MOST_SAMPLES:,} samples.")
        count = int(wanted) if self.random else 1
        return Draws(self.model.thresholds, stream_key(self.rng, stream), 0, count)

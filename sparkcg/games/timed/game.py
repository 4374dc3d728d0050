"""The samples of a launch in time."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sparkcg.clock import LaunchClock
from sparkcg.engines.shared import Shared
from sparkcg.games import Kind
from sparkcg.games.final.game import FinalGame
from sparkcg.games.network import NetworkGame
from sparkcg.games.outcome import Adoption, Gains, Outcome
from sparkcg.games.timed.snapshots import TimedSnapshots
from sparkcg.games.walks import arcs_into
from sparkcg.kernels.data import Draws

_BASELINE_SNAPSHOTS = 4, 64  # the fewest and the most
_BASELINE_SIZE = 5 * 10**6  # within those, the nodes and arcs of all of them
_FEWEST_FOR_GAINS = 4  # simulations
_SIZE_FOR_GAINS = 4 * 10**7  # the nodes and arcs that their cascades visit
_GRAPHS_FOR_GAINS = 128  # or so many times the whole graph, if that is less


class TimedGame(NetworkGame):
    def __post_init__(self) -> None:
        super().__post_init__()
        # With a clock, the spread is a coverage only if single ties stand for the thresholds.
        if self.submodular and self.model.random and self.model.triggers is None:
            reason = "this model is not known to be submodular under a deadline"
            vars(self).update(why_not_submodular=reason)

    @property
    def clock(self) -> LaunchClock:
        assert self.campaign.clock
        return self.campaign.clock

    @cached_property
    def random(self) -> bool:
        thresholds_matter = self.draws_thresholds and self.clock.lets_contacts_act
        return self.campaign.may_decline or self.clock.random or thresholds_matter

    @cached_property
    def unseeded_share(self) -> float:
        if not self.campaign.has_baseline:
            return 0
        probes = self.snapshots(int(np.clip(_BASELINE_SIZE // self.size, *_BASELINE_SNAPSHOTS)))
        return probes.mean(probes.totals([])[0]) / self.total_value

    def without_clock(self) -> FinalGame:
        campaign = replace(self.campaign, clock=None)
        return FinalGame(self.graph, campaign, self.model, self.rng, self.engine, self.weighings)

    def lacks(self, kind: Kind) -> str | None:
        if kind is Kind.COMPONENTS:
            return "knows no time, so it cannot honour --deadline."
        return super().lacks(kind)

    def snapshots_of(self, draws: Draws) -> TimedSnapshots:
        scale = self.campaign.value_scale
        timeline = self.clock.timeline
        return TimedSnapshots(self.engine, self._both_ways, draws, None, scale, timeline=timeline)

    def outcome_and_gains(self, seeds: list[int], simulations: int | None) -> tuple[Outcome, Gains]:
        """Each seed sends its own wave through a simulation, so fewer of those split the sum."""
        outcome = self.outcome(seeds, simulations)
        unseeded, spread = outcome.spreads
        visited = max(1, spread.mean / self.total_value * self.size)
        affordable = min(_SIZE_FOR_GAINS, _GRAPHS_FOR_GAINS * self.size) / visited
        count = min(spread.simulations, max(_FEWEST_FOR_GAINS, int(affordable)))
        parts, times_won = self.snapshots_of(self.fresh(count).draws).in_turn(seeds)
        shares = parts / parts.sum() if parts.any() else np.ones(len(seeds)) / len(seeds)
        gains = (spread.mean - unseeded.mean) * shares
        own = times_won / count * self.campaign.values_of(seeds)
        return outcome, Gains(gains.tolist(), own.tolist())

    def adoption(self, seeds: list[int], simulations: int) -> Adoption:
        return self.snapshots_of(self.fresh(simulations).draws).adoption(seeds)

    @property
    def _both_ways(self) -> Shared:
        """The network and, if a wave needs them and they differ, its arcs by their targets."""
        weighed = self.weighed
        if self.model.independent or weighed.is_symmetric:
            return weighed.network
        if "both ways" not in weighed.turned:
            arrays = *weighed.network.arrays, *arcs_into(weighed)
            weighed.turned["both ways"] = Shared.of(arrays, weighed.network.scratch)
        return weighed.turned["both ways"]

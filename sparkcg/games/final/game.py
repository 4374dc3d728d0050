"""The samples of the game that is played to its end."""

from dataclasses import replace

from sparkcg.games import Kind
from sparkcg.games.final.adoption import adoption
from sparkcg.games.final.alike import AlikeSnapshots
from sparkcg.games.final.components import Components
from sparkcg.games.final.live_arcs import where_few_are_live
from sparkcg.games.final.simulation import Kernels, lane_type
from sparkcg.games.final.snapshots import FinalSnapshots
from sparkcg.games.network import NetworkGame
from sparkcg.games.outcome import Adoption
from sparkcg.games.snapshots import Snapshots
from sparkcg.kernels.data import Array, Draws
from sparkcg.model import Weighing

# Under a larger exponent, the lanes reach a node so far apart in time that they gain nothing.
_LANES_BELOW_EXPONENT = 0.75


class FinalGame(NetworkGame):
    sweepable = True

    def lacks(self, kind: Kind) -> str | None:
        if kind is not Kind.COMPONENTS:
            return super().lacks(kind)
        is_symmetric = self.model.weighing in (Weighing.TRIES, Weighing.WEIGHT_AS_CHANCE)
        if self.graph.info.directed or not is_symmetric:
            return "needs ic:P or ic:weight, and an undirected graph."
        if len(self.campaign.thresholds):
            return "cannot honour a threshold of never."
        return None

    def snapshots_of(self, draws: Draws) -> FinalSnapshots:
        kind = AlikeSnapshots if self.random and not self.draws_thresholds else FinalSnapshots
        return kind(self.engine, self.network, draws, None, self.campaign.value_scale)

    def quick_snapshots(self, count: int) -> Snapshots:
        snapshots = self.snapshots(count)
        return where_few_are_live(snapshots) if self.model.independent else snapshots

    def fresh(self, count: int, first: int = 0) -> FinalSnapshots:
        triggers = self.model.triggers
        kernels = Kernels(coins=self.model.independent)
        if triggers and triggers.exponent < _LANES_BELOW_EXPONENT:
            kernels = Kernels(lanes=lane_type(self.weighed.csr.totals))
        return replace(self.snapshots_of(super().fresh(count, first).draws), kernels=kernels)

    def components(self, count: int) -> Components:
        return Components(self, count)

    def component_sizes(self, number: int) -> Array:
        return Components(self, 1).sizes(number)

    def adoption(self, seeds: list[int], simulations: int) -> Adoption:
        return adoption(self.fresh(simulations), seeds)

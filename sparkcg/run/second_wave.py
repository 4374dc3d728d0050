"""Warnings about earlier adopters, whose cascade may or may not be over."""

from dataclasses import replace

from sparkcg.errors import counted, logger_for
from sparkcg.games.network import FEWEST_SIMULATIONS, NetworkGame
from sparkcg.games.settled import overdue
from sparkcg.kernels.data import Network
from sparkcg.results import Spread

log = logger_for(__name__)

WELL_ABOVE = 1.2  # times the adopters


def warn_of_fresh_chances(game: NetworkGame, baseline: Spread | None) -> None:
    """Those who adopt for outside reasons, and their followers, are no cause for it."""
    campaign = game.campaign
    if baseline is None or campaign.is_settled or not len(campaign.adopted):
        return
    if campaign.clock and campaign.clock.has_outsiders:
        alone = replace(campaign, clock=campaign.clock.without_outsiders())
        baseline = replace(game, campaign=alone).spreads([], FEWEST_SIMULATIONS)[0]
    adopters = campaign.value_of(campaign.adopted)
    if baseline.mean > WELL_ABOVE * adopters:
        log.warning(
            "Under %s, the earlier adopters bring the spread from %s to %s with no seeds, as their "
            "contacts get a fresh chance to follow. If those have had that chance, give --settled.",
            game.model.name,
            f"{adopters:,.12g}",
            f"{baseline.mean:,.1f}",
        )


def warn_of_overdue(game: NetworkGame) -> None:
    nodes = overdue(Network(*game.network.arrays), game.weighed.csr, game.model)
    if len(nodes):
        log.warning(
            "Under %s, the earlier adopters would surely have converted %s, such as %r. With "
            "--settled, one more adopting contact does.",
            game.model.name,
            counted(len(nodes), "more node"),
            game.csr.ids.of(nodes[:1])[0],
        )

"""Whether a problem asks for a few seeds, each of which can have a job of its own, or for many."""

import numpy as np

from sparkcg.games.base import Game
from sparkcg.limits import Limits

FEW_SEEDS = 100
_PROBES = 4  # snapshots


def asks_for_many(game: Game, limits: Limits) -> bool:
    """A budget is judged by the median price, and a goal by what the best connected reach."""
    if limits.most_seeds <= FEW_SEEDS:
        return False
    typical_price = np.median(limits.prices[limits.is_candidate]) if limits.prices_differ else 0
    if any(
        each.is_knapsack and each.size <= FEW_SEEDS * typical_price for each in limits.capacities
    ):
        return False
    if limits.goal is None:
        return True
    probes = game.snapshots(_PROBES)
    reached = probes.totals(limits.leaders(game.connections, FEW_SEEDS))[-1]
    return probes.mean(reached) < limits.goal

"""How many random seeds do as well as chosen ones.

The question is that of Akbarpour, Malladi and Saberi, in *Just a Few Seeds More*. The mean is over
many random sets of every size.
"""

from collections.abc import Sequence

import numpy as np

from sparkcg.games.network import NetworkGame

_FEWEST_SEEDS = 64
_PILOT_ORDERS = 16  # which tell about how many seeds it takes
_FEWEST_ORDERS = 200  # however few simulations are asked for, unless the graph is large


def random_seeds_for(game: NetworkGame, spreads: Sequence[float], simulations: int) -> list[int]:
    """For each of the spreads, the number of random seeds whose mean spread is nearest to it."""
    candidates = int(np.count_nonzero(game.campaign.is_candidate(game.nodes)))
    length = min(_FEWEST_SEEDS, candidates)
    for orders in (_PILOT_ORDERS, min(max(simulations, _FEWEST_ORDERS), game.default_simulations)):
        means = game.random_spreads(length, orders)
        while means[-1] < max(spreads) and length < candidates:
            length = min(2 * length, candidates)
            means = game.random_spreads(length, orders)
    return [int(np.abs(means - each).argmin()) for each in spreads]

"""How many random seeds do as well as chosen ones.

The question is that of Akbarpour, Malladi and Saberi, in *Just a Few Seeds More*.
Each simulation takes the candidates in a random order of its own, and notes the spread after each
of them. So the mean is over many random sets of every size.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparkcg.engines.base import Job
from sparkcg.engines.worker import Worker
from sparkcg.kernels import coins, spread
from sparkcg.kernels.data import Array, Draws, Network, Stream
from sparkcg.randomness import RandomStream
from sparkcg.samples.game import Game
from sparkcg.samples.simulation import split_draws

_FEWEST_SEEDS = 64
_PILOT_ORDERS = 16  # which tell about how many seeds it takes
_FEWEST_ORDERS = 200  # however few simulations are asked for, unless the graph is large


def random_seeds_for(game: Game, spreads: Sequence[float], simulations: int) -> list[int]:
    """For each of the spreads, the number of random seeds whose mean spread is nearest to it."""
    is_candidate = game.campaign.is_candidate(game.graph.info.nodes)
    candidates = int(np.count_nonzero(is_candidate))
    length = min(_FEWEST_SEEDS, candidates)
    for orders in (_PILOT_ORDERS, min(max(simulations, _FEWEST_ORDERS), game.default_simulations)):
        means = _mean_spreads(game, is_candidate, length, orders)
        while means[-1] < max(spreads) and length < candidates:
            length = min(2 * length, candidates)
            means = _mean_spreads(game, is_candidate, length, orders)
    return [int(np.abs(means - each).argmin()) for each in spreads]


def _mean_spreads(game: Game, is_candidate: Array, length: int, orders: int) -> Array:
    """Of 0, 1, 2, ... random seeds."""
    fresh = game.fresh(1)
    draws = fresh.draws._replace(number=orders)
    task = _OrdersTask(np.packbits(is_candidate), length, game.rng, fresh.kernels.coins)
    parts = split_draws(draws, game.engine.parts)
    job = Job(task, game.network, parts, f"up to {length:,} random seeds", "Trying random seeds")
    totals = game.engine.sum(job, np.zeros(length + 1, np.int64))
    return totals / (orders * game.campaign.value_scale)


@dataclass(frozen=True)
class _OrdersTask:
    is_candidate: Array  # a bit a node
    length: int
    rng: int
    by_coins: bool

    def __call__(self, worker: Worker, draws: Draws) -> Array:
        network = Network(*worker.arrays)
        candidates = np.flatnonzero(np.unpackbits(self.is_candidate)).astype(np.uint32)
        kernel: Any = coins if self.by_coins else spread
        scratch = kernel.new_scratch(network, worker.stop)
        cuts = len(network.adopted) + np.arange(self.length + 1, dtype=np.int64)
        spreads = np.zeros((1, len(cuts)), np.int64)
        totals = np.zeros(len(cuts), np.int64)
        for number in range(draws.first, draws.first + draws.number):
            random = RandomStream(self.rng, Stream.RANDOM_ORDERS, number)
            seeds = candidates[random.distinct_below(len(candidates), self.length)]
            starters = np.concatenate([network.adopted, seeds])
            one = draws._replace(first=number, number=1)
            kernel.simulate(network, one, starters, cuts, spreads, scratch)
            totals += spreads[0]
        return totals

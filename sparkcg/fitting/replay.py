"""A launch played again under a model, from its given adopters alone."""

import numpy as np
from scipy import sparse

from sparkcg.fitting.likelihood import Point
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array


def replayed(
    shares: sparse.csr_array, launch: Launch, point: Point, rates: Array, dice: np.random.Generator
) -> Array:
    """By node, the period of its adoption or NEVER. ``rates[t - 1]`` is r in period t."""
    nodes = len(launch.times)
    times, exposure = np.where(launch.given, launch.times, NEVER), np.zeros(nodes)
    with np.errstate(over="ignore"):
        thresholds = (dice.random(nodes) / point.willing) ** (1 / point.exponent)
    waiting = np.flatnonzero(~launch.given)
    for period, rate in enumerate(rates.tolist(), 1):
        new = shares[np.flatnonzero(times == period - 1)]
        exposure += np.bincount(new.indices, new.data, nodes)
        passed = exposure[waiting] > thresholds[waiting]
        adopts = dice.random(len(waiting)) >= (1 - rate) * (1 - point.reaction * passed)
        adopts &= period <= launch.followed[waiting]
        times[waiting[adopts]], waiting = period, waiting[~adopts]
    return times

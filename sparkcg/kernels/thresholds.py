"""Thresholds as a pure function of (key, snapshot, node), so that no order of work matters.

SplitMix64 (Steele, Lea and Flood, OOPSLA 2014) can give any of its outputs at once. A snapshot's
key is one output of the run's key, and a node's uniform number is one output of the snapshot's key.
The model's quantile function turns that into a threshold. Whether a seed accepts is drawn likewise.
"""

import math

import numpy as np

from sparkcg.kernels.compile import inline, inner, integer, kernel
from sparkcg.kernels.data import Array, Draws, Index, Network, Shape, Thresholds

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FOR_ACCEPTING = np.uint64(0xD1B54A32D192ED03)  # any bits that turn a key into an unrelated one
_BELOW_ONE = 1 - 2.0**-53
_UNIFORM = int(Shape.UNIFORM)
_SQUARE = int(Shape.SQUARE)
_ROOT = int(Shape.ROOT)
_POWER = int(Shape.POWER)
_CONSTANT = int(Shape.CONSTANT)
_TABLE = int(Shape.TABLE)
_EXPONENTIAL = int(Shape.EXPONENTIAL)


@inline
def random_bits(key: np.uint64, counter: Index) -> np.uint64:
    """Output number `counter` of SplitMix64 started at `key`."""
    bits = key + (np.uint64(counter) + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(key: np.uint64, counter: Index) -> float:
    """A number in [0, 1)."""
    return float(np.int64(random_bits(key, counter) >> np.uint64(11))) * 2.0**-53


@inline
def first_beyond(ends: Array, low: int, high: int, point: float) -> int:
    """The first index in [low, high) whose end lies beyond `point`, or else the last."""
    high -= 1
    while low < high:
        middle = (low + high) >> 1
        if ends[np.uint64(middle)] > point:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def accepts(acceptance: Array, sample_key: np.uint64, node: Index) -> bool:
    """Whether the node says yes in this sample, should it be picked as a seed."""
    return len(acceptance) == 0 or uniform(sample_key ^ _FOR_ACCEPTING, node) < acceptance[node]


@kernel
def count_acceptances(acceptance: Array, draws: Draws, nodes: Array, counts: Array) -> None:
    """Add to each node's count the snapshots in which it accepts."""
    for row in range(draws.number):
        key = random_bits(draws.key, draws.first + row)
        for position in range(len(nodes)):
            counts[position] += accepts(acceptance, key, nodes[position])


@inline
def _threshold(thresholds: Thresholds, x: float) -> float:
    shape = thresholds.shape
    if thresholds.willing < 1:
        if x >= thresholds.willing:
            return math.inf
        x /= thresholds.willing
    if shape == _UNIFORM:
        return x
    if shape == _SQUARE:
        return x * x
    if shape == _ROOT:
        return math.sqrt(x)
    if shape == _CONSTANT:
        return thresholds.parameter
    if shape == _EXPONENTIAL:
        return -math.log(1 - x)
    if shape == _POWER:
        return math.pow(x, thresholds.parameter)
    quantiles = thresholds.quantiles
    position = x * (len(quantiles) - 1)
    cell = int(position)
    return float(quantiles[cell] + (quantiles[cell + 1] - quantiles[cell]) * (position - cell))


@inline
def _chance_at(thresholds: Thresholds, level: float) -> float:
    """That a threshold is at most `level`. A constant one is the same whatever this gives."""
    if thresholds.shape != _TABLE:
        return thresholds.willing * math.pow(min(level, 1.0), 1 / thresholds.parameter)
    quantiles = thresholds.quantiles
    cell = first_beyond(quantiles, integer(1), len(quantiles), level) - 1
    within = (level - quantiles[cell]) / max(quantiles[cell + 1] - quantiles[cell], 1e-300)
    return float(cell + min(max(within, 0.0), 1.0)) / (len(quantiles) - 1)


@inline
def first_need(
    network: Network, thresholds: Thresholds, snapshot_key: np.uint64, node: Index
) -> int:
    """The weight of adopting ties that converts `node`. Nobody adopts without one."""
    x = uniform(snapshot_key, node)
    resisted = network.resisted[node] if len(network.resisted) else 0
    if resisted:  # its threshold is drawn given that it lies above that
        floor = _chance_at(thresholds, resisted / network.totals[node])
        x = min(floor + (1 - floor) * x, _BELOW_ONE)
    delta = _threshold(thresholds, x)
    if len(network.fixed) and network.fixed[node] >= 0:
        delta = network.fixed[node]
    need = delta * network.totals[node]
    never = np.iinfo(network.weights.dtype).max
    if need < never:
        return max(1, math.ceil(need) - resisted)
    return never  # more than all its ties weigh


@inner
def draw_snapshot(
    network: Network, thresholds: Thresholds, snapshot_key: np.uint64, need: Array
) -> None:
    for node in range(len(need)):
        need[node] = first_need(network, thresholds, snapshot_key, node)

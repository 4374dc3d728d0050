"""What the kernels take. This module does not import Numba."""

from enum import IntEnum
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Index = int | np.uint32 | np.uint64  # of a node or an arc

LANES = 16  # coins that are tossed at once
SNAPSHOT_LANES = 32  # snapshots that are played at once


class Network(NamedTuple):
    """Read-only arrays. Node u influences ``targets[offsets[u]:offsets[u + 1]]``."""

    offsets: Array
    targets: Array
    weights: Array  # one an arc, or one for all arcs; its type is that of a snapshot's state
    totals: Array  # by node, what a threshold of 1 weighs: under shares, all the ties into it
    fixed: Array  # by node, its own threshold, or NaN; empty if nobody has one
    values: Array  # by node, in fixed point; empty if all are worth 1
    adopted: Array  # the nodes that are on the new product from the start
    # Under Independent Cascade, out of 2^31: one an arc and LANES more, or LANES alike for all.
    chances: Array
    acceptance: Array  # by node, the chance that it says yes as a seed; empty if all do
    groups: Array  # by node, from 0; empty if there are none
    keenness: Array  # by node, the factor on the hazard of outside reasons; empty if it is 1
    # By node, the weight of the ties that it has resisted, which are then no arcs. It may be empty.
    resisted: Array


class State(NamedTuple):
    """One snapshot, as far as it has been played."""

    need: Array  # by node: the weight that it still lacks; 0 or less once it has adopted
    queue: Array  # the adopters, in order


class Shape(IntEnum):
    """How a uniform number X becomes a threshold."""

    UNIFORM = 0
    SQUARE = 1
    ROOT = 2
    POWER = 3  # X ** parameter
    CONSTANT = 4  # parameter
    TABLE = 5  # interpolated in quantiles
    EXPONENTIAL = 6  # -log(1 - X)


class Thresholds(NamedTuple):
    shape: int
    parameter: float
    quantiles: Array
    willing: float = 1.0  # the share of nodes that have a threshold; the others never follow


class TriggerLaw(NamedTuple):
    """How a node draws the ties that would each convert it."""

    exponent: float = 1.0  # of F(x) = willing * x^exponent
    willing: float = 1.0
    independent: bool = False  # each tie on its own, since thresholds are exponential

    @property
    def only_one(self) -> bool:
        """Whether a node has at most one such tie, as under `linear`."""
        return self.exponent == 1 and not self.independent


class Draws(NamedTuple):
    """Which snapshots: numbers `first` to `first + number - 1` under `key`."""

    thresholds: Thresholds
    key: np.uint64
    first: int
    number: int


class Timeline(NamedTuple):
    """The clock of a launch."""

    deadline: int
    mean_wait: float  # of an exponential time, whose whole periods the convinced let pass
    # The hazard of outside reasons up to each period, from 0. A sample takes one row, if any.
    hazards: Array


class Stream(IntEnum):
    """Independent sources of randomness under one `rng`. Changing a value changes results."""

    SELECTION = 1
    EVALUATION = 2
    RANDOM_SEEDS = 3
    SEARCH = 4
    RIS = 5
    RIS_CHECK = 6
    CERTIFY_BEST = 7
    CERTIFY_SEEDS = 8
    HEDGE = 9
    REPLAYS = 11
    RANDOM_ORDERS = 12
    FRIENDS = 13
    COMPONENTS = 14
    FAIR = 15


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def new_state(network: Network) -> State:
    nodes = len(network.totals)
    return State(np.empty(nodes, network.weights.dtype), np.empty(nodes + 1, np.uint32))


@lru_cache
def stream_key(rng: int, stream: Stream, number: int = 0) -> np.uint64:
    keys = np.random.SeedSequence([int(stream), rng]).generate_state(number + 1, np.uint64)
    key: np.uint64 = keys[number]
    return key

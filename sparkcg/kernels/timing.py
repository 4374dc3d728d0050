"""When people act. As their thresholds are, these are pure functions of a sample's key."""

import math

import numpy as np

from sparkcg.kernels.compile import inline, integer
from sparkcg.kernels.data import Array, Index, Timeline
from sparkcg.kernels.thresholds import first_beyond, uniform

NEVER = 2**16 - 1  # as a period

# Any bits that turn a key into unrelated ones.
_FOR_REACTING = np.uint64(0x8CB92BA72F3D8DD7)
_FOR_OUTSIDE = np.uint64(0xA0761D6478BD642F)
_FOR_PRODUCT = np.uint64(0xE7037ED1A0B428DB)


@inline
def delay(timeline: Timeline, key: np.uint64, node: Index) -> int:
    """The periods from the one in which the node's threshold is met to that in which it adopts."""
    if timeline.mean_wait == 0:
        return 1
    wait = -math.log(1 - uniform(key ^ _FOR_REACTING, node)) * timeline.mean_wait
    return 1 + int(min(wait, float(timeline.deadline)))


@inline
def product_of(timeline: Timeline, key: np.uint64) -> int:
    """The row of `hazards` that this sample takes."""
    return int(uniform(key ^ _FOR_PRODUCT, 0) * len(timeline.hazards))


@inline
def outside_period(
    timeline: Timeline, product: int, keenness: Array, key: np.uint64, node: Index
) -> int:
    """When the node would adopt for outside reasons, or NEVER."""
    own = keenness[node] if len(keenness) else 1.0
    by_deadline = own * timeline.hazards[product, timeline.deadline]
    x = uniform(key ^ _FOR_OUTSIDE, node)
    if x >= by_deadline:  # a hazard is never below its chance, so most need no logarithm
        return NEVER
    luck = -math.log1p(-x)
    if luck >= by_deadline:
        return NEVER
    return first_beyond(timeline.hazards[product], integer(1), timeline.deadline + 1, luck / own)

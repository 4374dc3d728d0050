"""Random choices outside the kernels, which are the same in every version of NumPy."""

import math

import numpy as np

from sparkcg.errors import logger_for
from sparkcg.kernels.data import Array, Stream, stream_key
from sparkcg.support.checks import whole_number

log = logger_for(__name__)

Rng = int | np.random.Generator | None

_DRAWN_BELOW = 2**32  # short enough to type, and exact in any reader of JSON


def as_integer_seed(rng: object) -> int:
    """For None or one of NumPy's generators, an integer is drawn, which results then record."""
    if isinstance(rng, np.random.RandomState):
        drawn = rng.randint(_DRAWN_BELOW, dtype=np.int64)
    elif rng is None or isinstance(
        rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence
    ):
        drawn = np.random.default_rng(rng).integers(_DRAWN_BELOW)
    else:
        return whole_number("rng", rng, least=0, most=math.inf)
    log.info("To repeat this run, give rng=%d.", drawn)
    return int(drawn)


class RandomStream:
    """It uses only a bit generator's raw output, since NumPy may change how it shuffles."""

    def __init__(self, rng: int, stream: Stream, number: int = 0) -> None:
        self._bits = np.random.PCG64([int(stream_key(rng, stream)), number])

    def below(self, bound: int) -> int:
        return int(self._bits.random_raw()) % bound

    def coin(self) -> bool:
        return self.below(2) == 1

    def key(self) -> np.uint64:
        """For a kernel's own stream."""
        return np.uint64(self._bits.random_raw())

    def uniforms(self, count: int) -> Array:
        """In [0, 1)."""
        return (self._bits.random_raw(count) >> np.uint64(11)) * 2.0**-53

    def distinct_below(self, bound: int, count: int) -> Array:
        """In random order. Few of many take no time in proportion to the `bound`."""
        if 4 * count > bound:
            return self.permutation(bound)[:count]
        found = np.empty(0, np.uint64)
        while len(found) < count:
            found = np.append(found, self._bits.random_raw(2 * count) % np.uint64(bound))
            _, firsts = np.unique(found, return_index=True)
            found = found[np.sort(firsts)]
        return found[:count].astype(np.int64)

    def permutation(self, length: int) -> Array:
        return np.argsort(self._bits.random_raw(length), kind="stable")

    def shuffled(self, items: Array | list[int]) -> Array:
        shuffled: Array = np.asarray(items, np.int64)[self.permutation(len(items))]
        return shuffled

    def rank(self, bound: int) -> int:
        """Log-uniform below `bound`: mostly near 0, but any can come up."""
        uniform = self.below(2**30) / 2**30
        return int((bound + 1) ** uniform) - 1

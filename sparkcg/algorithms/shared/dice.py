"""Random choices of a search on the driver."""

import numpy as np

from sparkcg.kernels.data import Array, Stream, stream_key


class Dice:
    def __init__(self, rng: int, stream: Stream, number: int = 0) -> None:
        # Only a bit generator's raw output is the same in every version of NumPy.
        self._bits = np.random.PCG64([int(stream_key(rng, stream)), number])

    def below(self, bound: int) -> int:
        return int(self._bits.random_raw()) % bound

    def key(self) -> np.uint64:
        return np.uint64(self._bits.random_raw())

    def shuffled(self, items: Array) -> Array:
        return items[np.argsort(self._bits.random_raw(len(items)))]

    def rank(self, bound: int) -> int:
        """Log-uniform below `bound`: mostly near 0, but any can come up."""
        return int((bound + 1) ** (self.below(2**30) / 2**30)) - 1

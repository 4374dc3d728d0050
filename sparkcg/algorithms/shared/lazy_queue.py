"""Algorithm 2's priority queue, fed in batches."""

from __future__ import annotations

import numpy as np

from sparkcg.kernels.data import Array

_LAST = np.array([complex(np.inf, 0)])


class LazyQueue:
    """Nodes by their last known gain, which is *current* if it was found in this round.

    An entry is the complex number -gain + node * i. NumPy orders those by the real part and then
    the imaginary one, which puts the largest gain first and gives ties to the smaller id.
    """

    def __init__(self, gains: Array, prices: Array) -> None:
        """Both are by node, and the order is by gain over price. `gains` is kept up to date."""
        self.gains, self._prices = gains.copy(), prices
        self._stale = np.empty(0, complex)  # sorted
        self._current: list[Array] = []
        self._best = _LAST

    def __bool__(self) -> bool:
        return bool(len(self._stale) or self._current)

    def fill(self, nodes: Array, *, current: bool) -> None:
        if current:
            self._make_current(nodes, self.gains[nodes])
        else:
            self._stale = np.sort(self._entries(nodes, self.gains[nodes]))

    def keep(self, wanted: Array) -> None:
        """Between rounds, drop the nodes that are not `wanted`."""
        self._stale = self._stale[wanted[self._stale.imag.astype(np.int64)]]

    def top_is_current(self) -> bool:
        return not len(self._stale) or bool(self._best < self._stale[0])

    def stale_top(self, most: int) -> Array:
        """The first nodes, as far as they stand before every current one."""
        ahead = int(np.searchsorted(self._stale, self._best)[0])
        return self._stale[: min(most, ahead)].imag.astype(np.int64)

    def update(self, gains: Array) -> None:
        """Apply new gains of the first nodes one at a time, until the top is current.

        The rest are dropped. A snapshot is not submodular on its own, so applying them too would
        make the answer depend on the size of a batch.
        """
        old = self._stale[: len(gains)]
        nodes = old.imag.astype(np.int64)
        best_before = np.minimum.accumulate(np.append(self._best, self._entries(nodes, gains)))
        asked = int(np.count_nonzero(old < best_before[:-1]))
        self._stale = self._stale[asked:]
        self._make_current(nodes[:asked], gains[:asked])

    def pop(self) -> tuple[int, int]:
        """Remove the top node and give it with its gain. All other gains become stale."""
        best, others = np.split(np.sort(np.concatenate(self._current)), [1])
        self._stale = np.insert(self._stale, np.searchsorted(self._stale, others), others)
        self._current, self._best = [], _LAST
        node = int(best[0].imag)
        return node, int(self.gains[node])

    def _entries(self, nodes: Array, gains: Array) -> Array:
        entries: Array = -gains / self._prices[nodes] + nodes * 1j
        return entries

    def _make_current(self, nodes: Array, gains: Array) -> None:
        self.gains[nodes] = gains
        self._current.append(self._entries(nodes, gains))
        self._best = np.append(self._best, self._current[-1]).min(keepdims=True)

"""Algorithm 2's priority queue, fed in batches."""

import numpy as np

from sparkcg.kernels.data import Array
from sparkcg.kernels.heap import Heap, peek, rescore, settle

_NEVER_AGAIN = -1.0  # the score of a node that no longer fits the limits


class LazyQueue:
    """Nodes by last known gain over price. A gain is *current* if it was found in this round."""

    def __init__(self, nodes: Array, gains: Array, prices: Array, *, current: bool) -> None:
        """`gains` and `prices` are by node, and `gains` is kept up to date."""
        self.gains = gains
        self._prices = prices
        self._round = 0 if current else 1  # the given gains count as those of round 0
        scores = gains[nodes] / prices[nodes]
        self._heap = Heap(nodes, scores, np.zeros(len(gains), np.uint32))
        settle(self._heap, len(nodes) // 2)

    @property
    def is_empty(self) -> bool:
        return len(self._heap.nodes) == 0 or bool(self._heap.scores[0] == _NEVER_AGAIN)

    def top_is_current(self) -> bool:
        return bool(self._heap.scored_in[self._heap.nodes[0]] == self._round)

    def stale_top(self, most: int) -> Array:
        """The first nodes, as far as they stand before every current one."""
        found = np.empty(min(most, len(self._heap.nodes)), np.uint32)
        return found[: peek(self._heap, self._round, found)]

    def update(self, nodes: Array, gains: Array, fits: Array) -> None:
        """Apply new gains of the first nodes one at a time, until the top is current.

        The rest are dropped. A snapshot is not submodular on its own, so applying them too would
        make the answer depend on the size of a batch. A node that no longer fits sinks for good.
        """
        scores = np.where(fits, gains / self._prices[nodes], _NEVER_AGAIN)
        applied = rescore(self._heap, self._round, scores)
        self.gains[nodes[:applied]] = gains[:applied]

    def pop(self) -> tuple[int, int]:
        """Remove the top node and give it with its gain. All other gains become stale."""
        nodes, scores, scored_in = self._heap
        top = int(nodes[0])
        nodes[0] = nodes[-1]
        scores[0] = scores[-1]
        self._heap = Heap(nodes[:-1], scores[:-1], scored_in)
        settle(self._heap, 1)
        self._round += 1
        return top, int(self.gains[top])

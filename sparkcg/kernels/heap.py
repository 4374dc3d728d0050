"""A binary heap of nodes: the highest score first, and among equals the smaller node.

It is the queue of lazy greedy. Each score remembers the round that it is from, so that `peek` and
`rescore` can stop at the first node whose score is current.
"""

from typing import NamedTuple

from sparkcg.kernels.compile import inline, integer, kernel
from sparkcg.kernels.data import Array


class Heap(NamedTuple):
    nodes: Array  # by place
    scores: Array  # by place
    scored_in: Array  # by node: the round that its score is from


@inline
def _is_before(heap: Heap, one: int, other: int) -> bool:
    if heap.scores[one] == heap.scores[other]:
        return bool(heap.nodes[one] < heap.nodes[other])
    return bool(heap.scores[one] > heap.scores[other])


@inline
def _raise_if_better(heap: Heap, child: int, parent: int) -> bool:
    nodes, scores, _ = heap
    better = _is_before(heap, child, parent)
    if better:
        nodes[child], nodes[parent] = nodes[parent], nodes[child]
        scores[child], scores[parent] = scores[parent], scores[child]
    return better


@inline
def sink(heap: Heap, place: int, size: int) -> None:
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _is_before(heap, child + 1, child):
            child += 1
        if not _raise_if_better(heap, child, place):
            return
        place = child


@kernel
def settle(heap: Heap, places: int) -> None:
    """Restore the order after the first `places` have changed."""
    for place in range(places - 1, -1, -1):
        sink(heap, place, len(heap.nodes))


@kernel
def peek(heap: Heap, this_round: int, found: Array) -> int:
    """Copy the first nodes to `found`, up to one with a current score. Returns how many."""
    size = len(heap.nodes)
    count = 0
    while count < min(size, len(found)) and heap.scored_in[heap.nodes[0]] != this_round:
        found[count] = heap.nodes[0]
        count += 1
        _raise_if_better(heap, integer(0), size - count)  # swaps it to the end, as in heapsort
        sink(heap, integer(0), size - count)
    for place in range(size - count, size):
        while place and _raise_if_better(heap, place, (place - 1) // 2):
            place = (place - 1) // 2
    return count


@kernel
def rescore(heap: Heap, this_round: int, scores: Array) -> int:
    """Give the top node the next score, until the top's score is current. Returns how many."""
    count = 0
    while count < len(scores) and heap.scored_in[heap.nodes[0]] != this_round:
        heap.scores[0] = scores[count]
        heap.scored_in[heap.nodes[0]] = this_round
        sink(heap, integer(0), len(heap.nodes))
        count += 1
    return count

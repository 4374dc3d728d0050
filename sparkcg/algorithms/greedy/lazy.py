"""Lazy greedy (CELF), as in Algorithm 2 of Zhang and Zhang, on any samples.

If the spread is submodular, a node's gain can only fall as seeds are added. So nodes wait in a
queue by their last known gain over their price, and a round works out new gains only for those at
the top. It ends when the top node's gain is from this round, as nobody below can then do better.
Under other models the same rule is only a heuristic. A gain is a sum over the samples, not a mean.

Each request for gains has an overhead, which on Spark is a whole job, and work is measured in such
overheads. So gains are asked for in batches, whose size changes the time and never the answer.
"""

import math

import numpy as np

from sparkcg.algorithms.greedy.lazy_queue import LazyQueue
from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.kernels.data import Array
from sparkcg.samples.base import Samples, Seeded, as_array, by_node

# A round's first batch may do as much work as the overhead of one request, and each next batch
# this many times as much. So a long round takes few requests, and a short one wastes little.
BATCH_GROWTH = 4
# Candidates whose gains add up to more than a tenth of the graph mostly start the same giant
# cascade. A batch plays it only once, so the next may as well be this many times as large.
SHARED_FROM = 0.1
SHARED_GROWTH = 8


def lazy_rounds(
    samples: Samples, run: GreedyRun, first_gains: Array | None = None, pool: Array | None = None
) -> Rounds:
    """`first_gains` are by node, if they are known. A `pool` stands for the candidates."""
    state = samples.seeded(run.seeds)
    candidates = run.candidates() if pool is None else pool
    is_resumed = first_gains is None and len(run.found.queue) > 0
    if not is_resumed:
        if first_gains is None:
            found = state.gains(candidates, "Greedy++, all first gains", "Scoring every node")
            first_gains = by_node(found, candidates, len(run.prices))
        run.found.queue = run.capped_at_goal(first_gains.copy())
    queue = LazyQueue(as_array(candidates), run.found.queue, run.prices, current=not is_resumed)
    while True:
        _refresh_top(queue, samples, state, run)
        if queue.is_empty:
            return
        node, gain = queue.pop()
        yield [node], [gain]
        state.add([node])


def _refresh_top(queue: LazyQueue, samples: Samples, state: Seeded, run: GreedyRun) -> None:
    """Work out new gains from the top down, until the top node's is current."""
    allowed_work = 1.0
    fewest = 0
    likely_largest_gain = math.inf
    while not queue.is_empty and not queue.top_is_current():
        nodes = _next_batch(queue, samples, allowed_work, fewest, likely_largest_gain)
        fits = run.fits(nodes)
        gains = queue.gains[nodes]
        if fits.any():
            why = f"Greedy++, seed {len(run.seeds) + 1}, {fits.sum():,} candidates"
            gains[fits] = run.capped_at_goal(state.gains(nodes[fits], why))
        queue.update(nodes, gains, fits)  # those that do not fit the limits leave the queue
        allowed_work *= BATCH_GROWTH
        fewest += len(nodes)
        if samples.mean(gains.sum()) > SHARED_FROM * len(run.prices):
            fewest = SHARED_GROWTH * len(nodes)
        likely_largest_gain = 2 * gains.mean()


def _next_batch(
    queue: LazyQueue,
    samples: Samples,
    allowed_work: float,
    fewest: int,
    likely_largest_gain: float,
) -> Array:
    """The top nodes that take about `allowed_work`, and in any case more than `fewest`.

    Since batches at least double, a poor guess at the work costs few requests.
    """

    def work_of(nodes: Array) -> Array:
        # A gain takes work in proportion to its size. The old gain is the best guess at that,
        # unless the last batch showed that gains have collapsed.
        return samples.work(np.minimum(queue.gains[nodes], likely_largest_gain))

    # Nodes further down take less work than the top one, so look twice as far as its work allows.
    top_work = work_of(queue.stale_top(1))[0]
    nodes = queue.stale_top(1 + fewest + int(2 * allowed_work / top_work))
    affordable = int(work_of(nodes).cumsum().searchsorted(allowed_work))
    return nodes[: 1 + max(fewest, affordable)]

"""The rounds of the paper's Algorithm 2, on any samples."""

import numpy as np

from sparkcg.algorithms.shared.lazy_queue import LazyQueue
from sparkcg.algorithms.shared.rounds import Pass
from sparkcg.samples.base import Samples, as_array, as_index

BATCH_GROWTH = 4


def lazy_rounds(samples: Samples, run: Pass) -> None:
    candidates, resumed = run.open_nodes(), len(run.last_gains) > 0
    if not resumed:
        # Every gain starts at infinity, so the first round evaluates every candidate.
        run.last_gains = np.zeros(len(run.prices), np.int64)
        run.last_gains[as_index(candidates)] = run.useful(
            samples.gains(
                run.seeds, candidates, "Greedy++, every node's first gain", "Scoring every node"
            )
        )
    queue = LazyQueue(as_array(candidates), run.last_gains, run.prices, current=not resumed)
    while not run.full:
        _refresh_top(queue, samples, run)
        if not (queue and run.take(*queue.pop())):
            return


def _refresh_top(queue: LazyQueue, samples: Samples, run: Pass) -> None:
    """Ask for batches that are worth a job, and for more each time."""
    allowed, asked, ceiling = 1.0, 0, np.inf
    while queue and not queue.top_is_current():
        # A node costs about its old gain, unless the last batch showed that gains have collapsed.
        top_work = samples.work(np.minimum(queue.gains[queue.stale_top(1)], ceiling))[0]
        nodes = queue.stale_top(1 + asked + int(2 * allowed / top_work))
        work = samples.work(np.minimum(queue.gains[nodes], ceiling)).cumsum()
        nodes = nodes[: 1 + max(asked, int(work.searchsorted(allowed)))]
        gains, wanted = queue.gains[nodes], run.affords(nodes)
        if wanted.any():
            why = f"Greedy++, seed {len(run.seeds) + 1}, {wanted.sum():,} candidates"
            gains[wanted] = run.useful(samples.gains(run.seeds, nodes[wanted], why))
        queue.update(nodes, gains, wanted)
        allowed, asked, ceiling = BATCH_GROWTH * allowed, asked + len(nodes), 2 * gains.mean()

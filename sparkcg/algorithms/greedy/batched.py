"""Rounds that add many seeds at once, so that their number grows only with log k.

A round asks two questions. The first is what every candidate would add. The second is what the
best of them add *in turn*, each on top of those before it. Those are kept who then still add about
as much as the best of the rest could. The others overlap with better ones, and wait.
"""

import math

import numpy as np

from sparkcg.algorithms.greedy.run import GreedyRun, Rounds
from sparkcg.kernels.data import Array
from sparkcg.samples.base import Objective, Seeded, as_array
from sparkcg.support.ranking import highest

TOLERANCE = 0.02  # by which a kept seed may fall short of the best of the rest
FIRST_BATCH = 32
LARGEST_PART = 1 / 12  # of all the seeds in a batch, if gains can grow
REFRESHED = 8  # times the batch


def batched_rounds(
    objective: Objective,
    run: GreedyRun,
    first_gains: Array | None = None,
    pool: Array | None = None,
    *,
    gains_can_grow: bool = False,
    growth: float = 1,
    hint: Array | None = None,
    least_score: float = -np.inf,
) -> Rounds:
    """A batch is `growth` times the seeds so far. Among equals, the higher `hint` goes first.

    `first_gains` and `pool` are those of `lazy_rounds`. It ends when nobody has the `least_score`.
    """
    state = objective.seeded(run.seeds)
    nodes = as_array(run.candidates() if pool is None else pool)
    if hint is not None:
        nodes = nodes[np.argsort(-hint[nodes], kind="stable")]
    gains = state.gains(nodes, "Greedy, first gains") if first_gains is None else first_gains[nodes]
    are_stale = False
    while (fits := run.fits(nodes)).any():
        nodes = nodes[fits]
        gains = gains[fits]
        why = f"Greedy, after {len(run.seeds):,} seeds"
        size = min(max(round(growth * max(FIRST_BATCH, len(run.seeds))), 1), run.places_left)
        if gains_can_grow:  # seeds who only work together are found in different rounds
            size = min(size, max(1, math.ceil(LARGEST_PART * (len(run.seeds) + run.places_left))))
        if are_stale and gains_can_grow:
            gains = state.gains(nodes, why)
        elif are_stale:
            _refresh_top(state, nodes, gains, run.prices[nodes], size + 1, why)
        are_stale = True
        scores = run.capped_at_goal(gains) / run.prices[nodes]
        ranking = _best_first(scores, size + 1)
        best = ranking[:size][scores[ranking[:size]] >= least_score]
        if not len(best):
            return
        fit = np.flatnonzero(run.fit_in_turn(nodes[best]))
        best = best[fit]
        bar = max(least_score, scores[ranking[fit[-1] + 1 :]].max(initial=0))
        # Who takes a seat that others wanted must beat them too, or have lost nothing.
        passed_over = scores[np.delete(ranking, fit)].max(initial=0)
        bars = np.maximum(bar, np.minimum(scores[best], passed_over))

        in_turn = run.capped_at_goal(state.gains_in_turn(nodes[best], why))
        scores = in_turn / run.prices[nodes[best]]
        is_kept = scores >= (1 - TOLERANCE) * bars
        is_kept[0] = True
        kept = np.flatnonzero(is_kept)[np.argsort(-scores[is_kept], kind="stable")]
        yield nodes[best[kept]].tolist(), in_turn[kept].tolist()
        state.add(nodes[best[kept]])
        nodes = np.delete(nodes, best[kept])
        gains = np.delete(gains, best[kept])


def _refresh_top(
    state: Seeded, nodes: Array, gains: Array, prices: Array, count: int, why: str
) -> None:
    """Work out enough `gains` anew for the best `count` to be current, in two questions at most."""
    scores = gains / prices
    top = _best_first(scores, REFRESHED * count)
    gains[top] = state.gains(nodes[top], why)
    bar = np.sort(gains[top] / prices[top])[-count:][0]
    scores[top] = 0
    if len(others := np.flatnonzero(scores > bar)):
        gains[others] = state.gains(nodes[others], why)


def _best_first(scores: Array, count: int) -> Array:
    """The places of so many of the highest scores. Among equals, the earlier goes first."""
    places = highest(scores, count)
    return places[np.argsort(-scores[places], kind="stable")]

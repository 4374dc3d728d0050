"""Greedy, the paper's Algorithm 1: every candidate in every round, on fresh simulations."""

import numpy as np

from sparkcg import progress
from sparkcg.algorithms.game import Game, Picks

DEFAULT_SIMULATIONS = 10_000


def greedy(game: Game, k: int, simulations: int) -> Picks:
    count = game.samples(simulations)
    candidates = np.arange(game.graph.info.nodes)
    seeds: list[int] = []
    gains: list[float] = []
    for round_number in range(k):
        progress.report("Selecting seeds", round_number, k)
        totals = game.gains(
            seeds,
            candidates,
            range(round_number * count, (round_number + 1) * count),
            keep=False,
            description=f"Greedy, seed {round_number + 1}",
            on_progress=lambda done: progress.report("Selecting seeds", len(seeds) + done, k),
        )
        best = int(np.argmax(totals))
        seeds.append(int(candidates[best]))
        gains.append(int(totals[best]) / count)
        candidates = np.delete(candidates, best)
    return Picks(seeds, gains, count)

"""Greedy, the paper's Algorithm 1: every candidate in every round, on fresh simulations."""

import numpy as np

from sparkcg import progress
from sparkcg.algorithms.game import Game, Picks
from sparkcg.checkpoint import Checkpoint, Rounds

DEFAULT_SIMULATIONS = 10_000


def greedy(game: Game, k: int, simulations: int, checkpoint: Checkpoint) -> Picks:
    count = game.samples(simulations)
    done = checkpoint.rounds("gain")
    while (turn := len(done.seeds)) < k:
        progress.report("Selecting seeds", turn, k)
        candidates = np.setdiff1d(np.arange(game.graph.info.nodes), done.seeds)
        gains = game.snapshots(count, turn=turn).gains(
            done.seeds,
            candidates,
            description=f"Greedy, seed {turn + 1}",
            on_progress=lambda share: progress.report("Selecting seeds", turn + share, k),
        )
        best = int(np.argmax(gains))
        done = Rounds([*done.seeds, int(candidates[best])], [*done.gains, int(gains[best])])
        checkpoint.save("gain", done)
    return Picks(done.seeds[:k], [gain / count for gain in done.gains[:k]], count)

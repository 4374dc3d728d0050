"""Greedy, the paper's Algorithm 1: every candidate in every round, on fresh simulations."""

import numpy as np

from sparkcg import progress
from sparkcg.algorithms.game import Game
from sparkcg.algorithms.rounds import STAGE, Pass
from sparkcg.checkpoint import Rounds

DEFAULT_SIMULATIONS = 10_000


def greedy(game: Game, simulations: int, run: Pass) -> Rounds:
    done = run.resume()
    while len(candidates := np.flatnonzero(run.limits.open_to(done.seeds))):
        turn = len(done.seeds)
        progress.report(STAGE, run.limits.share_used(done.seeds), 1)
        fresh = game.snapshots(simulations, turn=turn)
        gains = fresh.gains(done.seeds, candidates, f"Greedy, seed {turn + 1}")
        best = int(np.argmax(gains / run.prices[candidates]))
        if run.not_worth_buying(done, gains[best]):
            break
        done = run.record(done, int(candidates[best]), int(gains[best]))
    return done

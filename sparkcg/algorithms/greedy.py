"""Greedy, the paper's Algorithm 1: every candidate in every round, on fresh simulations."""

import numpy as np

from sparkcg.algorithms.shared.checkpoint import Rounds
from sparkcg.algorithms.shared.rounds import STAGE, Pass
from sparkcg.samples.game import Game
from sparkcg.support import progress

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

"""Independent chains of swaps, as tasks. After each round, all go on from the best so far."""

import math
from dataclasses import dataclass

import numpy as np

from sparkcg.algorithms.search.table import Aim, Found, Table
from sparkcg.algorithms.shared.dice import Dice
from sparkcg.engines.base import Job
from sparkcg.engines.worker import Worker
from sparkcg.kernels.data import Draws, Stream
from sparkcg.kernels.swaps import Heat
from sparkcg.samples.game import Game
from sparkcg.support import progress

ROUNDS = 3
# By chain: its temperature, in what the median seed adds, and its bias towards appeal.
TEMPERS = [(0.12, 1.0), (0.03, 3.0), (0.14, 0.0), (0.2, 1.5)]
PATIENCE = 10  # sweeps without progress, before a few more seeds are let in


def improved(
    game: Game, draws: Draws, aim: Aim, starts: list[Found], work: float, effort: float
) -> Found:
    """More effort buys both more chains and longer ones. No engine changes their number."""
    chains, best = len(TEMPERS) * math.ceil(math.sqrt(effort)), max(starts)
    for turn in range(ROUNDS * (chains > 0)):
        if _is_done(best, aim):
            break
        progress.report("Local search", turn, ROUNDS)
        task = _Chain(draws, aim, game.rng, effort * work / (ROUNDS * chains))
        parts = [
            (turn * chains + n, best if turn else starts[n % len(starts)]) for n in range(chains)
        ]
        best = max(best, *game.engine.run(Job(task, game.network, parts, "local search")))
    return best


def _is_done(found: Found, aim: Aim) -> bool:
    return found.reached == aim.goal and len(found.seeds) <= aim.enough


@dataclass(frozen=True)
class _Chain:
    draws: Draws
    aim: Aim
    rng: int
    work: float

    def __call__(self, worker: Worker, part: tuple[int, Found]) -> Found:
        number, found = part
        table = Table(worker, self.draws, self.aim, 3 * len(found.seeds) + 20)
        dice, (warmth, bias) = Dice(self.rng, Stream.SEARCH, number), TEMPERS[number % len(TEMPERS)]
        best, idle, typical = found, 0, 0.0
        most_seeds = 3 * len(found.seeds) + 16
        while table.work < self.work and not (worker.stop[0] or _is_done(best, self.aim)):
            seeds = dice.shuffled(np.array(found.seeds, np.int64))
            if idle >= PATIENCE and found.reached == self.aim.goal and len(seeds) < most_seeds:
                # Coming last, they stay while the others are tried for being spare.
                seeds = dice.shuffled(np.array(best.seeds, np.int64)) if dice.below(2) else seeds
                extra = table.ranking[
                    [dice.rank(len(table.ranking)) for _ in range(1 + dice.below(3))]
                ]
                seeds, idle = np.append(seeds, np.setdiff1d(extra, seeds)), 0
            cooled = warmth * 0.2 ** (table.work / self.work)
            price = 0.1 * float(table.costs[seeds].mean())
            heat = Heat(cooled * max(typical, self.draws.number), bias, price, dice.key())
            found, losses = table.swept(seeds, self.work - table.work, heat)
            typical = float(np.sort(losses)[len(losses) // 2]) if len(losses) else 0
            idle = 0 if found[:2] > best[:2] else idle + 1
            best = found if found[:3] >= best[:3] else best
        return best

"""Seeds beside Degree's, which cost next to nothing to find, on simulations that picked neither.

Greedy can collapse where the spread is not submodular, and any method can pick noise. `auto` and
its methods then take Degree's seeds. The paper's algorithms keep theirs, and get a warning.
"""

import math
from dataclasses import replace

import numpy as np

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.errors import counted, logger_for
from sparkcg.games.base import MOST_SNAPSHOTS
from sparkcg.games.network import FEWEST_SIMULATIONS, SIMULATED_SIZE, NetworkGame
from sparkcg.limits import Limits, exact_sum
from sparkcg.results import Spread, reaches
from sparkcg.run.problem import NetworkProblem

log = logger_for(__name__)

FIRST_LOOK = 4, 128  # the fewest and the most simulations
FIRST_LOOK_SIZE = 3 * 10**7  # within those, the nodes and arcs that they visit
GROWTH = 8
CLEARLY = 2  # standard errors
_UNSEEN = 2**40  # the number of the first simulation, which no evaluation comes near
_ADVICE = "The spread is not submodular here, so use --algorithm auto."


def degree_seeds(game: NetworkGame, limits: Limits) -> list[int]:
    degrees = game.degrees()
    if limits.has_knapsack:  # then any number may be passed over
        return limits.first_that_fit(np.argsort(-degrees, kind="stable"))
    leaders = limits.leaders(degrees, limits.most_seeds)
    return limits.first_that_fit(leaders[np.argsort(-degrees[leaders], kind="stable")])


def at_least_degree(picks: Picks, algorithm: Algorithm, problem: NetworkProblem) -> Picks:
    """Degree's seeds if they are clearly better. While they seem so, it takes a longer look."""
    game = problem.game
    rivals = degree_seeds(game, problem.limits)
    share = np.clip(game.unseeded_share + sum(picks.gains) / game.total_value, 1e-9, 1)
    count = int(np.clip(FIRST_LOOK_SIZE / (share * game.size), *FIRST_LOOK))
    while set(rivals) != set(picks.nodes):
        numbers = range(_UNSEEN, _UNSEEN + (count if game.random else 1))
        theirs = game.trials(rivals, numbers)
        leads = theirs - game.trials(picks.nodes, numbers)
        error = leads.std() / math.sqrt(max(1, len(leads) - 1))
        if leads.mean() <= error:
            break
        # A cascade that no simulation has seen may still have a chance of 3 / count.
        unseen = 3 / count * (game.total_value - theirs.mean())
        visited = max(share, theirs.mean() / game.total_value) * game.size
        most = int(np.clip(SIMULATED_SIZE / visited, FEWEST_SIMULATIONS, MOST_SNAPSHOTS))
        is_last_look = count >= most or not game.random
        if leads.mean() > CLEARLY * error + (0 if is_last_look else unseen):
            log.info("The highest degrees beat the seeds of %s, and replace them.", algorithm.name)
            return replace(picks, nodes=rivals, gains=[])
        if is_last_look:
            break
        count = min(GROWTH * count, most)
    return picks


def cheaper_by_degree(problem: NetworkProblem, seeds: list[int], simulations: int) -> list[int]:
    """Degree's seeds for the goal, or none if they cost as much as `seeds`."""
    limits = problem.limits
    assert limits.goal is not None
    rivals = degree_seeds(problem.game, limits)
    cost = limits.prices[seeds].sum()
    cheaper = rivals[: int(limits.prices[rivals].cumsum().searchsorted(cost * (1 - 1e-9)))]
    for count, spread in enumerate(problem.game.spreads(cheaper, simulations, every=True)):
        if reaches(spread, limits.goal):
            return cheaper[:count]
    return []


def warn_if_degree_wins(
    algorithm: Algorithm, problem: NetworkProblem, seeds: list[int], spread: Spread
) -> None:
    """`spread` is that of the algorithm's `seeds`. Degree's are run on the same simulations."""
    game = problem.game
    limits = problem.limits
    if game.submodular or algorithm.is_baseline or algorithm.is_checked:
        return
    if limits.goal is None:
        rival = game.spreads(degree_seeds(game, limits), spread.simulations)[-1]
        if rival.mean > spread.mean:
            figures = f"{spread.mean:,.2f}, but the highest degrees reach {rival.mean:,.2f}"
            log.warning("The seeds of %s reach %s. %s", algorithm.name, figures, _ADVICE)
    elif rivals := cheaper_by_degree(problem, seeds, spread.simulations):
        figures = (
            f"{_outlay(seeds, limits)}, but the highest degrees take {_outlay(rivals, limits)}"
        )
        log.warning("For the goal, %s takes %s. %s", algorithm.name, figures, _ADVICE)


def _outlay(seeds: list[int], limits: Limits) -> str:
    if limits.prices_differ:
        return f"a cost of {float(exact_sum(limits.prices[seeds])):,.12g}"
    return counted(len(seeds), "seed")

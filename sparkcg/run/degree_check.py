"""A warning for greedy seeds that even Degree beats.

Where the spread is not submodular, greedy can collapse: it never finds seeds that only work
together, as well-connected ones often do. Degree's seeds cost next to nothing to find.
"""

import numpy as np

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.errors import counted, logger_for
from sparkcg.limits import exact_sum
from sparkcg.results import Spread, reaches
from sparkcg.run.call import Call
from sparkcg.run.problem import NetworkProblem

log = logger_for(__name__)

_ADVICE = "The spread is not submodular here, so use --algorithm auto."


def warn_if_degree_wins(
    call: Call, algorithm: Algorithm, problem: NetworkProblem, seeds: list[int], spread: Spread
) -> None:
    """`spread` is that of the algorithm's `seeds`. Degree's are run on the same simulations."""
    game = problem.game
    limits = problem.limits
    if game.submodular or not algorithm.relies_on_submodularity:
        return
    with call.clock.timing("evaluate"):
        rivals = limits.first_that_fit(np.argsort(-game.degrees(), kind="stable"))

    if limits.goal is None:
        rival_spread = call.spread(game, rivals, spread.simulations)
        if rival_spread.mean > spread.mean:
            figures = f"{spread.mean:,.2f}, but the highest degrees reach {rival_spread.mean:,.2f}"
            log.warning("The seeds of %s reach %s. %s", algorithm.name, figures, _ADVICE)
        return

    def outlay(nodes: list[int]) -> str:
        if limits.prices_differ:
            return f"a cost of {float(exact_sum(limits.prices[nodes])):,.12g}"
        return counted(len(nodes), "seed")

    cost = limits.prices[seeds].sum()
    cheaper = rivals[: int(limits.prices[rivals].cumsum().searchsorted(cost * (1 - 1e-9)))]
    for count, each in enumerate(call.spreads(game, cheaper, spread.simulations, every=True)):
        if reaches(each, limits.goal):
            figures = f"{outlay(seeds)}, but the highest degrees take {outlay(cheaper[:count])}"
            log.warning("For the goal, %s takes %s. %s", algorithm.name, figures, _ADVICE)
            return

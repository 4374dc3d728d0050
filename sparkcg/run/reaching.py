"""`--reach`: an algorithm aims at the goal, and fresh simulations settle the last seed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.catalog import DEFAULT, Algorithm
from sparkcg.algorithms.shared.limits import Basket
from sparkcg.algorithms.shared.problem import Picks, Problem
from sparkcg.errors import InputError, counted
from sparkcg.results import Spread, reaches
from sparkcg.run.call import Call
from sparkcg.samples.adoption import adoption

MARGIN, ATTEMPTS = 0.03, 3  # gains run high, so an algorithm aims beyond the goal


class Settled(NamedTuple):
    picks: Picks
    spread: Spread
    reached: bool


def settled(call: Call, algorithm: Algorithm, problem: Problem, simulations: int | None) -> Settled:
    """The first seeds that reach the goal, or else the best attempt within the limits."""
    game, limits = problem.game, problem.limits
    assert limits.reach is not None
    goal, total = limits.reach, game.campaign.total_value(game.graph.info.nodes)
    capped = limits.k is not None or limits.budget is not None

    def cut(picks: Picks) -> Settled:
        nodes, length = Basket(limits).filled_from(np.array(picks.nodes, np.int64)), 256
        while True:  # a baseline ranks everyone
            spreads = call.spreads(game, nodes[:length], simulations or None, every=True)[0]
            count = next((n for n, each in enumerate(spreads) if reaches(each, goal)), None)
            if count is not None or length >= len(nodes):
                break
            length *= 4
        reached, count = count is not None, len(nodes) if count is None else count
        gains = picks.gains
        if nodes[:count] != picks.nodes[: min(count, len(gains))]:
            gains = np.diff([each.mean for each in spreads]).tolist()
        return Settled(
            replace(picks, nodes=nodes[:count], gains=gains[:count]), spreads[count], reached
        )

    aim = goal * (1 + MARGIN) if game.random and not limits.costs_matter else goal
    for _ in range(ATTEMPTS):
        aimed = replace(problem, limits=replace(limits, reach=min(aim, total)))
        best = cut(call.pick(algorithm, aimed))
        is_full = limits.k == len(best.picks.nodes)
        if best.reached or algorithm.baseline or is_full or not game.random or aim >= total:
            break
        aim += max(2 * (goal - best.spread.mean), MARGIN * goal / 2)
        problem = replace(problem, settings=replace(problem.settings, checkpoint=None))
    if best.reached or algorithm.baseline:
        return best

    # Samples miss the few who seldom adopt, and lazy gains miss those who only help together.
    with call.clock.timing("evaluate"):
        chances = adoption(game.fresh(best.spread.simulations), best.picks.nodes).probability
    order = np.argsort((chances - 1) / limits.costs, kind="stable")
    rest = order[~np.isin(order, best.picks.nodes)].tolist()
    best = cut(replace(best.picks, nodes=[*best.picks.nodes, *rest]))
    if capped and not best.reached:
        able = algorithm if limits.budget is None or "budget" in algorithm.options else DEFAULT
        settings = replace(problem.settings, checkpoint=None)
        furthest = call.pick(able, Problem(game, replace(limits, reach=None), settings))
        other = cut(replace(furthest, guarantee=best.picks.guarantee))
        best = max(best, other, key=lambda each: each.spread.mean)
    return best


def shortfall(found: Settled, algorithm: Algorithm, problem: Problem) -> InputError:
    limits, game = problem.limits, problem.game
    caps = {"-k": limits.k, "--budget": limits.budget}
    within = " and ".join(f"{flag} {cap:g}" for flag, cap in caps.items() if cap is not None)
    share = found.spread.mean / game.campaign.total_value(game.graph.info.nodes)
    return InputError(
        f"A spread of {limits.reach:,.12g} is out of reach under {game.model.name} "
        f"{f'within {within}' if within else 'with these candidates'}: {algorithm.name} gets to "
        f"{found.spread.mean:,.2f} ({share:.1%} of everyone) with "
        f"{counted(len(found.picks.nodes), 'seed')}. Lower --reach, or allow more."
    )

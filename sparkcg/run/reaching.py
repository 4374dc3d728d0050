"""`--reach`: the fewest or cheapest seeds whose spread reaches a goal.

An algorithm judges its seeds on the samples that it picked them on, where they look better than
they are. So the fresh simulations that give the spread decide how many of its seeds are needed.
If all of them fall short there, three remedies follow, in this order:

1. The algorithm runs again with a higher goal.
2. Those who adopt least often are added to its seeds.
3. The algorithm forgets the goal, and gets as far as the other limits allow.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.errors import InputError, counted
from sparkcg.results import Spread, reaches
from sparkcg.run.beside_degree import cheaper_by_degree
from sparkcg.run.call import Call
from sparkcg.run.problem import NetworkProblem

MARGIN = 0.03  # by which an algorithm's goal lies above the user's; its gains run about so high
ATTEMPTS = 3

# A baseline ranks everyone, so its seeds are judged in ever longer stretches from the top.
_FIRST_STRETCH = 256
_STRETCH_GROWTH = 4


class Attempt(NamedTuple):
    picks: Picks
    spreads: list[Spread]  # of its first 0, 1, 2, ... seeds, on fresh simulations
    has_reached: bool

    @property
    def spread(self) -> Spread:
        return self.spreads[-1]


@dataclass(frozen=True)
class Reaching:
    call: Call
    problem: NetworkProblem
    simulations: int | None

    @property
    def goal(self) -> float:
        assert self.problem.limits.goal is not None
        return self.problem.limits.goal

    def best_attempt(self, algorithm: Algorithm) -> Attempt:
        """The first seeds that reach the goal, or else the nearest miss within the limits."""
        attempt = self._own_attempt(algorithm)
        if not algorithm.is_checked or not attempt.has_reached:
            return attempt
        with self.call.clock.timing("evaluate"):
            rivals = cheaper_by_degree(
                self.problem, attempt.picks.nodes, attempt.spread.simulations
            )
        if not rivals:
            return attempt
        by_degree = self.cut_at_goal(replace(attempt.picks, nodes=rivals, gains=[]))
        return by_degree if by_degree.has_reached else attempt

    def _own_attempt(self, algorithm: Algorithm) -> Attempt:
        attempt = self._with_rising_goals(algorithm)
        if attempt.has_reached or algorithm.is_baseline:
            return attempt
        attempt = self._with_holdouts(attempt)
        if attempt.has_reached or not self.problem.limits.capacities:
            return attempt
        furthest = replace(self._furthest(algorithm), guarantee=attempt.picks.guarantee)
        return max(attempt, self.cut_at_goal(furthest), key=lambda each: each.spread.mean)

    def cut_at_goal(self, picks: Picks) -> Attempt:
        """Keep the seeds that fit the limits, up to the first with whom the goal is reached."""
        seeds = self.problem.limits.first_that_fit(picks.nodes)
        spreads = self._spreads_up_to_goal(seeds)
        seeds = seeds[: len(spreads) - 1]
        gains = picks.gains[: len(seeds)]
        gains_still_hold = len(gains) == len(seeds) and seeds == picks.nodes[: len(seeds)]
        if not gains_still_hold:
            gains = np.diff([spread.mean for spread in spreads]).tolist()
        has_reached = reaches(spreads[-1], self.goal)
        return Attempt(replace(picks, nodes=seeds, gains=gains), spreads, has_reached)

    def shortfall(self, attempt: Attempt, algorithm: Algorithm) -> InputError:
        limits = self.problem.limits
        within = f"within {limits}" if limits.capacities else "with these candidates"
        spread = attempt.spread.mean
        return InputError(
            f"A spread of {self.goal:,.12g} is out of reach under {self.problem.game.model.name} "
            f"{within}: {algorithm.name} gets to {spread:,.2f} "
            f"({spread / self.problem.game.total_value:.1%} of everyone) with "
            f"{counted(len(attempt.picks.nodes), 'seed')}. Lower --reach, or allow more."
        )

    def _with_rising_goals(self, algorithm: Algorithm) -> Attempt:
        problem = self.problem
        game = problem.game
        limits = problem.limits
        own_goal = self.goal
        # Cutting off the last seeds undoes a margin, but not if they were picked by their cost.
        if game.random and not limits.prices_differ:
            own_goal *= 1 + MARGIN
        most_seeds = limits.without_knapsacks().most_seeds
        for _ in range(ATTEMPTS):
            raised = replace(limits, goal=min(own_goal, game.total_value))
            attempt = self.cut_at_goal(self.call.pick(algorithm, replace(problem, limits=raised)))
            could_go_further = own_goal < game.total_value and len(attempt.picks.nodes) < most_seeds
            depends_on_samples = game.random and not algorithm.is_baseline
            if attempt.has_reached or not (could_go_further and depends_on_samples):
                break
            missing = self.goal - attempt.spread.mean
            own_goal += max(2 * missing, MARGIN * self.goal / 2)
            problem = _without_checkpoint(problem)
        return attempt

    def _with_holdouts(self, attempt: Attempt) -> Attempt:
        """Samples miss the few who seldom adopt, and lazy gains those who only help together."""
        game = self.problem.game
        seeds = attempt.picks.nodes
        with self.call.clock.timing("evaluate"):
            chances = game.adoption(seeds, attempt.spread.simulations).probability
        own_gains = (1 - chances) * game.acceptance
        own_gain_per_cost = own_gains / self.problem.limits.prices
        ranking = np.argsort(-own_gain_per_cost, kind="stable")
        holdouts = ranking[~np.isin(ranking, seeds)].tolist()
        return self.cut_at_goal(replace(attempt.picks, nodes=[*seeds, *holdouts]))

    def _furthest(self, algorithm: Algorithm) -> Picks:
        problem = replace(self.problem, limits=self.problem.limits.without_goal())
        return self.call.pick(algorithm, _without_checkpoint(problem))

    def _spreads_up_to_goal(self, seeds: list[int]) -> list[Spread]:
        """Of the first 0, 1, 2, ... seeds, until one reaches the goal or the seeds run out."""
        simulations = self.simulations or None  # the goal needs some, even if none are to be shown
        stretch = _FIRST_STRETCH
        while True:
            spreads = self.call.spreads(self.problem.game, seeds[:stretch], simulations, every=True)
            for count, spread in enumerate(spreads):
                if reaches(spread, self.goal):
                    return spreads[: count + 1]
            if stretch >= len(seeds):
                return spreads
            stretch *= _STRETCH_GROWTH


def _without_checkpoint(problem: NetworkProblem) -> NetworkProblem:
    """The user's checkpoint belongs to the first attempt."""
    return replace(problem, settings=replace(problem.settings, checkpoint=None))

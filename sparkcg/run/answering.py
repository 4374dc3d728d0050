"""One algorithm's seeds for a request, whether k, a goal or the profit tells how many they are."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.problem import Picks
from sparkcg.errors import InputError
from sparkcg.games.network import NetworkGame
from sparkcg.limits import Limits
from sparkcg.run.call import Call
from sparkcg.run.choice import Choice
from sparkcg.run.paying import first_budget, most_profitable
from sparkcg.run.problem import NetworkProblem
from sparkcg.run.reaching import Reaching
from sparkcg.run.request import Request


class Answer(NamedTuple):
    picks: Picks
    simulations: int | None  # for its figures; under a goal, those that settled the last seed
    shortfall: InputError | None = None  # if the seeds miss the goal
    passed_over: tuple[int, ...] = ()  # the next seeds, who would not pay


@dataclass(frozen=True)
class Question:
    """A request under one model."""

    call: Call
    request: Request
    choice: Choice
    first_budget: float | None  # if profit is asked for

    @classmethod
    def of(cls, call: Call, request: Request, game: NetworkGame, limits: Limits) -> "Question":
        budget = None
        if request.profit:
            with call.clock.timing("select"):
                budget = first_budget(NetworkProblem(game, limits, request.settings))
            limits = limits.within(budget)
        return cls(call, request, Choice(game, limits, request.given), budget)

    def answer(
        self, algorithm: Algorithm, problem: NetworkProblem, simulations: int | None
    ) -> Answer:
        if self.first_budget:
            picks, passed_over = most_profitable(self.call, algorithm, problem, self.first_budget)
            return Answer(picks, simulations, passed_over=tuple(passed_over))
        if problem.limits.goal is None:
            return Answer(self.call.pick(algorithm, problem), simulations)
        reaching = Reaching(self.call, problem, simulations)
        attempt = reaching.best_attempt(algorithm)
        shortfall = None if attempt.has_reached else reaching.shortfall(attempt, algorithm)
        return Answer(attempt.picks, attempt.spread.simulations, shortfall)


def for_outlay_of(seeds: list[int], problem: NetworkProblem) -> NetworkProblem:
    """With what the seeds cost as its budget, and no goal."""
    return replace(problem, limits=problem.limits.within(problem.limits.cost_of(seeds)))

"""The backward half of `search`: take more than enough seeds, and drop the spare ones."""

from dataclasses import dataclass

from sparkcg.algorithms.search.annealing import MOST_WORK
from sparkcg.algorithms.search.sweeper import Sweeper, SweepProblem
from sparkcg.algorithms.shared.local_search import Solution
from sparkcg.engines.base import Job
from sparkcg.engines.worker import Worker
from sparkcg.samples.game import Game


def backward(game: Game, sweeper: Sweeper, most_seeds: float) -> list[Solution]:
    """Sets that reach the goal and have no spare seed. A goal that is out of reach is lowered.

    A set that starts with over `most_seeds` is passed over.
    """
    task = _BackwardTask(sweeper.problem, most_seeds)
    job = Job(task, game.network, [True, False], "search, backward", "Dropping spare seeds")
    found = game.engine.run(job)
    sweeper.lower_goal(min(goal for goal, _ in found))
    return [solution for _, solution in found if solution is not None]


@dataclass(frozen=True)
class _BackwardTask:
    sweeps: SweepProblem
    most_seeds: float

    def __call__(self, worker: Worker, by_degree: bool) -> tuple[int, Solution | None]:
        """Gives the goal too. If that is lowered, it is to what all candidates reach together."""
        sweeper = Sweeper(worker, self.sweeps, len(self.sweeps.limits.candidates))
        large_set = sweeper.more_than_enough(by_degree=by_degree)
        sweeper.lower_goal(int(large_set.total))
        if len(large_set.seeds) > self.most_seeds:
            return sweeper.problem.goal, None
        solution = sweeper.without_spare_seeds(large_set.seeds[::-1], most_work=MOST_WORK / 4)
        return sweeper.problem.goal, solution

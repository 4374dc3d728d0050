"""The backward half of `search`: take more than enough seeds, and drop the spare ones."""

from functools import partial

from sparkcg.algorithms.search.annealing import MOST_WORK
from sparkcg.algorithms.search.sweeper import Sweeper, SweepProblem
from sparkcg.algorithms.solution import Solution
from sparkcg.samples.playable import Playable


def backward(snapshots: Playable, sweeper: Sweeper, most_seeds: float) -> list[Solution]:
    """Sets that reach the goal and have no spare seed. A goal that is out of reach is lowered.

    A set that starts with over `most_seeds` is passed over.
    """
    play = partial(_shrunk, sweeper.problem, most_seeds)
    found = snapshots.in_tasks(play, [True, False], "Dropping spare seeds")
    sweeper.lower_goal(min(goal for goal, _ in found))
    return [solution for _, solution in found if solution is not None]


def _shrunk(
    sweeps: SweepProblem, most_seeds: float, snapshots: Playable, by_degree: bool
) -> tuple[int, Solution | None]:
    """Gives the goal too. If that is lowered, it is to what all candidates reach together."""
    sweeper = Sweeper(snapshots, sweeps)
    large_set = sweeper.more_than_enough(by_degree=by_degree)
    sweeper.lower_goal(int(large_set.total))
    if len(large_set.seeds) > most_seeds:
        return sweeper.problem.goal, None
    solution = sweeper.without_spare_seeds(large_set.seeds[::-1], most_work=MOST_WORK / 4)
    return sweeper.problem.goal, solution

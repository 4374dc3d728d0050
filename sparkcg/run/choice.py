"""Which algorithm to run. What it cannot honour is refused by name, or gets a warning."""

from collections.abc import Collection
from dataclasses import dataclass

from sparkcg.algorithms.catalog import ALGORITHMS, DEFAULT, THOROUGH, Algorithm, users_of
from sparkcg.campaign import Campaign
from sparkcg.errors import InputError, logger_for
from sparkcg.model import Model
from sparkcg.samples.game import Game

log = logger_for(__name__)

LARGE = 100_000  # edges


def unfit(what: str, algorithm: Algorithm, model: Model, campaign: Campaign) -> str | None:
    """Why the algorithm, or `what` else samples as it does, cannot play this game."""
    if algorithm.reverse and model.triggers is None:
        suitable = "linear, concave, power:A with A <= 1, lt:weight or an ic model"
        return f"{what} needs {suitable}, not {model.name}."
    if columns := campaign.columns_among(algorithm.refuses):
        return f"{what} cannot honour the node table's {columns}."
    return None


@dataclass(frozen=True)
class Choice:
    game: Game
    given: Collection[str]  # options

    def objection(self, algorithm: Algorithm) -> str | None:
        name, lacking = algorithm.name, set(self.given) - set(algorithm.options)
        if "checkpoint" in lacking:
            return f"{name} has no rounds to resume. Leave out --checkpoint."
        if "budget" in lacking and "reach" not in self.given:  # then a budget is only a ceiling
            return f"{name} cannot honour --budget or the column cost. Try --algorithm auto."
        problem = unfit(name, algorithm, self.game.model, self.game.campaign)
        return problem and f"{problem} Try --algorithm auto."

    def suitable(self) -> list[Algorithm]:
        submodular = self.game.submodular
        made_for_it = (
            each for each in ALGORITHMS.values() if each.submodular in (None, submodular)
        )
        return [each for each in made_for_it if each.compared and not self.objection(each)]

    def resolve(self, asked: Algorithm | None) -> Algorithm:
        """None asks for the best."""
        if asked is None:
            otherwise = THOROUGH if self.game.model.independent else DEFAULT
            return next((each for each in self.suitable() if each.best_for(self.game)), otherwise)
        if problem := self.objection(asked):
            raise InputError(problem)
        return asked

    def advise(self, algorithm: Algorithm) -> None:
        """Say when the default is a poor choice."""
        worth_a_look = not self.game.submodular or self.game.graph.info.edges >= LARGE
        if (
            algorithm is DEFAULT
            and worth_a_look
            and (best := self.resolve(None)).name != DEFAULT.name
        ):
            if best.submodular:
                log.info("On a graph this large, --algorithm auto does better for this model.")
            else:
                log.info("The spread is not submodular here: --algorithm auto may do better.")


def warn_of_unused(
    chosen: Collection[Algorithm], given: Collection[str], campaign: Campaign
) -> None:
    """Name the options that none of the algorithms uses, and the columns that one ignores."""
    names = ", ".join(each.name for each in chosen)
    for option in sorted(set(given) - ({"reach", "budget"} if "reach" in given else set())):
        if not any(option in each.options for each in chosen):
            log.warning("--%s has no effect on %s; it is for %s.", option, names, users_of(option))
    for each in chosen:
        if columns := campaign.columns_among(each.ignores):
            log.warning(
                "%s does not rank by %s, which counts in gains and spread only.", each.name, columns
            )

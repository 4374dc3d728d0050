"""Which algorithm to run. What it cannot honour is refused by name, or gets a warning."""

import logging
from collections.abc import Collection
from dataclasses import dataclass

from sparkcg.algorithms.catalog import ALGORITHMS, DEFAULT, Algorithm, users_of
from sparkcg.campaign import Campaign
from sparkcg.errors import InputError
from sparkcg.model import Model

log = logging.getLogger(__name__)

LARGE = 100_000  # edges


def unfit(what: str, algorithm: Algorithm, model: Model, campaign: Campaign) -> str | None:
    """Why the algorithm, or `what` else samples as it does, cannot play this game."""
    if algorithm.reverse and model.triggers is None:
        return f"{what} needs linear, concave or power:A[,Q] with A <= 1, not {model.name}."
    if columns := campaign.columns_among(algorithm.refuses):
        return f"{what} cannot honour the node table's {columns}."
    return None


@dataclass(frozen=True)
class Choice:
    model: Model
    campaign: Campaign
    given: Collection[str]  # options

    def objection(self, algorithm: Algorithm) -> str | None:
        name, lacking = algorithm.name, set(self.given) - set(algorithm.options)
        if "checkpoint" in lacking:
            return f"{name} has no rounds to resume. Leave out --checkpoint."
        if "budget" in lacking:
            return f"{name} cannot honour --budget or the column cost. Try --algorithm auto."
        problem = unfit(name, algorithm, self.model, self.campaign)
        return problem and f"{problem} Try --algorithm auto."

    def suitable(self) -> list[Algorithm]:
        submodular = self.model.submodular and not len(self.campaign.thresholds)
        made_for_it = (
            each for each in ALGORITHMS.values() if each.submodular in (None, submodular)
        )
        return [each for each in made_for_it if each.compared and not self.objection(each)]

    def resolve(self, asked: Algorithm | None) -> Algorithm:
        """None asks for the best."""
        if asked is None:
            return next((each for each in self.suitable() if each.best_for(self.model)), DEFAULT)
        if problem := self.objection(asked):
            raise InputError(problem)
        return asked

    def advise(self, algorithm: Algorithm, edges: int) -> None:
        """Say when the default is a poor choice."""
        if algorithm is DEFAULT and (best := self.resolve(None)) is not DEFAULT:
            if not best.submodular:
                log.info("The spread is not submodular here: --algorithm auto may do better.")
            elif edges >= LARGE:
                log.info("On a graph this large, --algorithm auto is faster for the linear model.")


def warn_of_unused(
    chosen: Collection[Algorithm], given: Collection[str], campaign: Campaign
) -> None:
    """Name the options that none of the algorithms uses, and the columns that one ignores."""
    names = ", ".join(each.name for each in chosen)
    for option in given:
        if not any(option in each.options for each in chosen):
            log.warning("--%s has no effect on %s; it is for %s.", option, names, users_of(option))
    for each in chosen:
        if columns := campaign.columns_among(each.ignores):
            log.warning(
                "%s does not rank by %s, which counts in gains and spread only.", each.name, columns
            )

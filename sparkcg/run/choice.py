"""Which algorithm to run. What it cannot honour is refused by name, or gets a warning."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from sparkcg.algorithms.catalog import (
    ALGORITHMS,
    AUTO,
    DEFAULT,
    ON_COMPONENTS,
    RACED,
    RIS,
    THOROUGH,
    Algorithm,
    users_of,
)
from sparkcg.algorithms.raced import components_beat_ris
from sparkcg.algorithms.ris import may_suit
from sparkcg.algorithms.shared.race import is_worth_racing
from sparkcg.campaign import Campaign
from sparkcg.errors import InputError, logger_for
from sparkcg.limits import Limits
from sparkcg.model import Model
from sparkcg.samples.components import has_components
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
    limits: Limits
    given: Collection[str]  # the settings that are not at their defaults

    def objection(self, algorithm: Algorithm) -> str | None:
        name = algorithm.name
        if "checkpoint" in self.given and "checkpoint" not in algorithm.options:
            return f"{name} has no rounds to resume. Leave out --checkpoint."
        reason = unfit(name, algorithm, self.game.model, self.game.campaign)
        return reason and f"{reason} Try --algorithm auto."

    def suitable(self) -> list[Algorithm]:
        return [
            each
            for each in ALGORITHMS.values()
            if each.compared
            and each.submodular in (None, self.game.submodular)
            and not self.objection(each)
        ]

    def resolve(self, asked: Algorithm | None) -> Algorithm:
        """None asks for the best."""
        if asked is None:
            return self._best()
        if reason := self.objection(asked):
            raise InputError(reason)
        return asked

    def resolve_each(self, asked: Iterable[Algorithm | None]) -> list[Algorithm]:
        """Without repeats. If `auto` takes another's name, it goes by its own beside that one."""
        found = list(dict.fromkeys(map(self.resolve, asked)))
        if DEFAULT not in found:
            return found
        variants = THOROUGH, RACED, ON_COMPONENTS
        return [replace(each, name=AUTO) if each in variants else each for each in found]

    def _best(self) -> Algorithm:
        game = self.game
        may_race = "checkpoint" not in self.given
        may_use_components = may_race and has_components(game)
        if may_use_components and "epsilon" not in self.given and components_beat_ris(game):
            return ON_COMPONENTS
        for algorithm in self.suitable():
            if algorithm.best_for(game):
                return algorithm
        if may_use_components:
            return ON_COMPONENTS
        if may_race and (is_worth_racing(game) or self._needs_fees()):
            return RACED
        return THOROUGH if game.model.independent else DEFAULT

    def _needs_fees(self) -> bool:
        """Plain Greedy++ charges none, since its digits must stay."""
        return self.limits.has_knapsack and self.limits.binding().money_a_place is not None

    def advise(self, algorithm: Algorithm) -> None:
        """Say when the default is a poor choice. It draws no samples to find out."""
        game = self.game
        if algorithm is not DEFAULT or "checkpoint" in self.given:
            return
        if not game.submodular:
            log.info("The spread is not submodular here: --algorithm auto may do better.")
        elif self._needs_fees():
            log.info("Under a budget with k or seats, --algorithm auto may do much better.")
        elif game.graph.info.edges >= LARGE and RIS in self.suitable() and may_suit(game.model):
            log.info("On a graph this large, --algorithm auto may do better for this model.")
        elif is_worth_racing(game):
            log.info("On a graph this large, --algorithm auto is several times as fast.")


def warn_of_unused(
    chosen: Collection[Algorithm], given: Collection[str], campaign: Campaign
) -> None:
    """Name the options that none of the algorithms uses, and the columns that one ignores."""
    names = ", ".join(each.name for each in chosen)
    for option in sorted(given):
        if not any(option in each.options for each in chosen):
            log.warning("--%s has no effect on %s; it is for %s.", option, names, users_of(option))
    for each in chosen:
        if columns := campaign.columns_among(each.ignores):
            log.warning(
                "%s does not rank by %s, which counts in gains and spread only.", each.name, columns
            )

"""Which algorithm to run. What it cannot honour is refused by name, or gets a warning."""

from collections.abc import Collection, Iterable

from sparkcg.algorithms.catalog import (
    ALGORITHMS,
    AUTO,
    DEFAULT,
    DEGREE_VALUE,
    OWN_VALUE,
    Algorithm,
    users_of,
)
from sparkcg.algorithms.race import is_large
from sparkcg.campaign import Campaign
from sparkcg.caveats import Topic
from sparkcg.errors import InputError, logger_for
from sparkcg.games.network import NetworkGame
from sparkcg.limits import Limits
from sparkcg.run.plan import Case, best_for

log = logger_for(__name__)

ADVISED_FROM = 100_000  # edges
TIMED_ADVISED_FROM = 2000
SLOW_FROM = 200  # seeds


class Choice:
    def __init__(self, game: NetworkGame, limits: Limits, given: Collection[str]) -> None:
        """`given` names the settings that are not at their defaults."""
        self.game = game
        self._case = Case(game, limits.binding(), "checkpoint" in given)
        self._prices_differ = limits.prices_differ

    def objection(self, algorithm: Algorithm) -> str | None:
        if self._case.has_checkpoint and "checkpoint" not in algorithm.options:
            return f"{algorithm.name} has no rounds to resume. Leave out --checkpoint."
        lack = algorithm.samples and self.game.lacks(algorithm.samples)
        return lack and f"{algorithm.name} {lack} Try --algorithm auto."

    def suitable(self) -> list[Algorithm]:
        usual = [
            each
            for each in ALGORITHMS.values()
            if each.compared
            and each.submodular in (None, self.game.submodular)
            and not self.objection(each)
        ]
        tells_people_apart = self.game.campaign.columns_among(("value", "acceptance"))
        if tells_people_apart or self._prices_differ:
            return [*usual, OWN_VALUE, DEGREE_VALUE]
        return usual

    def resolve(self, asked: Algorithm | None) -> Algorithm:
        """None asks for the best."""
        if asked is None:
            return best_for(self._case)
        if reason := self.objection(asked):
            raise InputError(reason)
        return asked

    def resolve_each(self, asked: Iterable[Algorithm | None]) -> list[Algorithm]:
        """Without repeats."""
        return list(dict.fromkeys(map(self.resolve, asked)))

    def advise(self, algorithm: Algorithm) -> None:
        """Say when the default is a poor choice. It draws no samples to find out."""
        game = self.game
        limits = self._case.limits
        if algorithm is not DEFAULT or self._case.has_checkpoint:
            return
        if self._case.is_timed and game.graph.info.edges >= TIMED_ADVISED_FROM:
            log.info("With a deadline, --algorithm auto is much faster.")
        elif limits.goal is None and limits.most_seeds >= SLOW_FROM and self._case.asks_for_many:
            log.info("For so many seeds, --algorithm auto is much faster.")
        elif not game.submodular:
            log.info("The spread is not submodular here: --algorithm auto may do better.")
        elif limits.money_a_place:
            log.info("Under a budget with k or seats, --algorithm auto may do much better.")
        elif game.graph.info.edges >= ADVISED_FROM and self._case.sets_may_be_small:
            log.info("On a graph this large, --algorithm auto may do better for this model.")
        elif is_large(game):
            log.info("On a graph this large, --algorithm auto is several times as fast.")


def label_of(algorithm: Algorithm, among: Collection[Algorithm]) -> str:
    """Its family's name or, beside another of that family, the name that it was asked for by."""
    others = set(among) - {algorithm}
    if not algorithm.variant_of or not any(each.family == algorithm.family for each in others):
        return algorithm.family
    return AUTO if algorithm.reason else algorithm.name


def warn_of_unused(
    chosen: Collection[Algorithm], given: Collection[str], campaign: Campaign
) -> None:
    """Name the options that none of the algorithms uses, and the columns that one ignores."""
    names = ", ".join(each.name for each in chosen)
    for option in sorted(given):
        if not any(option in each.options for each in chosen):
            log.warning(
                "--%s has no effect on %s; it is for %s.",
                option,
                names,
                users_of(option),
                about=Topic.METHODS,
            )
    if DEGREE_VALUE in chosen and len(chosen) > 1:  # it shows what the others miss
        return
    for each in chosen:
        if columns := campaign.columns_among(each.ignores):
            log.warning(
                "%s does not rank by %s, which counts in gains and spread only.%s",
                each.name,
                columns,
                " The baseline degree-value does."
                if campaign.columns_among(("value", "acceptance"))
                else "",
            )

"""Which algorithm to run. One that cannot honour an option or a column refuses it by name."""

from __future__ import annotations

import logging
from dataclasses import dataclass

from sparkcg.campaign import Campaign
from sparkcg.errors import InputError, unknown
from sparkcg.model import Model
from sparkcg.run.request import Request

log = logging.getLogger(__name__)

BASELINES = ("degree", "pagerank", "random")
NAMES = ("greedy++", "auto", "ris", "search", "greedy", *BASELINES)
ON_GRAPHFRAMES = frozenset({"degree", "pagerank"})
LARGE = 100_000  # edges


def checked_name(algorithm: object) -> str:
    name = str(algorithm).lower()
    if name not in NAMES:
        raise unknown("algorithm", algorithm, NAMES)
    return name


def reverse_sampling_objection(what: str, model: Model, campaign: Campaign) -> str | None:
    if model.exponent is None:
        return f"{what} needs linear, concave or power:A with A <= 1, not {model.name}."
    if len(campaign.thresholds):
        return f"{what} cannot honour the columns threshold, payoff_a and payoff_b."
    return None


@dataclass(frozen=True)
class Choice:
    model: Model
    campaign: Campaign
    request: Request

    def objection(self, name: str) -> str | None:
        if self.request.checkpoint and name not in ("greedy++", "greedy"):
            return f"{name} has no rounds to resume. Leave out --checkpoint."
        if self.request.budget is not None and name in ("ris", "search"):
            return f"{name} cannot honour --budget or the column cost. Try --algorithm auto."
        if name == "ris" and (
            problem := reverse_sampling_objection(name, self.model, self.campaign)
        ):
            return f"{problem} Try --algorithm auto."
        return None

    @property
    def _submodular(self) -> bool:
        return self.model.submodular and not len(self.campaign.thresholds)

    def resolve(self, name: str) -> str:
        if name == "auto":
            # Under concave models the sets of ris are huge, and Greedy++ does as well sooner.
            best = "greedy++" if self.model.exponent != 1 else "ris"
            best = best if self._submodular else "search"
            return "greedy++" if self.objection(best) else best
        if problem := self.objection(name):
            raise InputError(problem)
        return name

    def worth_comparing(self) -> list[str]:
        rival = "ris" if self._submodular else "search"
        return [name for name in ("greedy++", rival, *BASELINES) if not self.objection(name)]

    def advise(self, name: str, edges: int) -> None:
        """Say when the default is a poor choice, or when an input has no say in the picks."""
        best = self.resolve("auto")
        if name == "greedy++" and best == "search":
            log.info(
                "The spread is not submodular here, so --algorithm auto may find better seeds."
            )
        if name == "greedy++" and best == "ris" and edges >= LARGE:
            log.info("On a graph this large, --algorithm auto is faster for the linear model.")
        if name == "ris" and self.request.snapshots:
            log.warning("ris takes no snapshots; --epsilon sets how much it samples.")
        columns = {"threshold": self.campaign.thresholds, "value": self.campaign.values}
        if name in BASELINES and (
            unranked := [column for column in columns if len(columns[column])]
        ):
            log.warning(
                "%s does not rank by %s, which counts in gains and spread only.",
                name,
                " or ".join(unranked),
            )

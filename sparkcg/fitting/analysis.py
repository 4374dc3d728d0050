"""The steps of a fit, from launches to findings."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sparkcg.fitting.contacts import contacts_of
from sparkcg.fitting.effect import LEVEL, effect_in
from sparkcg.fitting.estimation import Estimation
from sparkcg.fitting.exposure import Course, course_of
from sparkcg.fitting.families import (
    COUNT,
    NO_EFFECT,
    OF_THE_PAPER,
    POWER,
    Family,
)
from sparkcg.fitting.findings import (
    Candidate,
    Estimate,
    Evidence,
    HeldOut,
    NetworkEffect,
    OutsideShare,
    Rival,
)
from sparkcg.fitting.held_out import Trial
from sparkcg.fitting.kinds import kinds_of
from sparkcg.fitting.likelihood import likelihood_of
from sparkcg.fitting.region import Region, region_of
from sparkcg.graph import Graph, csr_of
from sparkcg.history import Launch
from sparkcg.support import progress

_CLEARLY_BETTER = (
    3.0  # in log-likelihood; where people have about as many ties, both families fit alike
)
_DIGITS = 6  # that are reported; the search is no more exact


class Analysis:
    def __init__(self, graph: Graph, launches: Sequence[Launch]) -> None:
        self._graph = graph
        self._contacts = contacts = contacts_of(csr_of(graph), people=len(launches[0].times))
        self._launches = launches
        self._kinds = kinds_of(contacts.counts, launches)
        self._courses = self._followed()
        self._likelihood = likelihood_of(self._courses, contacts, self._kinds)
        progress.report("Testing for a network effect")
        self._effect = effect_in(self._likelihood.risk)
        # Where people vary more than the model allows for, its likelihood claims too much.
        self._dispersion = max(1, self._effect.design_effect)
        self._without = Estimation(self._likelihood, NO_EFFECT, self._effect)
        self._power, self._count = self._fitted([POWER, COUNT], "Fitting")

    def findings(self) -> dict[str, Any]:
        """The fields of `Findings` that come from the history."""
        effect = self._effect
        is_found = effect.p_value <= LEVEL
        chosen = self._chosen()
        ratio = _estimate(effect.ratio, [effect.low, effect.high])
        held_out, held_out_gains = self._held_out(chosen)
        papers = self._fitted(OF_THE_PAPER, "Fitting the paper's models")
        found = {
            "network_effect": NetworkEffect(is_found, effect.p_value, self._gain(chosen), ratio),
            "held_out": held_out,
            "candidates": [
                Candidate(each.name, self._gain(each), held_out_gains.get(each))
                for each in (self._power, self._count)
            ],
            "paper_models": [
                Rival(each.name, each.height - self._without.height, each.summit.point.reaction)
                for each in papers
            ],
            "outside": self._outside(chosen if is_found else self._without),
            "_evidence": self._evidence(self._without, None),
        }
        return found | self._estimates(chosen) if is_found else found

    def _followed(self) -> list[Course]:
        courses = []
        for done, launch in enumerate(self._launches):
            progress.report("Following the launches", done, len(self._launches))
            courses.append(course_of(self._contacts, self._kinds, launch))
        return courses

    def _fitted(self, families: Sequence[Family], stage: str) -> Iterator[Estimation]:
        for done, family in enumerate(families):
            progress.report(stage, done, len(families))
            yield Estimation(self._likelihood, family, self._effect)

    def _gain(self, estimation: Estimation) -> float:
        """Each family comes as near to no effect as one likes."""
        return max(0.0, estimation.height - self._without.height)

    def _chosen(self) -> Estimation:
        lead = self._gain(self._count) - self._gain(self._power)
        return self._count if lead > _CLEARLY_BETTER * self._dispersion else self._power

    def _held_out(self, chosen: Estimation) -> tuple[HeldOut | None, dict[Estimation, float]]:
        """And the gain of both families on it."""
        progress.report("Predicting what is held out")
        risk = self._likelihood.risk
        trial = Trial(self._launches, self._courses, risk, self._contacts, self._effect)
        if not trial.adoptions:
            return None, {}
        without = trial.log_likelihood(self._without)
        gains = {each: trial.log_likelihood(each) - without for each in (self._power, self._count)}
        return HeldOut(trial.adoptions, gains[chosen], trial.part), gains

    def _estimates(self, chosen: Estimation) -> dict[str, Any]:
        progress.report("Finding the intervals")
        power = region_of(self._power, self._dispersion, self._contacts)
        region = power
        if chosen is not self._power:
            region = region_of(chosen, self._dispersion, self._contacts)
        exponents, willing, reactions = zip(*power.edge, strict=True)
        return {
            "model": chosen.name,
            "exponent": _estimate(power.best.exponent, exponents),
            "willing": _estimate(power.best.willing, willing),
            "reaction": _estimate(power.best.reaction, reactions),
            "at_bounds": self._power.at_bounds(),
            "known_up_to": self._likelihood.rows.known_up_to(chosen.family),
            "pinned": region.is_narrow(),
            "plausible_models": region.plausible_models(),
            "_evidence": self._evidence(chosen, region),
        }

    def _outside(self, estimation: Estimation) -> OutsideShare:
        risk = self._likelihood.risk
        adoptions = self._likelihood.rows.adopters
        from_outside = max(0, adoptions - estimation.summit.value.by_contacts)
        time_at_risk = (risk.sums(np.ones(risk.classes)) * risk.lengths).sum()
        return OutsideShare(*map(_rounded, (from_outside / adoptions, from_outside / time_at_risk)))

    def _evidence(self, estimation: Estimation, region: Region | None) -> Evidence:
        risk = self._likelihood.risk
        _, coefficients, value = estimation.summit
        by_launch = np.split(value.hazards, risk.offsets[1:-1])
        lengths = np.split(risk.lengths, risk.offsets[1:-1])
        return Evidence(
            graph=self._graph,
            launches=self._launches,
            kinds=self._kinds,
            keenness=self._kinds.keenness(coefficients),
            hazards=list(map(np.repeat, by_launch, lengths)),
            region=region,
        )


def _estimate(best: float, on_edge: Sequence[float]) -> Estimate:
    values = best, min(best, *on_edge), max(best, *on_edge)
    return Estimate(*map(_rounded, values))


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")

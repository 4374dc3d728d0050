"""All of the choice that `auto` makes: the first row of `RULES` that fits.

It depends on the graph, the model and the limits. Its probes draw samples, but always the same.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparkcg.algorithms import catalog
from sparkcg.algorithms.catalog import Algorithm
from sparkcg.algorithms.race import is_large
from sparkcg.algorithms.race.long_shots import may_have_long_shots
from sparkcg.algorithms.scale import asks_for_many
from sparkcg.engines.base import InlineEngine
from sparkcg.games import Kind
from sparkcg.games.network import NetworkGame
from sparkcg.kernels.data import Stream
from sparkcg.limits import Limits
from sparkcg.results import Plan

HUGE = 512  # nodes in the average reverse-reachable set
WIDE_FROM = 10  # where a random person reaches fewer, `ris` gets as good seeds sooner
_STEADY_WITHIN = 2  # the most that the hub reaches in the probes, over the least
_COMPONENT_PROBES = 12


@dataclass(frozen=True)
class Case:
    game: NetworkGame
    limits: Limits
    has_checkpoint: bool = False

    @property
    def is_timed(self) -> bool:
        return self.game.campaign.clock is not None

    def without_clock(self) -> "Case":
        return replace(self, game=self.game.without_clock())

    def has(self, kind: Kind) -> bool:
        return self.game.lacks(kind) is None

    @cached_property
    def sets_may_be_small(self) -> bool:
        """If everyone is both eager and willing, as under `concave`, only a clock keeps them so."""
        law = self.game.model.triggers
        if law is None or not self.has(Kind.REVERSE_SETS):
            return False
        return law.only_one or law.independent or law.willing < 1 or self.is_timed

    @cached_property
    def sets_are_small(self) -> bool:
        law = self.game.model.triggers
        if law is None or not self.sets_may_be_small:
            return False
        if law.only_one:  # then a set is a path
            return True
        # Members who decline take their time too, though they are no entries.
        return self._probe.reverse_sets(Stream.RIS).are_within(HUGE * self.game.mean_acceptance)

    @cached_property
    def cascades_are_wide(self) -> bool:
        """Whether the first seed is sure to reach far. If it is a gamble, `ris` does better."""
        hub = np.where(self.limits.is_candidate, self.game.weighed.csr.totals, -1).argmax()
        by_anyone = []
        by_hub = []
        for number in range(_COMPONENT_PROBES):
            sizes = self._probe.component_sizes(number)
            by_anyone.append(sizes.mean())
            by_hub.append(sizes[hub])
            if np.mean(by_anyone) > HUGE:  # as the reverse-reachable sets then are
                return True
        is_steady = max(by_hub) <= _STEADY_WITHIN * min(by_hub)
        may_be_too_dear = self.limits.prices_differ
        is_wide = min(by_hub) >= np.mean(by_anyone) >= WIDE_FROM
        return bool(is_steady and is_wide and not may_be_too_dear) or not self.sets_are_small

    @cached_property
    def asks_for_many(self) -> bool:
        return asks_for_many(self._probe, self.limits)

    @property
    def _probe(self) -> NetworkGame:
        return replace(self.game, rng=0, engine=InlineEngine())


class Rule(NamedTuple):
    fits: Callable[[Case], object]
    method: Algorithm
    reason: str


RULES = [
    Rule(
        lambda case: case.is_timed and not case.has(Kind.REVERSE_SETS),
        catalog.EXCHANGE,
        "Cascades cannot be followed backwards, so the seeds for no deadline are improved.",
    ),
    Rule(
        lambda case: case.is_timed and best_for(case.without_clock()) != catalog.RIS,
        catalog.HUBS_FIRST,
        "Cascades are wide in the end, so the seeds for no deadline compete.",
    ),
    Rule(
        lambda case: not case.game.submodular,
        catalog.SEARCH,
        "The spread is not submodular, so some seeds only work together.",
    ),
    Rule(
        lambda case: case.has(Kind.COMPONENTS) and case.cascades_are_wide,
        catalog.COMPONENTS,
        "Cascades are wide, and every tie has the same chance both ways.",
    ),
    Rule(
        lambda case: case.is_timed or case.sets_are_small,
        catalog.RIS,
        "Cascades are narrow enough to be followed backwards.",
    ),
    Rule(
        lambda case: case.asks_for_many,
        catalog.BATCHES,
        "There are too many seeds to give each a round of its own.",
    ),
    Rule(
        lambda case: is_large(case.game),
        catalog.RACE,
        "The graph is too large to score everyone on many snapshots.",
    ),
    Rule(
        lambda case: case.limits.money_a_place or may_have_long_shots(case.game, case.limits),
        catalog.RACE,
        "Not everyone can be picked on equal terms.",
    ),
    Rule(
        lambda _: True,
        catalog.THOROUGH,
        "The graph is small enough to score everyone.",
    ),
]
_FOR_CHECKPOINT = "Only Greedy++ has rounds that a checkpoint can resume."


def best_for(case: Case) -> Algorithm:
    if case.has_checkpoint:
        return replace(catalog.THOROUGH, reason=_FOR_CHECKPOINT)
    rule = next(rule for rule in RULES if rule.fits(case))
    return replace(rule.method, reason=rule.reason)


def plan_of(algorithm: Algorithm, borrowed: Kind | None) -> Plan:
    if borrowed:
        reason = "It kept the seeds for no deadline, which do as well by that date."
        return Plan(algorithm.name, f"{borrowed.value}s", reason)
    samples = f"{algorithm.samples.value}s" if algorithm.samples else "none"
    return Plan(algorithm.name, samples, algorithm.reason or Plan.AS_ASKED)

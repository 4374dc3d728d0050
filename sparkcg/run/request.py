"""What the user asks of the algorithms, checked."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from sparkcg.algorithms.shared.problem import Settings
from sparkcg.errors import InputError
from sparkcg.support.checks import real_number, whole_number

DEFAULT_K = 20


class Goal(NamedTuple):
    amount: float
    in_percent: bool

    def among(self, total: float) -> float:
        spread = total * self.amount / 100 if self.in_percent else self.amount
        if spread > total * (1 + 1e-12):
            raise InputError(
                f"--reach is {spread:,.12g}, but everyone together makes {total:,.12g}."
            )
        return min(spread, total)


def _goal(reach: object) -> Goal:
    in_percent = isinstance(reach, str) and reach.strip().endswith("%")
    with suppress(ValueError):
        reach = float(reach.strip().removesuffix("%")) if isinstance(reach, str) else reach
    rule = "above 0, or a share such as 40%"
    return Goal(real_number("reach", reach, rule, lambda x: 0 < x < math.inf), in_percent)


@dataclass(frozen=True, kw_only=True)
class Request:
    k: int | None
    budget: float | None
    reach: Goal | None
    settings: Settings
    given: set[str]  # the options that were not left to their defaults


def checked_request(
    *,
    k: int | None,
    budget: float | None,
    reach: object,
    snapshots: int | None,
    damping: float | None,
    epsilon: float | None,
    effort: float | None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Request:
    optional: dict[str, object] = {
        "budget": budget,
        "checkpoint": checkpoint,
        "snapshots": snapshots,
    }
    optional |= {"damping": damping, "epsilon": epsilon, "effort": effort, "reach": reach}
    if budget is not None:
        budget = real_number("budget", budget, "above 0", lambda x: 0 < x < math.inf)
    if k is not None or (budget is None and reach is None):
        k = whole_number("k", DEFAULT_K if k is None else k, least=1)
    settings = Settings(
        snapshots=None if snapshots is None else whole_number("snapshots", snapshots, least=1),
        damping=real_number("damping", damping, "from 0 to below 1", lambda x: 0 <= x < 1, 0.9),
        epsilon=real_number(
            "epsilon", epsilon, "from 0.001 to 0.6", lambda x: 0.001 <= x <= 0.6, 0.1
        ),
        effort=real_number("effort", effort, "from 0 to 10^6", lambda x: 0 <= x <= 10**6, 1.0),
    )
    given = {name for name, value in optional.items() if value is not None}
    goal = None if reach is None else _goal(reach)
    return Request(k=k, budget=budget, reach=goal, settings=settings, given=given)


def listed(name: str, value: object) -> list[object]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give at least one.")
    return values

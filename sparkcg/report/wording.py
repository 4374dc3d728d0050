"""Figures and models in the words of a reader who has not seen the paper."""

from dataclasses import dataclass

import numpy as np

from sparkcg.model import Model, Weighing

_MEANINGS = {
    "linear": "The chance of switching equals the share of a person's contacts who have switched.",
    "concave": "People are eager: a few contacts are often enough to make them switch.",
    "convex": "People are reluctant: most wait until many of their contacts have switched.",
    "majority": "People switch once half of their contacts have.",
    "ic:degree": "Each contact who switches gets one try, which counts for less among many.",
    "ic:weight": "Each contact who switches gets one try, with the tie's weight as its chance.",
    "lt:weight": "The chance of switching is the summed weight of the contacts who have switched.",
}
_ROUND_NUMBERS = {10: "ten", 100: "a hundred", 1000: "a thousand", 10**6: "a million"}
_ODDS_BELOW = 0.15  # a larger chance reads better as a percentage


@dataclass(frozen=True)
class Unit:
    """What a spread counts: people, or their values."""

    is_value: bool = False

    def __str__(self) -> str:
        return "units of value" if self.is_value else "people"

    def of(self, amount: float) -> str:
        return f"{rounded(amount)} {self}"

    def bare(self, amount: float) -> str:
        """For where people would go without saying."""
        return self.of(amount) if self.is_value else rounded(amount)


def rounded(amount: float) -> str:
    if 0 < abs(amount) < 1:
        return f"{amount:.2g}"
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:,.1f}".removesuffix(".0")


def meaning_of(model: Model) -> str:
    if model.name in _MEANINGS:
        return _MEANINGS[model.name]
    if model.chance:
        return f"Each contact who switches has {_chance(model.chance)} of convincing a person."
    if model.weighing is Weighing.COUNTED:
        return f"People switch once {model.thresholds.parameter:,.0f} of their contacts have."
    if not model.random:
        return f"People switch once {100 * model.thresholds.parameter:.3g}% of their contacts have."
    tenth, half, all_ = map(_chance, model.chance_at(np.array([0.1, 0.5, 1])))
    return (
        f"A person has {tenth} of being convinced once a tenth of their contacts have switched, "
        f"{half} once half have, and {all_} once all have."
    )


def _chance(chance: float) -> str:
    if chance < 1e-9:
        return "no chance"
    if chance >= _ODDS_BELOW:
        return f"a chance of {100 * chance:.3g}%"
    odds = round(float(f"{1 / chance:.2g}"))
    return f"one chance in {_ROUND_NUMBERS.get(odds, f'{odds:,}')}"

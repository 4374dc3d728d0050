"""What every algorithm takes, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from sparkcg.limits import Limits
from sparkcg.model import Model
from sparkcg.results import Guarantee
from sparkcg.samples.game import Game
from sparkcg.storage import Place

if TYPE_CHECKING:
    from sparkcg.algorithms.shared.race import Final


@dataclass(frozen=True, kw_only=True)
class Settings:
    snapshots: int | None
    damping: float
    epsilon: float
    effort: float
    checkpoint: Place | None = None


@dataclass(frozen=True)
class Problem:
    game: Game
    limits: Limits
    settings: Settings
    solved: Sequence["Solved"] = ()  # for a hedge: every model, that of `game` first

    def under(self, model: Model) -> "Problem":
        return replace(self, game=self.game.under(model))


@dataclass(frozen=True)
class Picks:
    nodes: list[int]  # in order
    gains: list[float]  # what each adds to those before it; a baseline has none
    samples: int
    guarantee: Guarantee
    computed_by: str | None = None  # for a baseline
    final: "Final | None" = None  # of the race, if there was one


class Solved(NamedTuple):
    game: Game
    picks: Picks  # the best that are known for it
    on_reverse_sets: bool  # whether they were picked on those

"""What every algorithm takes, and what it gives."""

from dataclasses import dataclass
from pathlib import Path

from sparkcg.algorithms.shared.limits import Limits
from sparkcg.results import Guarantee
from sparkcg.samples.game import Game


@dataclass(frozen=True, kw_only=True)
class Settings:
    snapshots: int | None
    damping: float
    epsilon: float
    effort: float
    checkpoint: Path | None


@dataclass(frozen=True)
class Problem:
    game: Game
    limits: Limits
    settings: Settings


@dataclass(frozen=True)
class Picks:
    nodes: list[int]  # in order
    gains: list[float]  # what each adds to those before it; a baseline has none
    samples: int
    guarantee: Guarantee
    computed_by: str | None = None  # for a baseline

"""What a campaign team wants to know of each seed."""

from dataclasses import dataclass, replace
from typing import Any

from sparkcg.ids import NodeId


@dataclass(frozen=True)
class Details:
    """Each field is a column, with a cell for each seed. A figure not simulated is None."""

    cost: list[float]
    group: list[NodeId] | list[None]
    accept: list[float]
    contacts: list[int]
    spread: list[float] | list[None]
    own_gain: list[float] | list[None]
    others_gain: list[float] | list[None]

    def splitting(self, gains: list[float], own_gains: list[float]) -> "Details":
        """`gains` may come from other samples, by which the person alone can seem worth more."""
        own = list(map(min, own_gains, gains))
        others = [gain - part for gain, part in zip(gains, own, strict=True)]
        return replace(self, own_gain=own, others_gain=others)

    def columns(self) -> dict[str, list[Any]]:
        return dict(vars(self))

    def telling_columns(self) -> dict[str, list[Any]]:
        """Without those that only hold their defaults."""
        defaults = {"cost": {1}, "accept": {1}}
        columns = self.columns().items()
        return {name: cells for name, cells in columns if set(cells) != defaults.get(name, {None})}

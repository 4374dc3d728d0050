"""How a campaign goes in each village, school or segment."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sparkcg.ids import NodeId
from sparkcg.results.figures import Spread
from sparkcg.results.spelling import as_table, printable

_MOST_PRINTED = 50
_PRINTED_AT_EACH_END = 10  # of more than that


@dataclass(frozen=True)
class Group:
    """The outcome in one village, school or segment.

    Attributes:
        group: Its name.
        people: How many it has.
        seeds: How many of them are seeds.
        spread: How many of them adopt, unless `simulations` was 0.
        value: Its spread if everyone adopts.
    """

    group: NodeId
    people: int
    seeds: int
    spread: Spread | None
    value: float = field(repr=False)

    @property
    def share(self) -> float:
        """The part of the group that is reached."""
        return self.spread.mean / self.value if self.spread and self.value else 0.0

    def to_dict(self) -> dict[str, Any]:
        spread = self.spread and self.spread.to_dict()
        return {"group": self.group, "people": self.people, "seeds": self.seeds, "spread": spread}

    def cells(self) -> tuple[str, ...]:
        spread = f"{self.spread.mean:,.2f} ± {self.spread.stderr:,.2f}" if self.spread else ""
        share = f"{self.share:.1%}" if self.spread and self.value else ""
        return printable(self.group), f"{self.people:,}", f"{self.seeds:,}", spread, share


@dataclass(frozen=True)
class Fairness:
    """How the group fares that is worst off, and what it costs to look after it.

    Attributes:
        worst_group: Its name.
        worst_share: The part of it that is reached.
        price: The part that is given up of the best spread that was found with no aim of fairness.
    """

    worst_group: NodeId
    worst_share: float
    price: float

    @classmethod
    def of(cls, groups: Sequence[Group], spread: float, unfair_spread: float) -> "Fairness":
        """A group that is worth nothing has no share."""
        worst = min((each for each in groups if each.value), key=lambda each: each.share)
        price = 1 - spread / unfair_spread if unfair_spread > spread else 0.0
        return cls(worst.group, worst.share, price)

    def __str__(self) -> str:
        worst = f"{self.worst_share:.1%} of the worst-off group ({printable(self.worst_group)})"
        return f"{worst}, for {self.price:.1%} of the spread"


def table_of_groups(groups: Sequence[Group]) -> str:
    """Of many groups, it shows those that are reached best and worst."""
    head = "group", "people", "seeds", "spread", "reached"
    if len(groups) <= _MOST_PRINTED:
        return as_table([head, *(each.cells() for each in groups)], "<>>>>")
    ranked = sorted(groups, key=lambda each: (-each.share, -each.seeds))
    best = [each.cells() for each in ranked[:_PRINTED_AT_EACH_END]]
    worst = [each.cells() for each in ranked[-_PRINTED_AT_EACH_END:]]
    table = as_table([head, *best, ("...",) * len(head), *worst], "<>>>>")
    return f"{table}\nThese are the best and the worst of {len(groups):,} groups. The JSON has all."

"""What a report is about, and whose seeds it recommends."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sparkcg.algorithms.catalog import FAIR
from sparkcg.caveats import Caveat
from sparkcg.graph import GraphInfo
from sparkcg.report.tables import by_model, merit_of, outlay_for, spreadsheet_csv
from sparkcg.report.wording import Unit
from sparkcg.results import Curve, Drawing, GridRow
from sparkcg.results.curves import extras_of
from sparkcg.results.seed_table import SeedTable

SHOWN_SEEDS = 20  # on the page


class Terms(NamedTuple):
    """Of the campaign, as far as its curves do not tell them."""

    budget: float | None
    goal: float | None
    per_group: int | None
    deadline: str | None  # in words
    reaction: float | None
    unit: Unit


@dataclass(frozen=True)
class Contents:
    curves: Sequence[Curve]
    grid: Sequence[GridRow]
    graph: GraphInfo
    terms: Terms
    drawing: Drawing | None
    caveats: Sequence[Caveat]
    rng: int

    @cached_property
    def ranked(self) -> dict[str, list[Curve]]:
        """By model, with the curve first that meets the campaign's aim best."""
        return {
            model: sorted(curves, key=self._shortfall)
            for model, curves in by_model(self.curves).items()
        }

    @cached_property
    def seed_tables(self) -> dict[str, SeedTable]:
        """The recommended seeds, by what they were picked for. Hedged ones come first."""
        lists = {"all models": (self.grid[-1].seeds, self.grid[-1].details)} if self.grid else {}
        for model, (best, *_) in self.ranked.items():
            lists[model] = best.seeds, extras_of(best).details
        return {
            name: SeedTable.of(seeds, **details.telling_columns() if details else {})
            for name, (seeds, details) in lists.items()
        }

    @property
    def needs_file(self) -> bool:
        return any(len(table) > SHOWN_SEEDS for table in self.seed_tables.values())

    def seeds_csv(self) -> bytes:
        tables = self.seed_tables
        rows = [
            {"picked_for": name, **row} if len(tables) > 1 else row
            for name, table in tables.items()
            for row in table.records()
        ]
        names = dict.fromkeys(name for row in rows for name in row)
        return spreadsheet_csv(rows, list(names))

    def _shortfall(self, curve: Curve) -> tuple[bool, float, float]:
        return curve.algorithm != FAIR.name, outlay_for(self.terms.goal, curve), -merit_of(curve)

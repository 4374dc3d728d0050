"""The seeds as a table, in each of its forms."""

import html
from typing import Any

from sparkcg.ids import NodeId
from sparkcg.results.spelling import as_table, for_spark, printable, storable

_NAMES = ("node", "group")  # whole numbers or text
_COUNTS = ("rank", "contacts")
_FORMATS = {"rank": "d", "contacts": ",d", "cost": ",.12g", "accept": ".3g"}


class SeedTable:
    @classmethod
    def of(cls, seeds: list[NodeId], **columns: list[Any]) -> "SeedTable":
        return cls({"rank": list(range(1, len(seeds) + 1)), "node": seeds, **columns})

    def __init__(self, columns: dict[str, list[Any]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns["node"])

    def first(self, count: int) -> "SeedTable":
        return SeedTable({name: cells[:count] for name, cells in self.columns.items()})

    def records(self) -> list[dict[str, Any]]:
        """For a file."""
        columns = self.columns | {"node": storable(self.columns["node"])}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def typed(self) -> tuple[list[tuple[Any, ...]], dict[str, str]]:
        """The rows, and each column's type as Spark calls it."""
        typed = {name: _typed(name, cells) for name, cells in self.columns.items()}
        rows = zip(*(cells for cells, _ in typed.values()), strict=True)
        return list(rows), {name: kind for name, (_, kind) in typed.items()}

    def cells(self) -> list[tuple[str, ...]]:
        """With a head, and without the columns that are empty."""
        shown = [
            [name, *(_printed(name, cell) for cell in cells)]
            for name, cells in self.columns.items()
            if None not in cells[:1]
        ]
        return list(zip(*shown, strict=True))

    def __str__(self) -> str:
        cells = self.cells()
        return as_table(cells, "".join("<" if name in _NAMES else ">" for name in cells[0]))

    def as_html(self) -> str:
        def row(tag: str, cells: tuple[str, ...]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        head, *body = self.cells()
        return f"<table>{row('th', head)}{''.join(row('td', cells) for cells in body)}</table>"


def _typed(name: str, cells: list[Any]) -> tuple[list[Any], str]:
    if name not in _NAMES:
        return cells, "long" if name in _COUNTS else "double"
    return (cells, "string") if None in cells[:1] else for_spark(cells)


def _printed(name: str, cell: Any) -> str:
    return printable(cell) if name in _NAMES else format(cell, _FORMATS.get(name, ",.2f"))

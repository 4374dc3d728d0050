"""A table with columns, whether it came as text or typed. Edges, nodes and histories start here."""

from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from sparkcg.readers.cells import column_of
from sparkcg.readers.edges import not_used
from sparkcg.readers.shapes.grid import Grid, grid_of_frame
from sparkcg.readers.sources import Frame
from sparkcg.readers.tally import Place
from sparkcg.readers.text.table import Body, Sample

# Gives the columns of these numbers, batch by batch.
Read = Callable[[Sequence[int]], Generator[list[pa.Array], None, None]]


@dataclass(frozen=True)
class Tabular:
    name: str
    names: list[str]  # of the columns; empty strings if there is no header
    batches: Read
    read_top: Callable[[], list[list[str]]]  # on Spark, this costs a job
    place: Place
    frame: Frame | None = None  # if the columns are typed
    comma_is_decimal: bool = False

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows, as text."""
        return self.read_top()

    @property
    def index_columns(self) -> list[int]:
        return self.frame.index_columns if self.frame else []

    def top_of(self, column: int) -> list[str]:
        return column_of(self.top, column)

    def label(self, column: int) -> str:
        """What a flag would call the column."""
        return self.names[column] or str(column + 1)

    def note_of_unused(self, used: Collection[int | None]) -> list[str]:
        unused = [column for column in range(len(self.names)) if column not in used]
        return not_used("columns", list(map(self.label, unused)))


def tabular_of_text(sample: Sample, body: Body, names: list[str]) -> Tabular:
    return Tabular(
        name=sample.content.name,
        names=names,
        batches=body.batches,
        read_top=lambda: [row.fields for row in sample.rows if row.line >= body.first_line],
        place=body.place,
        comma_is_decimal=sample.comma_is_decimal,
    )


def tabular_of_frame(frame: Frame, grid: Grid | None = None) -> Tabular:
    """With the frame's `grid`, first rows that were fetched for that are not fetched again."""
    rows = grid or grid_of_frame(frame)
    return Tabular(
        name=frame.name,
        names=frame.names,
        batches=frame.batches,
        read_top=lambda: [row.fields for row in rows.top[1:]],
        place=lambda row: f"{frame.name}, row {row + 1}",
        frame=frame,
    )

"""A table as rows of text, for the shapes in which a column means nothing on its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.readers.sources import Frame, made_by
from sparkcg.readers.text.rows import Row, rows_of
from sparkcg.readers.text.table import SAMPLE_LINES, Sample


@dataclass(frozen=True)
class Grid:
    name: str
    read: Callable[[], Iterator[Row]]
    read_top: Callable[[], list[Row]]
    header: bool | None  # whether the first row holds names, if that is known
    unit: str = "line"
    comma_is_decimal: bool = False

    @cached_property
    def top(self) -> list[Row]:
        return self.read_top()

    @property
    def is_all_in_top(self) -> bool:
        return len(self.top) < SAMPLE_LINES

    def place(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"


def grid_of_text(sample: Sample, header: bool | None) -> Grid:
    content = sample.content
    mark = sample.delimiter
    rows = sample.rows
    return Grid(
        content.name,
        lambda: rows_of(content, mark, rows[0].line),
        lambda: rows,
        header,
        comma_is_decimal=sample.comma_is_decimal,
    )


def grid_of_frame(frame: Frame) -> Grid:
    def rows(part: Frame) -> Iterator[Row]:
        names = ["" if name == "Unnamed: 0" else name for name in part.names]
        batches = part.batches(range(len(names)))
        cells = chain.from_iterable(zip(*map(_as_text, batch), strict=True) for batch in batches)
        return (Row(line, list(row)) for line, row in enumerate(chain([names], cells)))

    def top() -> list[Row]:
        return list(islice(rows(frame.head(SAMPLE_LINES)), SAMPLE_LINES))

    return Grid(frame.name, lambda: rows(frame), top, header=True, unit="row")


def with_row_names(frame: Frame) -> Frame | None:
    """With a pandas index as the first column, if it could name the rows of a matrix."""
    table = frame.table
    if not made_by(table, "pandas") or table.index.nlevels > 1:
        return None
    is_like_columns = len(table) == table.shape[1] and set(table.index) == set(table.columns)
    if not frame.index_columns and not is_like_columns:
        return None
    return Frame(frame.name, table.rename_axis("").reset_index(allow_duplicates=True))


def _as_text(column: pa.Array) -> list[str]:
    """pandas keeps whole numbers as floats if one is missing. Those are written whole."""
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        return [",".join(map(str, items or ())) for items in column.to_pylist()]
    is_exact = pa.types.is_floating(column.type) and (pc.max(pc.abs(column)).as_py() or 0) < 2**53
    kinds = ["int64", "string"] if is_exact else ["string"]
    for kind in kinds:
        try:
            texts: list[str] = pc.fill_null(column.cast(kind).cast("string"), "").to_pylist()
        except pa.ArrowException:
            continue
        return texts
    return [""] * len(column)

"""Edges from typed tables: DataFrames, GraphFrames and Parquet, all by way of Arrow."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, counted
from sparkcg.kernels.data import Array
from sparkcg.readers.building.gathering import Gathered, is_missing
from sparkcg.readers.building.numbering import VERTICES
from sparkcg.readers.columns import choose_columns, named
from sparkcg.readers.edges import Direction, EdgeList
from sparkcg.readers.options import COLUMNS, ReadOptions, used_by
from sparkcg.readers.sources import Frame
from sparkcg.support.arrow import as_numpy, is_text, stacked


def read_frame(frame: Frame, options: ReadOptions) -> EdgeList:
    options = used_by("a table with typed columns", COLUMNS, options)
    names, vertices = frame.names, frame.vertices
    chosen = choose_columns(frame.name, names, options)
    untyped = True

    def as_ids(column: pa.Array) -> "Array | pa.Array":
        nonlocal untyped
        if is_text(column):
            untyped = False
            return column
        return _exact(frame.name, column)

    found = Gathered(frame.batches, (*chosen, named(names, "type")), as_ids)
    _refuse_null_ids(frame.name, found.missing_ids.count)
    if vertices:
        for ids in whole_columns(vertices, [vertices.names.index("id")])[0].chunks:
            found.numbering.add(VERTICES, as_ids(ids))
    ends = found.numbering.finish(untyped=untyped)

    def place(row: int) -> str:
        source, target = (ends.ids.of(end)[0] for end in ends.of(slice(row, row + 1)))
        return f"{frame.name}, row {row + 1} ({source} to {target})"

    edges = EdgeList(ends, guesses=[f"columns {names[chosen.source]} and {names[chosen.target]}"])
    edges.direction = (
        Direction(True, "a GraphFrame is") if vertices else found.types.direction(place)
    )
    if chosen.weight is not None:
        edges.weights = found.weights.checked(place)
        edges.weights_from = f"column {names[chosen.weight]}"
    return edges


def whole_columns(frame: Frame, wanted: Sequence[int]) -> list[pa.ChunkedArray]:
    """For tables with a row a node. The first column holds the ids."""
    batches = list(frame.batches(wanted))
    _refuse_null_ids(frame.name, sum(int(is_missing(batch[0]).sum()) for batch in batches))
    return stacked(batches, len(wanted))


def _refuse_null_ids(name: str, rows: int) -> None:
    if rows:
        count = counted(rows, "row")
        raise InputError(f"{name} has a null id in {count}. Drop or fill them first.")


def _exact(name: str, column: pa.Array) -> "Array | pa.Array":
    """Ids of any other type as int64 where they fit, else as text."""
    try:
        if pa.types.is_floating(column.type):
            # Beyond the mantissa, an id has lost digits before it got here.
            mantissa = 53 if column.type.bit_width > 32 else 24
            if (pc.max(pc.abs(column)).as_py() or 0) >= 2**mantissa:
                raise pa.ArrowInvalid("too large to be exact")
            column = column.cast(pa.int64())
        too_large = column.type == pa.uint64() and (pc.max(column).as_py() or 0) >= 2**63
        if pa.types.is_integer(column.type) and not too_large:
            return as_numpy(column.cast(pa.int64()))
        return column.cast(pa.large_string())
    except pa.ArrowException as error:
        raise InputError(
            f"{name} has ids of type {column.type} that are not exact. "
            "Store them as integers or as text."
        ) from error

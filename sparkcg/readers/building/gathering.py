"""The one way from a table's columns to edge rows, for text and for typed tables."""

from collections.abc import Iterable
from contextlib import closing
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.kernels.data import Array
from sparkcg.readers.building.directions import Types
from sparkcg.readers.building.numbering import (
    SOURCES,
    TARGETS,
    VERTICES,
    Numbering,
    integers_or_text,
)
from sparkcg.readers.building.typed_ids import exact_ids, plainly_written, qualified
from sparkcg.readers.columns import EdgeColumns
from sparkcg.readers.edges import EdgeList, Ends
from sparkcg.readers.missing import is_among, is_blank
from sparkcg.readers.options import ReadOptions, is_two_mode, missing_codes
from sparkcg.readers.spool import Spool
from sparkcg.readers.tabular import Tabular
from sparkcg.readers.weight_column import Weights
from sparkcg.support.arrow import as_numpy, is_text
from sparkcg.support.parallel import ahead

log = logger_for(__name__)

_Cells = dict[str, pa.Array]  # a batch, by the fields of `EdgeColumns`
_ENDS = {"source": SOURCES, "target": TARGETS}


class _Batch(NamedTuple):
    cells: _Cells  # of the rows that are kept
    ids: list[tuple[int, "Array | pa.Array"]]  # each for a column of the `Numbering`
    is_dropped: Array
    lacks_group: Array


class Gathered:
    """Goes through a table once. A row that lacks an end is dropped, and its person is kept."""

    def __init__(
        self,
        table: Tabular,
        chosen: EdgeColumns,
        options: ReadOptions,
        vertices: Iterable[pa.Array] = (),
        *,
        is_whole: bool = True,
    ) -> None:
        self.table = table
        self.chosen = chosen
        self.dropped_rows = np.empty(0, np.int64)
        self._options = options
        self._codes = missing_codes(options)
        self._numbering = Numbering()
        self._weights = Weights()
        self._types = Types()
        self._has_typed_text = False
        self._has_count_row = False
        self._read()
        for ids in vertices:
            self._numbering.add(VERTICES, self._for_numbering(self._exact(ids)))
        self.ends = self._numbering.finish(untyped=not self._has_typed_text)
        if len(self.dropped_rows) and is_whole:
            report_dropped(table, self.dropped_rows, options)
        if table.frame is None and self.ends.ids.in_arrow:
            # pandas writes a column that has a blank as floats.
            self.ends = _respelt(self.ends, from_floats=len(self.dropped_rows) > 0)

    def edge_list(self) -> EdgeList:
        edges = EdgeList(self.ends, direction=self._types.direction(self.place, self._options))
        if self.chosen.weight is not None:
            edges.weights = self._weights.checked(
                self.place, self._options, self.table.comma_is_decimal
            )
        return edges

    def place(self, row: int) -> str:
        """Where a row of `ends` stands in the table."""
        kept_row = row + self._has_count_row
        kept_before = self.dropped_rows - np.arange(len(self.dropped_rows))
        place = self.table.place(kept_row + int(kept_before.searchsorted(kept_row, "right")))
        if self.table.frame is None:
            return place
        ends = np.concatenate(self.ends.of(slice(row, row + 1)))
        source, target = self.ends.ids.of(ends)
        return f"{place} ({source} to {target})"

    def drop_count_row(self, is_node: Array) -> None:
        """The first row turned out to be no edge. `is_node` tells which ids are left."""
        for column in (self.ends.sources, self.ends.targets):
            assert isinstance(column, Spool)
            column.drop_first()
        self._weights.drop_first()
        self._has_count_row = True
        ids = self.ends.ids.take(np.flatnonzero(is_node))
        self.ends = self.ends.renumbered(ids, np.cumsum(is_node, dtype=np.int64) - 1)

    def _read(self) -> None:
        wanted = self.chosen.wanted
        dropped_rows = [self.dropped_rows]
        rows = 0
        # Closing it makes Spark drop what it keeps, after an error too.
        with closing(self.table.batches(list(wanted.values()))) as batches:
            named = (dict(zip(wanted, batch, strict=True)) for batch in batches)
            for batch in ahead(self._sorted_out, named):
                if batch.lacks_group.any():
                    place = self.table.place(rows + int(batch.lacks_group.argmax()))
                    raise InputError(f"{place}: the group for --within is missing. Mend the row.")
                dropped_rows.append(rows + np.flatnonzero(batch.is_dropped))
                rows += len(batch.is_dropped)
                self._add(batch)
        self.dropped_rows = np.concatenate(dropped_rows)

    def _add(self, batch: _Batch) -> None:
        for column, ids in batch.ids:
            self._numbering.add(column, ids)
        if "weight" in batch.cells:
            self._weights.add(batch.cells["weight"])
        if "type" in batch.cells:
            self._types.add(batch.cells["type"])

    def _sorted_out(self, cells: _Cells) -> _Batch:
        is_nobody = {end: is_blank(cells[end]) | is_among(cells[end], self._codes) for end in _ENDS}
        is_dropped = is_nobody["source"] | is_nobody["target"]
        if "weight" in cells:
            is_dropped |= is_among(cells["weight"], self._codes)
        lacks_group = np.zeros(0, bool)
        if "group" in cells:
            lacks_group = is_blank(cells["group"]) & ~(is_nobody["source"] & is_nobody["target"])
        if lacks_group.any():
            return _Batch(cells, [], is_dropped, lacks_group)

        ids = []
        if is_dropped.any():
            for end in _ENDS:
                without_tie = _where(cells, is_dropped & ~is_nobody[end])
                ids.append((VERTICES, self._ids_of(without_tie, end)))
            cells = _where(cells, ~is_dropped)
        ids += [(column, self._ids_of(cells, end)) for end, column in _ENDS.items()]
        return _Batch(cells, ids, is_dropped, lacks_group)

    def _ids_of(self, cells: _Cells, end: str) -> "Array | pa.Array":
        ids = self._exact(cells[end])
        if "group" in cells:
            ids = qualified(exact_ids(self.table.name, cells["group"]), ids)
        if is_two_mode(self._options):
            ids = qualified(self._side_name(end), ids)
        return self._for_numbering(ids)

    def _side_name(self, end: str) -> str:
        column = getattr(self.chosen, end)
        are_alike = self.table.names[self.chosen.source] == self.table.names[self.chosen.target]
        return str(column + 1) if are_alike else self.table.label(column)

    def _exact(self, ids: pa.Array) -> pa.Array:
        if self.table.frame and is_text(ids):
            self._has_typed_text = True
        return exact_ids(self.table.name, ids)

    def _for_numbering(self, ids: pa.Array) -> "Array | pa.Array":
        if not is_text(ids):
            return as_numpy(ids)
        return ids if self.table.frame else integers_or_text(ids)


def report_dropped(table: Tabular, rows: Array, options: ReadOptions) -> None:
    codes = missing_codes(options)
    report = log.info if codes else log.warning
    report(
        "Dropped %s with %s, and kept the people in them. The first is %s.",
        counted(len(rows), "row"),
        "a blank end or a --missing code" if codes else "a blank end",
        table.place(int(rows[0])),
    )


def _where(cells: _Cells, is_wanted: Array) -> _Cells:
    return {role: column.filter(pa.array(is_wanted)) for role, column in cells.items()}


def _respelt(ends: Ends, *, from_floats: bool) -> Ends:
    """Two spellings of one number become one node."""
    whole = plainly_written(ends.ids.values, from_floats=from_floats)
    if whole.equals(ends.ids.values):
        return ends
    numbering = Numbering()
    numbering.add(SOURCES, whole)
    merged = numbering.finish(untyped=True)
    moved, _ = merged.of(slice(None))
    return ends.renumbered(merged.ids, moved)

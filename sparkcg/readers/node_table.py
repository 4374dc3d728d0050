"""The node table: who may be picked, what they cost, what they are worth."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from sparkcg.campaign import Campaign, fixed_point_values
from sparkcg.errors import InputError, counted
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array
from sparkcg.readers.columns import id_column, named, plain
from sparkcg.readers.formats import table_or_text
from sparkcg.readers.frames import check_no_null_ids, column_names, fetch_columns
from sparkcg.readers.numbers import Place, as_floats
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch, made_by
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.rows import SPACE
from sparkcg.readers.text.table import Body, sample_of

log = logging.getLogger(__name__)

COLUMNS = ("threshold", "payoff_a", "payoff_b", "adopted", "candidate", "cost", "value")
_YES = {"yes", "y", "true", "t", "1", "1.0", "on"}
_NO = {"no", "n", "false", "f", "0", "0.0", "off"}


@dataclass(frozen=True)
class _Table:
    cells: dict[str, list[object]]  # None where empty
    place: Place
    comma_is_decimal: bool = False

    def numbers(self, name: str, rule: str, holds: Callable[[Array], Array]) -> Array:
        """By row, with NaN where the cell is empty or the column absent."""
        cells = self.cells.get(name) or [None] * len(self.cells["id"])
        numbers = as_floats(cells, self.place, comma_is_decimal=self.comma_is_decimal)
        given = np.array([cell is not None for cell in cells], bool)
        for row in np.flatnonzero(given & ~(np.isfinite(numbers) & holds(numbers)))[:1]:
            raise InputError(f"{self.place(row)}: {name} must be {rule}, not {cells[row]!r}.")
        return numbers

    def rows_that_say(self, name: str, answers: set[str]) -> list[int]:
        words = [
            None if cell is None else str(cell).strip().lower() for cell in self.cells.get(name, [])
        ]
        for row, word in enumerate(words):
            if word is not None and word not in _YES and word not in _NO:
                raise InputError(f"{self.place(row)}: {name} must be yes or no, not {word!r}.")
        return [row for row, word in enumerate(words) if word in answers]


def read_node_table(source: object, graph: Graph, spark: SparkSource) -> Campaign:
    table = _load(source, spark)
    nodes = _nodes_of(table, graph)

    def by_node(numbers: Array, default: float) -> Array:
        """Empty if the column changes nothing."""
        column = np.full(graph.info.nodes, default)
        column[nodes] = np.where(np.isnan(numbers), default, numbers)
        changes = ~np.isnan(column) & (column != default)
        return column if changes.any() else np.empty(0)

    values = by_node(table.numbers("value", "0 or more", lambda x: x >= 0), 1.0)
    if len(values) and not values.any():
        raise InputError("Every value in the node table is 0, so there is nothing to gain.")
    integers, scale = fixed_point_values(values) if len(values) else (np.empty(0, np.int64), 1)
    campaign = Campaign(
        thresholds=by_node(_thresholds(table), np.nan),
        adopted=np.sort(nodes[table.rows_that_say("adopted", _YES)]),
        excluded=np.sort(nodes[table.rows_that_say("candidate", _NO)]),
        costs=by_node(table.numbers("cost", "above 0", lambda x: x > 0), 1.0),
        values=integers,
        value_scale=scale,
    )
    used = ", ".join(name for name in table.cells if name != "id")
    candidates = counted(int(campaign.eligible(graph.info.nodes).sum()), "candidate")
    log.info("Read %s for %s; %s.", used, counted(len(nodes), "node"), candidates)
    return campaign


def _nodes_of(table: _Table, graph: Graph) -> Array:
    ids = table.cells["id"]
    nodes = csr_of(graph).ids.find_all(ids)
    for row in np.flatnonzero(nodes < 0)[:1]:
        problem = f"{ids[row]!r} is not a node of the graph"
        problem = "the id is missing" if ids[row] is None else problem
        raise InputError(f"{table.place(row)}: {problem}. Mend or remove the row.")
    _, firsts = np.unique(nodes, return_index=True)
    for row in np.setdiff1d(np.arange(len(nodes)), firsts)[:1]:
        raise InputError(
            f"{table.place(row)}: the id {ids[row]!r} is repeated. Keep one row for it."
        )
    return nodes.astype(np.uint32)


def _thresholds(table: _Table) -> Array:
    direct = table.numbers("threshold", "from 0 to 1", lambda x: (x >= 0) & (x <= 1))
    a, b = (table.numbers(name, "above 0", lambda x: x > 0) for name in ("payoff_a", "payoff_b"))
    for row in np.flatnonzero(np.isnan(a) != np.isnan(b))[:1]:
        raise InputError(f"{table.place(row)}: give both payoff_a and payoff_b, or neither.")
    for row in np.flatnonzero(~np.isnan(a) & ~np.isnan(direct))[:1]:
        raise InputError(f"{table.place(row)}: give a threshold or payoffs, not both.")
    return np.where(np.isnan(a), direct, a / (a + b))


def _load(source: Any, spark: SparkSource) -> _Table:
    if made_by(source, "graphframes"):
        source = source.vertices
    if isinstance(source, str | os.PathLike):
        stored, delimiter = table_or_text(fetch(source, spark), "nodes", None)
        return _from_frame(stored) if isinstance(stored, Frame) else _from_text(stored, delimiter)
    if made_by(source, "pandas") and "id" in source.index.names and "id" not in source:
        source = source.reset_index()
    if frame := as_frame(source):
        return _from_frame(frame)
    raise InputError(f"nodes must be a path or a DataFrame; got {type(source).__name__}.")


def _find_columns(table: str, names: Sequence[str]) -> Mapping[str, int]:
    has = f"It has: {', '.join(names)}."
    found = {name: index for name in COLUMNS if (index := named(names, name)) is not None}
    if (ids := named(names, "id")) is None and (ids := id_column(table, names)) is None:
        raise InputError(f"{table} needs a column id. {has}")
    if not found:
        raise InputError(f"{table} has none of the columns {', '.join(COLUMNS)}. {has}")
    for index, name in enumerate(names):
        if index == ids or index in found.values():
            continue
        if plain(name) in map(plain, ("id", *found)):
            raise InputError(f"{table} has the column {name} twice. Keep one.")
        if meant := get_close_matches(name.lower(), set(COLUMNS) - set(found), 1, 0.75):
            log.warning("The column %s is not used. Did you mean %s?", name, meant[0])
    return {"id": ids, **found}


def _from_frame(frame: Frame) -> _Table:
    name = "The node table" if frame.name == "The DataFrame" else frame.name
    found = _find_columns(name, column_names(frame))
    columns = fetch_columns(frame, list(found.values()))
    check_no_null_ids(name, columns[:1])
    cells = {
        column: [None if cell != cell or cell == "" else cell for cell in values.to_pylist()]
        for column, values in zip(found, columns, strict=True)
    }
    return _Table(cells, lambda row: f"{name}, row {row + 1} (id {cells['id'][row]})")


def _from_text(content: Content, delimiter: str | None) -> _Table:
    # The header is the first row with a column id, and it settles the delimiter.
    samples = [sample_of(content, mark) for mark in delimiter or ("\t", ";", "|", ",", SPACE)]
    headers = [
        (row.line, sample.delimiter, row.fields)
        for sample in samples
        for row in sample.rows[:10]
        if len(row.fields) > 1 and any(id_column("", [field]) == 0 for field in row.fields)
    ]
    if not headers:
        raise InputError(f"{content.name} needs a header with id and any of: {', '.join(COLUMNS)}.")
    known = {plain(name) for name in COLUMNS}
    line, mark, names = max(headers, key=lambda header: len(known & set(map(plain, header[2]))))
    found = _find_columns(content.name, names)
    # Between spaces an empty cell cannot be seen, so there a row must be full.
    body = Body(content, mark, line + 1, len(names) if mark == SPACE else 1, len(names), names)
    cells = {
        name: [
            None if cell == "" or (cell == "NA" and name != "id") else cell
            for cell in column.to_pylist()
        ]
        for name, column in zip(found, body.columns(list(found.values())), strict=True)
    }
    return _Table(cells, body.place, mark == ";")

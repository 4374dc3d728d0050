"""The node table: who may be picked, what they cost, what they are worth."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.campaign import Campaign, fixed_point_values
from sparkcg.errors import InputError, counted
from sparkcg.graph import Graph, csr_of
from sparkcg.kernels.data import Array
from sparkcg.readers.building.gathering import is_missing
from sparkcg.readers.columns import id_column, named, plain
from sparkcg.readers.formats import table_or_text
from sparkcg.readers.frames import whole_columns
from sparkcg.readers.numbers import Floats, Place, cell
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch, made_by
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.rows import SPACE
from sparkcg.readers.text.table import Body, sample_of
from sparkcg.support.arrow import as_numpy, bytes_of, stacked
from sparkcg.support.parallel import ahead

log = logging.getLogger(__name__)

COLUMNS = ("threshold", "payoff_a", "payoff_b", "adopted", "candidate", "cost", "value")
_YES = {"yes", "y", "true", "t", "1", "1.0", "on"}
_NO = {"no", "n", "false", "f", "0", "0.0", "off"}


@dataclass(frozen=True)
class _Table:
    cells: dict[str, pa.Array]  # null where empty
    place: Place
    comma_is_decimal: bool = False

    def numbers(self, name: str, rule: str, holds: Callable[[Array], Array]) -> Array:
        """By row, with NaN where the cell is empty or the column absent."""
        if (cells := self.cells.get(name)) is None:
            return np.broadcast_to(np.nan, len(self.cells["id"]))
        floats = Floats()
        numbers = floats.of(cells)
        floats.check_commas(self.place, self.comma_is_decimal)
        bad = as_numpy(cells.is_valid()) & ~(np.isfinite(numbers) & holds(numbers))
        for row in np.flatnonzero(bad)[:1].tolist():
            raise InputError(f"{self.place(row)}: {name} must be {rule}, not {cell(cells, row)!r}.")
        return numbers

    def rows_that_say(self, name: str, answers: set[str]) -> Array:
        if (cells := self.cells.get(name)) is None or cells.null_count == len(cells):
            return np.empty(0, np.int64)
        try:
            encoded = cells.dictionary_encode(null_encoding="encode")
        except pa.ArrowException:
            raise InputError(
                f"{self.place(0)}: {name} must be yes or no, not {cells.type}."
            ) from None
        codes, words = as_numpy(encoded.indices), []
        for code, value in enumerate(encoded.dictionary.to_pylist()):
            words.append(word := str(value).strip().lower())
            if value is not None and word not in _YES | _NO:
                row = int(np.argmax(codes == code))
                raise InputError(f"{self.place(row)}: {name} must be yes or no, not {word!r}.")
        return np.flatnonzero(np.array([word in answers for word in words]).take(codes))


def read_node_table(source: object, graph: Graph, spark: SparkSource) -> Campaign:
    table = _load(source, spark)
    readers: list[Callable[[], Array]] = [
        lambda: _nodes_of(table, graph),
        lambda: table.numbers("value", "0 or more", lambda x: x >= 0),
        lambda: _thresholds(table),
        lambda: table.rows_that_say("adopted", _YES),
        lambda: table.rows_that_say("candidate", _NO),
        lambda: table.numbers("cost", "above 0", lambda x: x > 0),
    ]
    nodes, values, thresholds, adopted, excluded, costs = ahead(lambda read: read(), readers)

    def by_node(numbers: Array, default: float) -> Array:
        """Empty if the column changes nothing."""
        given = ~np.isnan(numbers)
        if not (given & (numbers != default)).any():
            return np.empty(0)
        column = np.full(graph.info.nodes, default)
        column[nodes] = np.where(given, numbers, default)
        return column

    values = by_node(values, 1.0)
    if len(values) and not values.any():
        raise InputError("Every value in the node table is 0, so there is nothing to gain.")
    integers, scale = fixed_point_values(values) if len(values) else (np.empty(0, np.int64), 1)
    campaign = Campaign(
        thresholds=by_node(thresholds, np.nan),
        adopted=np.sort(nodes[adopted]),
        excluded=np.sort(nodes[excluded]),
        costs=by_node(costs, 1.0),
        values=integers,
        value_scale=scale,
    )
    used = ", ".join(name for name in table.cells if name != "id")
    candidates = counted(int(campaign.eligible(graph.info.nodes).sum()), "candidate")
    log.info("Read %s for %s; %s.", used, counted(len(nodes), "node"), candidates)
    return campaign


def _nodes_of(table: _Table, graph: Graph) -> Array:
    ids = table.cells["id"]
    nodes = csr_of(graph).ids.find_column(ids)
    for row in np.flatnonzero(nodes < 0)[:1].tolist():
        node = cell(ids, row)
        problem = "the id is missing" if node is None else f"{node!r} is not a node of the graph"
        raise InputError(f"{table.place(row)}: {problem}. Mend or remove the row.")
    listed = np.zeros(graph.info.nodes, bool)
    listed[nodes] = True
    if np.count_nonzero(listed) < len(nodes):
        row = int(np.setdiff1d(np.arange(len(nodes)), np.unique(nodes, return_index=True)[1])[0])
        problem = f"the id {cell(ids, row)!r} is repeated"
        raise InputError(f"{table.place(row)}: {problem}. Keep one row for it.")
    return nodes.astype(np.uint32)


def _thresholds(table: _Table) -> Array:
    direct = table.numbers("threshold", "from 0 to 1", lambda x: (x >= 0) & (x <= 1))
    if not {"payoff_a", "payoff_b"} & set(table.cells):
        return direct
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
    found = _find_columns(name, frame.names)
    columns = whole_columns(Frame(name, frame.table), list(found.values()))
    cells = {
        key: _without_blanks(each.combine_chunks())
        for key, each in zip(found, columns, strict=True)
    }
    return _Table(cells, lambda row: f"{name}, row {row + 1} (id {cell(cells['id'], row)})")


def _without_blanks(cells: pa.Array) -> pa.Array:
    blank = is_missing(cells)
    return pc.if_else(pa.array(blank), None, cells) if blank.sum() > cells.null_count else cells


def _without_na(texts: pa.Array) -> pa.Array:
    """R writes NA in an empty cell."""
    if not (bytes_of(texts)[1] == ord("A")).any():
        return texts
    return pc.if_else(pc.equal(texts, "NA"), None, texts)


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
    ids, *others = stacked(list(body.batches(list(found.values()))), len(found))
    columns = [ids.combine_chunks(), *(_without_na(each.combine_chunks()) for each in others)]
    cells = dict(zip(found, columns, strict=True))
    return _Table(cells, body.place, mark == ";")

"""Tables with rows about people: their columns and cells."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, logger_for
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
from sparkcg.support.arrow import as_numpy, bytes_of, is_text, stacked

log = logger_for(__name__)

YES = {"yes", "y", "true", "t", "1", "1.0", "on"}
NO = {"no", "n", "false", "f", "0", "0.0", "off"}


class Kind(NamedTuple):
    title: str
    argument: str  # also the name of its sheet in a workbook, or its file in a zip
    columns: tuple[str, ...]  # beside id


@dataclass(frozen=True)
class Table:
    cells: dict[str, pa.Array]  # null where empty
    place: Place
    comma_is_decimal: bool = False

    def numbers(
        self, name: str, rule: str, holds: Callable[[Array], Array], endless: str = ""
    ) -> Array:
        """By row, with NaN where the cell is empty or the column absent.

        A cell that says the word `endless` is infinite.
        """
        if (cells := self.cells.get(name)) is None:
            return np.broadcast_to(np.nan, len(self.cells["id"]))
        floats = Floats()
        numbers = floats.of(cells)
        floats.check_spelling(self.place, self.comma_is_decimal)
        bad = as_numpy(cells.is_valid()) & ~(np.isfinite(numbers) & holds(numbers))
        if endless and bad.any() and is_text(cells):
            words = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
            says_it = as_numpy(pc.equal(words, endless).fill_null(False))
            numbers, bad = np.where(says_it, np.inf, numbers), bad & ~says_it
        for row in np.flatnonzero(bad)[:1].tolist():
            text = cell(cells, row)
            if not np.isfinite(numbers[row]):
                raise InputError(f"{self.place(row)}: {name} is {text!r}, which is not a number.")
            raise InputError(f"{self.place(row)}: {name} must be {rule}, not {text!r}.")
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
            if value is not None and word not in YES | NO:
                row = int(np.argmax(codes == code))
                raise InputError(f"{self.place(row)}: {name} must be yes or no, not {word!r}.")
        return np.flatnonzero(np.array([word in answers for word in words]).take(codes))


def load(source: Any, kind: Kind, spark: SparkSource) -> Table:
    if made_by(source, "graphframes"):
        source = source.vertices
    if isinstance(source, str | os.PathLike):
        stored, delimiter = table_or_text(fetch(source, spark), kind.argument, None)
        if isinstance(stored, Frame):
            return _from_frame(stored, kind)
        return _from_text(stored, kind, delimiter)
    if made_by(source, "pandas") and "id" in source.index.names and "id" not in source:
        source = source.reset_index()
    if frame := as_frame(source):
        return _from_frame(frame, kind)
    raise InputError(f"{kind.argument} must be a path or a DataFrame; got {type(source).__name__}.")


def _find_columns(table: str, names: Sequence[str], kind: Kind) -> Mapping[str, int]:
    has = f"It has: {', '.join(names)}."
    found = {name: index for name in kind.columns if (index := named(names, name)) is not None}
    spare = ["" if index in found.values() else name for index, name in enumerate(names)]
    if (ids := named(names, "id")) is None and (ids := id_column(table, spare)) is None:
        raise InputError(f"{table} needs a column id. {has}")
    if not found:
        raise InputError(f"{table} has none of the columns {', '.join(kind.columns)}. {has}")
    for index, name in enumerate(names):
        if index == ids or index in found.values():
            continue
        if plain(name) in map(plain, ("id", *found)):
            raise InputError(f"{table} has the column {name} twice. Keep one.")
        if meant := get_close_matches(name.lower(), set(kind.columns) - set(found), 1, 0.75):
            log.warning("The column %s is not used. Did you mean %s?", name, meant[0])
    return {"id": ids, **found}


def _from_frame(frame: Frame, kind: Kind) -> Table:
    name = kind.title if frame.name == "The DataFrame" else frame.name
    found = _find_columns(name, frame.names, kind)
    columns = whole_columns(Frame(name, frame.table), list(found.values()))
    cells = {
        key: _without_blanks(each.combine_chunks())
        for key, each in zip(found, columns, strict=True)
    }
    return Table(cells, lambda row: f"{name}, row {row + 1} (id {cell(cells['id'], row)})")


def _without_blanks(cells: pa.Array) -> pa.Array:
    blank = is_missing(cells)
    return pc.if_else(pa.array(blank), None, cells) if blank.sum() > cells.null_count else cells


def _without_na(texts: pa.Array) -> pa.Array:
    """R writes NA in an empty cell."""
    if not (bytes_of(texts)[1] == ord("A")).any():
        return texts
    return pc.if_else(pc.equal(texts, "NA"), None, texts)


def _from_text(content: Content, kind: Kind, delimiter: str | None) -> Table:
    # The header is the first row with a column id, and it settles the delimiter.
    samples = [sample_of(content, mark) for mark in delimiter or ("\t", ";", "|", ",", SPACE)]
    headers = [
        (row.line, sample.delimiter, row.fields)
        for sample in samples
        for row in sample.rows[:10]
        if len(row.fields) > 1 and any(id_column("", [field]) == 0 for field in row.fields)
    ]
    if not headers:
        listed = ", ".join(kind.columns)
        raise InputError(f"{content.name} needs a header with id and any of: {listed}.")
    known = {plain(name) for name in kind.columns}
    line, mark, names = max(headers, key=lambda header: len(known & set(map(plain, header[2]))))
    found = _find_columns(content.name, names, kind)
    # Between spaces an empty cell cannot be seen, so there a row must be full.
    body = Body(content, mark, line + 1, len(names) if mark == SPACE else 1, len(names), names)
    ids, *others = stacked(list(body.batches(list(found.values()))), len(found))
    columns = [ids.combine_chunks(), *(_without_na(each.combine_chunks()) for each in others)]
    cells = dict(zip(found, columns, strict=True))
    return Table(cells, body.place, mark == ";")

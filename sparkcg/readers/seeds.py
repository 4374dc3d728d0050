"""Lists of seeds: one id a line, a table with a column of ids, or what `select` wrote."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

from sparkcg.errors import InputError
from sparkcg.graph import Graph, Ids, csr_of
from sparkcg.readers.cells import round_number_in_full
from sparkcg.readers.columns import plain
from sparkcg.readers.people.roles import SEEDS, Naming, Roles
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch, is_file, made_by
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.blocks import lines_of
from sparkcg.readers.text.rows import PADDING, SPACE, is_comment, split
from sparkcg.results import Selection

if TYPE_CHECKING:
    from sparkcg.readers.formats import Text

_PRINTED_HEAD = ["rank", "node", "gain"]
_LATER_HEADS = ["group", "people"], ["period", "spread"]  # of the tables that may follow
_PRINTED_ROW = re.compile(r"\s*\d+\s+(.+?)\s+-?[\d.,]*\d\s*")
_MOST_LINES_ABOVE = 10
_MOST_IDS_COMPARED = 20_000  # with a misspelt one
_MARKS_SEEDS = ("seed", "isseed", "seeded")  # in a table that lists other people too


class Seed(NamedTuple):
    place: str
    id: object


class _Line(NamedTuple):
    place: str
    text: str


def read_seeds(seeds: object, graph: Graph, spark: SparkSource, naming: Naming) -> list[int]:
    """The seeds' node numbers."""
    ids = csr_of(graph).ids
    numbers: dict[int, None] = {}
    for place, seed in _listed(seeds, ids, spark, naming):
        if (number := ids.find(seed)) is None and isinstance(seed, str):
            number = ids.find(round_number_in_full(seed))
        if number is None:
            raise InputError(f"{place}: {seed!r:.80} is not a node. {_hint_for(seed, ids)}")
        if number in numbers:
            raise InputError(f"{place}: {seed!r} is listed twice. List each seed once.")
        numbers[number] = None
    return list(numbers)


def _hint_for(stranger: object, ids: Ids) -> str:
    if len(ids) <= _MOST_IDS_COMPARED and not ids.are_int64:
        names = list(map(str, ids.values.tolist()))
        if nearest := get_close_matches(str(stranger)[:80], names, n=1, cutoff=0.8):
            return f"Did you mean {nearest[0]!r}?"
    examples = ", ".join(map(repr, ids.values[:3].tolist()))
    return f"The graph's ids begin {examples}."


def _listed(seeds: object, ids: Ids, spark: SparkSource, naming: Naming) -> list[Seed]:
    if isinstance(seeds, Selection):
        seeds = seeds.seeds
    if is_file(seeds):
        from sparkcg.readers.formats import table_or_text

        source = table_or_text(fetch(seeds, spark), SEEDS.argument, naming.encoding)
        if isinstance(source, Frame):
            listed = _in_table(source, naming)
        else:
            listed = _in_text(source, ids, naming)
        if not listed:
            raise InputError(f"{seeds} is empty. List one seed a line.")
        return listed
    if frame := as_frame(_with_ids_as_column(seeds, naming)):
        return _in_table(frame, naming)
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be a list of node ids, such as [{seeds!r}].")
    return [Seed(f"Seed {rank}", seed) for rank, seed in enumerate(seeds, 1)]


def _with_ids_as_column(seeds: Any, naming: Naming) -> object:
    """A pandas Series of scores, as `nlargest` gives, has the people in its index."""
    is_series = made_by(seeds, "pandas") and hasattr(seeds, "nlargest") and seeds.ndim == 1
    if is_series and naming.knows(SEEDS, [str(seeds.index.name)]):
        return seeds.to_frame()
    return seeds


def _in_table(source: Frame | Text, naming: Naming) -> list[Seed]:
    from sparkcg.readers.people.opening import with_columns
    from sparkcg.readers.people.table import YES, is_yes_or_no, loaded

    table = with_columns(source, SEEDS, naming)
    roles = Roles(table.name, table.names, SEEDS, naming)
    own_columns = [column for column in roles.unused if column not in table.index_columns]
    roles.require("id", fallback=own_columns)
    marks = [column for column in roles.unused if plain(table.names[column]) in _MARKS_SEEDS]
    if marks and is_yes_or_no(table.top_of(marks[0])):
        roles.found["seed"] = marks[0]
    people = loaded(table, roles.found)
    found = people.cells["id"].to_pylist()
    if "seed" in roles.found:
        found = list(compress(found, people.says("seed", YES)))
    return [Seed(f"{table.name}, seed {rank}", seed) for rank, seed in enumerate(found, 1)]


def _in_text(source: Text, ids: Ids, naming: Naming) -> list[Seed]:
    lines = _lines(source.content, ids)
    if not lines:
        return []
    if _is_node(lines[0].text, ids):
        return _one_a_line(lines, ids)
    if lines[0].text.startswith(("{", "[")):
        return _in_json(source.content)

    for position, line in enumerate(lines[:_MOST_LINES_ABOVE]):
        below = lines[position + 1 :]
        if _is_node(_unquoted(line.text, ids), ids):
            break
        if line.text.split()[:3] == _PRINTED_HEAD and "\t" not in line.text:
            return _in_printed_table(below, details=len(line.text.partition("gain")[2]))
        names = [name for name in re.split(r'[,;|\t"]', line.text) if name]
        if naming.knows(SEEDS, names):
            return _one_a_line(below, ids) if len(names) == 1 else _in_table(source, naming)
    return _on_one_line(lines[0], ids) if len(lines) == 1 else _one_a_line(lines, ids)


def _lines(content: Content, ids: Ids) -> list[_Line]:
    """Without blank lines, comments and padding, unless an id looks like that."""
    lines = []
    for number, text in lines_of(content):
        bare = text.strip(PADDING)
        if bare.strip(PADDING + ",;") and (not is_comment(text) or _is_node(bare, ids)):
            place = f"{content.name}, line {number}"
            lines.append(_Line(place, text if _is_node(text, ids) else bare))
    return lines


def _is_node(text: str, ids: Ids) -> bool:
    return ids.find(text) is not None


def _one_a_line(lines: list[_Line], ids: Ids) -> list[Seed]:
    return [Seed(line.place, _unquoted(line.text, ids)) for line in lines]


def _on_one_line(line: _Line, ids: Ids) -> list[Seed]:
    """Split at the mark that gives the most nodes."""
    marks = (",", ";", "\t", "|", SPACE)
    splits = [[cell for cell in split(line.text, mark) or [] if cell] for mark in marks]
    cells = max(splits, key=lambda cells: sum(_is_node(cell, ids) for cell in cells))
    return [Seed(line.place, cell) for cell in cells or [line.text]]


def _unquoted(text: str, ids: Ids) -> str:
    """A line as it stands if that is a node, else as the one cell of a spreadsheet's row."""
    cells = [cell for cell in split(text.rstrip(";"), ",") or [] if cell]
    return cells[0] if len(cells) == 1 and not _is_node(text, ids) else text


def _in_printed_table(lines: list[_Line], details: int) -> list[Seed]:
    """As `select` prints it, with quotes around an id that needs them.

    `details` is the width of the columns that follow the gain.
    """
    seeds = []
    for line in lines:
        if row := _PRINTED_ROW.fullmatch(line.text[: len(line.text) - details]):
            try:
                seed = json.loads(row[1]) if row[1].startswith('"') else row[1]
            except ValueError:
                seed = row[1]
            seeds.append(Seed(line.place, seed))
        elif line.text.split()[:2] in _LATER_HEADS:
            break
    return seeds


def _in_json(content: Content) -> list[Seed]:
    try:
        document = json.loads(content.held)
        seeds = document["seeds"] if isinstance(document, dict) else document
        ids = [seed["node"] if isinstance(seed, dict) else seed for seed in seeds]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{content.name} is not the JSON that `sparkcg select` writes.") from None
    return [Seed(f"{content.name}, seed {rank}", seed) for rank, seed in enumerate(ids, 1)]

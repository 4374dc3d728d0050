"""Lists of seeds: one id a line, a table with a column of ids, or what `select` wrote."""

import json
import os
import re
from collections.abc import Iterable

from sparkcg.errors import InputError
from sparkcg.graph import Graph, Ids, csr_of
from sparkcg.readers.columns import id_column
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.blocks import lines_of
from sparkcg.readers.text.rows import PADDING, is_comment, rows_of, split
from sparkcg.results import Selection

Listed = list[tuple[str, object]]  # where each seed stands, and its id

_TABLE_ROW = re.compile(r"\s*\d+\s+(.+?)\s+-?[\d.,]+\s*")


def read_seeds(seeds: object, graph: Graph, spark: SparkSource) -> list[int]:
    """The seeds' node numbers."""
    ids = csr_of(graph).ids
    numbers: dict[int, None] = {}
    for place, seed in _listed(seeds, ids, spark):
        if (number := ids.find(seed)) is None:
            examples = ", ".join(map(repr, ids.values[:3].tolist()))
            raise InputError(
                f"{place}: {seed!r:.80} is not a node. The graph's ids begin {examples}."
            )
        if number in numbers:
            raise InputError(f"{place}: {seed!r} is listed twice. List each seed once.")
        numbers[number] = None
    return list(numbers)


def _listed(seeds: object, ids: Ids, spark: SparkSource) -> Listed:
    if isinstance(seeds, Selection):
        seeds = seeds.seeds
    if isinstance(seeds, str | os.PathLike):
        from sparkcg.readers.formats import table_or_text

        source, _ = table_or_text(fetch(seeds, spark), "seeds", None)
        listed = _in_frame(source) if isinstance(source, Frame) else _in_text(source, ids)
        if not listed:
            raise InputError(f"{source.name} is empty. List one seed a line.")
        return listed
    if frame := as_frame(seeds):
        return _in_frame(frame)
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be a list of node ids, such as [{seeds!r}].")
    return [(f"Seed {rank}", seed) for rank, seed in enumerate(seeds, 1)]


def _in_frame(frame: Frame) -> Listed:
    from sparkcg.readers.frames import whole_columns

    names = frame.names
    index = 0 if len(names) == 1 else id_column(frame.name, names)
    if index is None:
        raise InputError(f"{frame.name} needs a column node or id. It has: {', '.join(names)}.")
    columns = whole_columns(frame, [index])
    return [(f"{frame.name}, row {n}", seed) for n, seed in enumerate(columns[0].to_pylist(), 1)]


def _in_text(content: Content, ids: Ids) -> Listed:
    def is_node(text: str) -> bool:
        return ids.find(text) is not None

    name = content.name
    lines = [
        (f"{name}, line {number}", text if is_node(text) else text.strip(PADDING), number)
        for number, text in lines_of(content)
        if text.strip(PADDING + ",;") and (is_node(text.strip(PADDING)) or not is_comment(text))
    ]
    if not lines or is_node(lines[0][1]):
        return [(place, _unquoted(text, ids)) for place, text, _ in lines]
    if lines[0][1].startswith(("{", "[")):
        return _in_json(content)
    for position, (_, text, number) in enumerate(lines[:10]):
        if is_node(_unquoted(text, ids)):
            break
        if text.split() == ["rank", "node", "gain"] and "\t" not in text:
            rows = [(place, _TABLE_ROW.fullmatch(row)) for place, row, _ in lines[position + 1 :]]
            return [(place, _from_table(row[1])) for place, row in rows if row]
        for delimiter in ",;\t|":
            names = split(text, delimiter) or []
            index = 0 if names == ["name"] else id_column(name, names)
            if index is not None and len(names) == 1:
                return [(place, _unquoted(row, ids)) for place, row, _ in lines[position + 1 :]]
            if index is not None:
                table = rows_of(content, delimiter, number + 1)
                return [(f"{name}, line {n}", "".join(row[index : index + 1])) for n, row in table]
    return [(place, _unquoted(text, ids)) for place, text, _ in lines]


def _unquoted(text: str, ids: Ids) -> str:
    """A line as it stands if that is a node, else as the one cell of a spreadsheet's row."""
    cells = [cell for cell in split(text.rstrip(";"), ",") or [] if cell]
    return cells[0] if len(cells) == 1 and ids.find(text) is None else text


def _from_table(cell: str) -> object:
    try:
        return json.loads(cell) if cell.startswith('"') else cell
    except ValueError:
        return cell


def _in_json(content: Content) -> Listed:
    try:
        document = json.loads(content.data)
        seeds = document["seeds"] if isinstance(document, dict) else document
        ids = [seed["node"] if isinstance(seed, dict) else seed for seed in seeds]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{content.name} is not the JSON that `sparkcg select` writes.") from None
    return [(f"{content.name}, seed {rank}", seed) for rank, seed in enumerate(ids, 1)]

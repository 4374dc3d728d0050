"""Lists of seeds: one id a line, a table with a column of ids, or what `select` wrote."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable
from typing import Any

from sparkcg.errors import InputError
from sparkcg.graph import Graph, csr_of
from sparkcg.readers.columns import id_column
from sparkcg.readers.content import Content
from sparkcg.readers.rows import PADDING, check_line_lengths, is_comment, lines_of, rows_of, split
from sparkcg.readers.sources import Frame, SparkSource, as_frame, fetch
from sparkcg.results import Selection

Listed = list[tuple[str, Any]]  # where each seed stands, and its id

_TABLE_ROW = re.compile(r"\s*\d+\s+(.+?)\s+-?[\d.,]+\s*")


def read_seeds(seeds: Any, graph: Graph, spark: SparkSource) -> list[int]:
    """The seeds' node numbers."""
    numbers: dict[int, None] = {}
    for place, seed in _listed(seeds, graph, spark):
        number = csr_of(graph).ids.find(seed)
        if number is None:
            examples = ", ".join(map(repr, csr_of(graph).ids.values[:3].tolist()))
            raise InputError(
                f"{place}: {seed!r:.80} is not a node. The graph's ids begin {examples}."
            )
        if number in numbers:
            raise InputError(f"{place}: {seed!r} is listed twice. List each seed once.")
        numbers[number] = None
    return list(numbers)


def _listed(seeds: Any, graph: Graph, spark: SparkSource) -> Listed:
    if isinstance(seeds, Selection):
        seeds = seeds.seeds
    if isinstance(seeds, str | os.PathLike):
        from sparkcg.readers.formats import table_or_text

        source, _ = table_or_text(fetch(seeds, spark), "seeds", None)
        listed = _in_frame(source) if isinstance(source, Frame) else _in_text(source, graph)
        if not listed:
            raise InputError(f"{source.name} is empty. List one seed a line.")
        return listed
    if frame := as_frame(seeds):
        return _in_frame(frame)
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be a list of node ids, such as [{seeds!r}].")
    return [(f"Seed {rank}", seed) for rank, seed in enumerate(seeds, 1)]


def _in_frame(frame: Frame) -> Listed:
    from sparkcg.readers.tables import check_no_null_ids, column_names, fetch_columns

    names = column_names(frame)
    index = 0 if len(names) == 1 else id_column(frame.name, names)
    if index is None:
        raise InputError(f"{frame.name} needs a column node or id. It has: {', '.join(names)}.")
    columns = fetch_columns(frame, [index])
    check_no_null_ids(frame.name, columns)
    return [(f"{frame.name}, row {n}", seed) for n, seed in enumerate(columns[0].to_pylist(), 1)]


def _in_text(content: Content, graph: Graph) -> Listed:
    def is_node(text: str) -> bool:
        return csr_of(graph).ids.find(text) is not None

    check_line_lengths(content)
    name = content.name
    lines = [
        (f"{name}, line {number}", text if is_node(text) else text.strip(PADDING), number)
        for number, text in lines_of(content.data)
        if text.strip(PADDING + ",;") and (is_node(text.strip(PADDING)) or not is_comment(text))
    ]
    if not lines or is_node(lines[0][1]):
        return [(place, _unquoted(text, graph)) for place, text, _ in lines]
    if lines[0][1].startswith(("{", "[")):
        return _in_json(content)
    for position, (_, text, number) in enumerate(lines[:10]):
        if is_node(_unquoted(text, graph)):
            break
        if text.split() == ["rank", "node", "gain"] and "\t" not in text:
            rows = [(place, _TABLE_ROW.fullmatch(row)) for place, row, _ in lines[position + 1 :]]
            return [(place, _from_table(row[1])) for place, row in rows if row]
        for delimiter in ",;\t|":
            names = split(text, delimiter) or []
            index = 0 if names == ["name"] else id_column(name, names)
            if index is not None and len(names) == 1:
                return [(place, _unquoted(row, graph)) for place, row, _ in lines[position + 1 :]]
            if index is not None:
                table = rows_of(content, delimiter, number + 1)
                return [(f"{name}, line {n}", "".join(row[index : index + 1])) for n, row in table]
    return [(place, _unquoted(text, graph)) for place, text, _ in lines]


def _unquoted(text: str, graph: Graph) -> str:
    """A line as it stands if that is a node, else as the one cell of a spreadsheet's row."""
    cells = [cell for cell in split(text.rstrip(";"), ",") or [] if cell]
    return cells[0] if len(cells) == 1 and csr_of(graph).ids.find(text) is None else text


def _from_table(cell: str) -> Any:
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

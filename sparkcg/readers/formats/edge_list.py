"""Edge lists in delimited text."""

import re
from collections.abc import Generator, Sequence
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.building.gathering import Gathered, Read, integers_or_text
from sparkcg.readers.cells import column_of, could_be_ends, is_whole_number
from sparkcg.readers.columns import EdgeColumns, choose_columns
from sparkcg.readers.edges import EdgeList, Ends
from sparkcg.readers.formats.metis import refuse_metis
from sparkcg.readers.numbers import Place
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.shapes import read_unless_edge_list
from sparkcg.readers.shapes.grid import grid_of_text
from sparkcg.readers.sources.content import Content
from sparkcg.readers.spool import Spool
from sparkcg.readers.text.blocks import blocks_of, lines_of
from sparkcg.readers.text.declarations import (
    Declared,
    declared_in,
    is_count_line,
    with_declared_nodes,
)
from sparkcg.readers.text.header import Top, find_top
from sparkcg.readers.text.rows import Row
from sparkcg.readers.text.table import Body, Sample, sample_of

log = logger_for(__name__)

_UNEVEN = (
    "Mend the row, or give --delimiter. If rows differ in length on purpose, give --source and "
    "--target for an edge a row, or --layout adjacency for a node a row."
)
_WEIGHT_KEY = re.compile(rb"(?i)['\"]weight['\"]\s*:")


def read_text(content: Content, options: ReadOptions) -> EdgeList:
    sample = sample_of(content, options.get("delimiter"))
    if not sample.rows:
        raise InputError(f"{content.name} is empty: it has no edges.")
    declared = declared_in(sample.comments)
    if options.get("layout") != "edges":
        refuse_metis(sample)
    edges = read_unless_edge_list(grid_of_text(sample, options.get("header")), options)
    edges = edges or _read_edge_list(sample, declared, options)
    edges.direction = edges.direction or declared.direction
    return edges


def _read_edge_list(sample: Sample, declared: Declared, options: ReadOptions) -> EdgeList:
    content, top = sample.content, find_top(sample, options)
    body, names = top.body, top.names
    if body.width < 2:
        raise InputError(
            f"{content.name}, line {sample.rows[0].line}: an edge needs two fields, but this has "
            "one. If it has more, give --delimiter."
        )
    rows = [row.fields for row in sample.rows if row.line >= body.first_line]
    chosen, attribute = _choose(sample, names, rows, declared, options)
    # A last column of weights must end the row, or a decimal comma would cut it short.
    if {"source", "target"} <= set(options) and not (
        any(names) and chosen.weight == body.width - 1
    ):
        body.ragged, body.least = True, min(body.least, max(chosen.source, chosen.target) + 1)
    else:
        body.fix = _UNEVEN

    def read(wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
        for batch in body.batches(wanted):
            yield [*batch[:2], _attribute_values(batch[2], attribute)] if attribute else batch

    ends, found = gather_text(read, chosen, body.place)
    skipped = 0
    if top.counts:
        _take_counts(content.name, top.counts, declared, ends, trusted="header" in options)
        top.guesses.append(f"line {top.counts.line} read as counts")
    elif "header" not in options and (rest := _without_count_row(sample, top, declared, ends)):
        ends, skipped = rest, 1
        found.weights.drop_first()
    if declared.bipartite and np.logical_and(*ends.used()).any():
        raise InputError(
            f"{content.name} is bipartite: id 1 on the left is not id 1 on the right. "
            "Give the two sides different ids."
        )
    edges = EdgeList(with_declared_nodes(content.name, ends, declared), guesses=top.guesses)
    edges.direction = found.types.direction(body.place, options)
    edges.unused = chosen.unused(names, lambda: rows)
    if any(names):
        edges.guesses.append(f"columns {names[chosen.source]} and {names[chosen.target]}")
    if chosen.weight is not None:
        edges.weights = found.weights.checked(
            lambda row: body.place(row + skipped), options, body.delimiter == ";"
        )
        label = names[chosen.weight] or chosen.weight + 1
        edges.weights_from = f"the attribute {attribute}" if attribute else f"column {label}"
    _check_comments_are_not_rows(body, ends)
    return edges


def gather_text(read: Read, columns: Sequence[int | None], place: Place) -> tuple[Ends, Gathered]:
    found = Gathered(read, columns, integers_or_text)
    for row in found.missing_ids.first:
        raise InputError(f"{place(row)}: a node id is missing. Mend or remove the row.")
    return found.numbering.finish(untyped=True), found


def _choose(
    sample: Sample,
    names: list[str],
    rows: list[list[str]],
    declared: Declared,
    options: ReadOptions,
) -> tuple[EdgeColumns, str | None]:
    """The columns, and the key of the weight if that column holds networkx's attributes."""
    name, last = sample.content.name, sample.rows[-1].fields[-1]
    if len(names) == 3 and not any(names) and last.startswith("{") and last.endswith("}"):
        chosen = choose_columns(name, names, options | {"weight": "none"})
        key = str(options.get("weight", "weight"))
        key = "weight" if key == "3" else key
        present = (_WEIGHT_KEY.search(block.data) for block in blocks_of(sample.content))
        if wants_no_weights(options) or not ("weight" in options or any(present)):
            return chosen, None
        return chosen._replace(weight=2), key

    chosen = choose_columns(name, names, options, lambda: rows)
    if "weight" not in options and not any(names) and len(names) > 2 and 2 not in chosen:
        if declared.third_is_weight:
            return chosen._replace(weight=2), None
        if any(column_of(rows, 2)):
            log.warning(
                "Column 3 of %s has no name and could be a time, so it is not used. %s",
                name,
                _advice(rows, "directed" in options or declared.direction is not None),
            )
    return chosen, None


def _advice(rows: list[list[str]], knows_direction: bool) -> str:
    """What else a third column without a name could be."""
    firsts, seconds, thirds = (column_of(rows, index) for index in range(3))
    advice = "If it holds weights, give --weight 3"
    advice += " --negative drop" if any(cell.startswith("-") for cell in thirds) else ""
    advice += "." if knows_direction else ", and --directed if each row is one arc."
    if could_be_ends(seconds, thirds):
        lists = ", or --layout adjacency" if len(set(firsts)) == len(firsts) else ""
        advice += f" If it holds ids, give --source 2 --target 3{lists}."
    return advice


def _attribute_values(cells: pa.Array, key: str) -> pa.Array:
    pattern = rf"""(?i)['"]{re.escape(key)}['"]\s*:\s*(?:np\.\w+\()?'?(?P<value>[^,}})']*)"""
    return pc.utf8_trim_whitespace(pc.struct_field(pc.extract_regex(cells, pattern), [0]))


def _take_counts(name: str, counts: Row, declared: Declared, ends: Ends, *, trusted: bool) -> None:
    nodes, *_, rows = (int(field) for field in counts.fields if field)
    plausible = nodes >= len(ends.ids) or (rows == ends.rows and 2 * nodes >= len(ends.ids))
    if not (trusted or plausible):
        raise InputError(
            f"{name}, line {counts.line} is neither shaped like the rows below it nor a "
            "count of them. Mend it, or skip it with --header."
        )
    declared.nodes, declared.rows = nodes, rows


def _without_count_row(sample: Sample, top: Top, declared: Declared, ends: Ends) -> Ends | None:
    """Take out a first row that is shaped like the others but counts them, if there is one."""
    if any(top.names) or top.body.width > 3:
        return None
    first = next((row for row in sample.rows if row.line == top.body.first_line), None)
    fields = [field for field in first.fields if field] if first else []
    if not first or len(fields) < 2 or not all(map(is_whole_number, fields)):
        return None
    nodes, rows, found = int(fields[0]), int(fields[-1]), ends.rows - 1
    square = len(fields) == 2 or (fields[0] == fields[1] and rows == found)
    if not square or declared.rows == found + 1 or nodes < 0.9 * (len(ends.ids) - 2):
        return None
    kept = np.logical_or(*ends.used(first_row=1))
    ids = ends.ids.take(np.flatnonzero(kept))
    if not is_count_line(sample.content.name, nodes, rows, ids, found):
        return None
    declared.nodes, declared.rows = nodes, rows
    top.guesses.append(f"line {first.line} read as counts (--no-header makes it an edge)")
    for column in (ends.sources, ends.targets):
        assert isinstance(column, Spool)
        column.drop_first()
    return ends.renumbered(ids, np.cumsum(kept, dtype=np.int64) - 1)


def _check_comments_are_not_rows(body: Body, ends: Ends) -> None:
    lost, values = sum(body.comments_like_rows), ends.ids.values
    if not ends.ids.are_int64:
        above = takewhile(lambda line: line[0] < body.first_line, lines_of(body.content))
        lost += sum(body.count_comments_like_rows(text.encode()) for _, text in above)
    if lost and ends.ids.in_arrow and pc.any(pc.match_substring_regex(values, "^[#%]")).as_py():
        raise InputError(
            f"{body.content.name} has ids that start with # or %, so {lost:,} line(s) could be "
            "rows or comments. Put such ids in double quotes."
        )
    if lost and body.delimiter != " ":
        log.warning(
            "%s: %d line(s) that start with # or %% are skipped as comments. "
            "If they are rows, put their ids in double quotes.",
            body.content.name,
            lost,
        )

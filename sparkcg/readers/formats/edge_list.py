"""Edge lists in delimited text."""

import logging
import re
from collections.abc import Generator, Sequence
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.kernels.data import Array
from sparkcg.readers.building.gathering import Gathered, Read
from sparkcg.readers.columns import EdgeColumns, choose_columns, named
from sparkcg.readers.edges import EdgeList, Ends
from sparkcg.readers.numbers import Place
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.sources.content import Content
from sparkcg.readers.spool import Spool
from sparkcg.readers.text.blocks import blocks_of, lines_of
from sparkcg.readers.text.declarations import (
    Declared,
    declared_in,
    is_count_line,
    with_declared_nodes,
)
from sparkcg.readers.text.delimiter import is_whole_number
from sparkcg.readers.text.header import Layout, find_layout
from sparkcg.readers.text.lookalikes import check_is_edge_list
from sparkcg.readers.text.rows import Row
from sparkcg.readers.text.table import Body, Sample, sample_of
from sparkcg.support.arrow import plain_integers

log = logging.getLogger(__name__)

_WEIGHT_KEY = re.compile(rb"(?i)['\"]weight['\"]\s*:")


def read_text(content: Content, options: ReadOptions) -> EdgeList:
    sample = sample_of(content, options.get("delimiter"))
    if not sample.rows:
        raise InputError(f"{content.name} is empty: it has no edges.")
    layout, declared = find_layout(sample, options), declared_in(sample.comments)
    body, names = layout.body, layout.names
    if body.width < 2:
        raise InputError(
            f"{content.name}, line {sample.rows[0].line}: an edge needs two fields, but this has "
            "one. If it has more, give --delimiter."
        )
    chosen, attribute = _choose(sample, layout, declared, options)

    def read(wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
        for batch in body.batches(wanted):
            yield [*batch[:2], _attribute_values(batch[2], attribute)] if attribute else batch

    ends, found = gather_text(read, (*chosen, named(names, "type")), body.place)
    skipped = 0
    if layout.counts:
        _take_counts(content.name, layout.counts, declared, ends, trusted="header" in options)
        layout.guesses.append(f"line {layout.counts.line} read as counts")
    elif "header" not in options and (rest := _without_count_row(sample, layout, declared, ends)):
        ends, skipped = rest, 1
        found.weights.drop_first()
    if declared.bipartite and np.logical_and(*ends.used()).any():
        raise InputError(
            f"{content.name} is bipartite: id 1 on the left is not id 1 on the right. "
            "Give the two sides different ids."
        )
    edges = EdgeList(with_declared_nodes(content.name, ends, declared), guesses=layout.guesses)
    edges.direction = found.types.direction(body.place) or declared.direction
    if any(names):
        edges.guesses.append(f"columns {names[chosen.source]} and {names[chosen.target]}")
    if chosen.weight is not None:
        edges.weights = found.weights.checked(
            lambda row: body.place(row + skipped), comma_is_decimal=body.delimiter == ";"
        )
        label = names[chosen.weight] or chosen.weight + 1
        edges.weights_from = f"the attribute {attribute}" if attribute else f"column {label}"
    _check_comments_are_not_rows(body, ends)
    return edges


def gather_text(read: Read, columns: Sequence[int | None], place: Place) -> tuple[Ends, Gathered]:
    def as_ids(texts: pa.Array) -> "Array | pa.Array":
        integers = plain_integers(texts)
        return texts if integers is None else integers

    found = Gathered(read, columns, as_ids)
    for row in found.missing_ids.first:
        raise InputError(f"{place(row)}: a node id is missing. Mend or remove the row.")
    return found.numbering.finish(untyped=True), found


def _choose(
    sample: Sample, layout: Layout, declared: Declared, options: ReadOptions
) -> tuple[EdgeColumns, str | None]:
    """The columns, and the key of the weight if that column holds networkx's attributes."""
    name, names = sample.content.name, layout.names
    rows = [row for row in sample.rows if row.line >= layout.body.first_line]
    if not any(names) and not {"source", "target"} & set(options):
        check_is_edge_list(name, [row.fields for row in rows])
    last = sample.rows[-1].fields[-1]
    if len(names) == 3 and not any(names) and last.startswith("{") and last.endswith("}"):
        chosen = choose_columns(name, names, options | {"weight": "none"})
        key = str(options.get("weight", "weight"))
        key = "weight" if key == "3" else key
        present = (_WEIGHT_KEY.search(block.data) for block in blocks_of(sample.content))
        if wants_no_weights(options) or not ("weight" in options or any(present)):
            return chosen, None
        return chosen._replace(weight=2), key

    chosen = choose_columns(name, names, options, [row.fields for row in rows])
    if "weight" not in options and not any(names) and len(names) > 2 and 2 not in chosen:
        if declared.third_is_weight:
            return chosen._replace(weight=2), None
        if any(row.fields[2:3] not in ([], [""]) for row in sample.rows):
            log.warning(
                "Column 3 of %s has no name and could be a time, so it is not used. "
                "If it holds weights, give --weight 3.",
                name,
            )
    return chosen, None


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


def _without_count_row(
    sample: Sample, layout: Layout, declared: Declared, ends: Ends
) -> Ends | None:
    """Take out a first row that is shaped like the others but counts them, if there is one."""
    if any(layout.names) or layout.body.width > 3:
        return None
    first = next((row for row in sample.rows if row.line == layout.body.first_line), None)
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
    layout.guesses.append(f"line {first.line} read as counts (--no-header makes it an edge)")
    for column in (ends.sources, ends.targets):
        assert isinstance(column, Spool)
        column.drop_first()
    return ends.renumbered(ids, np.cumsum(kept) - 1)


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

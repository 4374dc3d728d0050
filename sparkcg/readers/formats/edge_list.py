"""Edge lists in delimited text."""

import logging
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError
from sparkcg.readers.building.numbering import (
    in_parallel,
    number_arrow,
    number_integers,
    text_as_integers,
)
from sparkcg.readers.columns import EdgeColumns, choose_columns, named
from sparkcg.readers.edges import EdgeList, Ends
from sparkcg.readers.frames import direction_in_column
from sparkcg.readers.numbers import Place, checked_weights
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.sources.content import Content
from sparkcg.readers.text.declarations import (
    Declared,
    declared_in,
    is_count_line,
    with_declared_nodes,
)
from sparkcg.readers.text.delimiter import is_whole_number
from sparkcg.readers.text.header import Layout, find_layout
from sparkcg.readers.text.lookalikes import check_is_edge_list
from sparkcg.readers.text.rows import Row, split
from sparkcg.readers.text.table import Body, Sample, sample_of

log = logging.getLogger(__name__)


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
    kind = named(names, "type")
    wanted = [index for index in (*chosen, kind) if index is not None]
    columns = dict(zip(wanted, body.columns(wanted), strict=True))
    ends = number_text(columns[chosen.source], columns[chosen.target], body.place)

    skipped = 0
    if layout.counts:
        _take_counts(content.name, layout.counts, declared, ends, trusted="header" in options)
        layout.guesses.append(f"line {layout.counts.line} read as counts")
    elif "header" not in options and not any(names) and body.width <= 3:
        ends, skipped = _drop_count_row(sample, layout, declared, ends)
    if declared.bipartite and np.intersect1d(ends.sources, ends.targets).size:
        raise InputError(
            f"{content.name} is bipartite: id 1 on the left is not id 1 on the right. "
            "Give the two sides different ids."
        )
    edges = EdgeList(with_declared_nodes(content.name, ends, declared), guesses=layout.guesses)
    edges.direction = declared.direction
    if any(names):
        edges.guesses.append(f"columns {names[chosen.source]} and {names[chosen.target]}")
    if kind is not None:
        edges.direction = direction_in_column(columns[kind], body.place) or edges.direction
    if chosen.weight is not None:
        cells = columns[chosen.weight][skipped:]
        values = _attribute_values(cells, attribute) if attribute else cells
        edges.weights = checked_weights(
            values, lambda row: body.place(row + skipped), comma_is_decimal=body.delimiter == ";"
        )
        label = names[chosen.weight] or chosen.weight + 1
        edges.weights_from = f"the attribute {attribute}" if attribute else f"column {label}"
    _check_comments_are_not_rows(body, ends)
    return edges


def number_text(sources: pa.ChunkedArray, targets: pa.ChunkedArray, place: Place) -> Ends:
    first, second = in_parallel(text_as_integers, (sources, targets))
    if first is not None and second is not None:
        return number_integers(first, second)
    empty = pc.index(pc.or_(pc.equal(sources, ""), pc.equal(targets, "")), True).as_py()
    if empty >= 0:
        raise InputError(f"{place(empty)}: a node id is missing. Mend or remove the row.")
    return number_arrow([sources, targets], untyped=True)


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
        present = re.search(rb"(?i)['\"]weight['\"]\s*:", sample.content.data)
        if wants_no_weights(options) or not ("weight" in options or present):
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


def _attribute_values(cells: pa.ChunkedArray, key: str) -> list[str]:
    pattern = re.compile(rf"""['"]{re.escape(key)}['"]\s*:\s*(?:np\.\w+\()?'?([^,}})']*)""", re.I)
    matches = map(pattern.search, cells.to_pylist())
    return [found[1].strip() if found else "" for found in matches]


def _take_counts(name: str, counts: Row, declared: Declared, ends: Ends, *, trusted: bool) -> None:
    nodes, *_, rows = (int(field) for field in counts.fields if field)
    plausible = nodes >= len(ends.ids) or (rows == len(ends.sources) and 2 * nodes >= len(ends.ids))
    if not (trusted or plausible):
        raise InputError(
            f"{name}, line {counts.line} is neither shaped like the rows below it nor a "
            "count of them. Mend it, or skip it with --header."
        )
    declared.nodes, declared.rows = nodes, rows


def _drop_count_row(
    sample: Sample, layout: Layout, declared: Declared, ends: Ends
) -> tuple[Ends, int]:
    """Take out a first row that is shaped like the others but counts them. Gives rows dropped."""
    first = next((row for row in sample.rows if row.line == layout.body.first_line), None)
    fields = [field for field in first.fields if field] if first else []
    if not first or len(fields) < 2 or not all(map(is_whole_number, fields)):
        return ends, 0
    nodes, rows, found = int(fields[0]), int(fields[-1]), len(ends.sources) - 1
    square = len(fields) == 2 or (fields[0] == fields[1] and rows == found)
    if not square or declared.rows == found + 1 or nodes < 0.9 * (len(ends.ids) - 2):
        return ends, 0
    numbers = number_integers(ends.sources[1:].astype(np.int64), ends.targets[1:].astype(np.int64))
    rest = numbers._replace(ids=ends.ids[numbers.ids])
    if not is_count_line(sample.content.name, nodes, rows, rest):
        return ends, 0
    declared.nodes, declared.rows = nodes, rows
    layout.guesses.append(f"line {first.line} read as counts (--no-header makes it an edge)")
    return rest, 1


def _check_comments_are_not_rows(body: Body, ends: Ends) -> None:
    """Hashtags, and a spreadsheet's #N/A, make rows that start with #."""
    data, named_nodes = body.content.data, ends.ids.dtype == object
    start = 0 if named_nodes else body.start
    if data.find(b"#", start) < 0 and data.find(b"%", start) < 0:
        return
    lines = re.finditer(rb"[\r\n]([#%][^\s#%][^\r\n]*)", b"\n" + data[start:])
    lost = sum(len(split(line[1].decode(), body.delimiter) or ()) == body.width for line in lines)
    if lost and named_nodes and any(str(node).startswith(("#", "%")) for node in ends.ids):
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

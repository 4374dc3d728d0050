"""Edge lists in delimited text."""

import re
from collections.abc import Generator, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.building.gathering import Gathered
from sparkcg.readers.columns import EdgeColumns, choose_columns
from sparkcg.readers.edge_table import with_doubts
from sparkcg.readers.edges import EdgeList, Ends
from sparkcg.readers.formats.metis import refuse_metis
from sparkcg.readers.formats.sections import refuse_sections
from sparkcg.readers.options import ReadOptions, wants_no_weights
from sparkcg.readers.shapes import read_unless_edge_list
from sparkcg.readers.shapes.grid import grid_of_text
from sparkcg.readers.sources.content import Content
from sparkcg.readers.tabular import Tabular, tabular_of_text
from sparkcg.readers.text.blocks import blocks_of, lines_of
from sparkcg.readers.text.counts import take_counts
from sparkcg.readers.text.declarations import Declared, declared_in, with_declared_nodes
from sparkcg.readers.text.table import Body, Sample, sample_of
from sparkcg.readers.text.top import find_top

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
    grid = grid_of_text(sample, options.get("header"))
    if "layout" not in options:
        refuse_sections(sample, grid)
    edges = read_unless_edge_list(grid, options)
    edges = edges or _read_edge_list(sample, declared, options)
    edges.direction = edges.direction or declared.direction
    return edges


def _read_edge_list(sample: Sample, declared: Declared, options: ReadOptions) -> EdgeList:
    top = find_top(sample, options)
    table = tabular_of_text(sample, top.body, top.names)
    if top.body.width < 2:
        raise InputError(
            f"{table.name}, line {sample.rows[0].line}: an edge needs two fields, but this has "
            "one. If it has more, give --delimiter."
        )
    attribute = None
    if _has_attributes(sample, table):
        attribute = _weight_attribute(sample.content, options)
        chosen = choose_columns(table.name, table.names, options | {"weight": "none"})
        if attribute:
            chosen = chosen._replace(weight=2)
            table = _with_attribute(table, attribute)
    else:
        chosen = _choose(table, declared, options)
    _allow_ragged_rows(top.body, table, chosen, options)

    gathered = Gathered(table, chosen, options)
    take_counts(top, gathered, declared, options)
    if declared.bipartite and np.logical_and(*gathered.ends.used()).any():
        raise InputError(
            f"{table.name} is bipartite: id 1 on the left is not id 1 on the right. "
            "Give --layout two-mode."
        )
    edges = with_doubts(gathered.edge_list(), table, chosen, options)
    edges.ends = with_declared_nodes(table.name, edges.ends, declared, len(gathered.dropped_rows))
    edges.guesses = top.guesses + edges.guesses
    if attribute:
        edges.weights_from = f"the attribute {attribute}"
    _check_comments_are_not_rows(top.body, gathered.ends)
    return edges


def _allow_ragged_rows(
    body: Body, table: Tabular, chosen: EdgeColumns, options: ReadOptions
) -> None:
    """Once the user has named both ends."""
    # A last column of weights must end the row, or a decimal comma would cut it short.
    ends_in_weights = any(table.names) and chosen.weight == body.width - 1
    if "source" in options and "target" in options and not ends_in_weights:
        body.ragged = True
        body.least = min(body.least, max(chosen.source, chosen.target) + 1)
    else:
        body.fix = _UNEVEN


def _choose(table: Tabular, declared: Declared, options: ReadOptions) -> EdgeColumns:
    chosen = choose_columns(table.name, table.names, options, lambda: table.top)
    if "weight" in options or any(table.names) or 2 not in chosen.others(table.names):
        return chosen
    if declared.third_is_weight:
        return chosen._replace(weight=2)
    if any(table.top_of(2)):
        log.warning(
            "Column 3 of %s has no name and could be a time, so it is not used. If it holds "
            "weights, give --weight 3; if ids, --source and --target, or --layout adjacency.",
            table.name,
        )
    return chosen


def _has_attributes(sample: Sample, table: Tabular) -> bool:
    """Whether the third column holds the dicts that networkx writes."""
    last = sample.rows[-1].fields[-1]
    return table.names == [""] * 3 and last.startswith("{") and last.endswith("}")


def _weight_attribute(content: Content, options: ReadOptions) -> str | None:
    if wants_no_weights(options):
        return None
    if "weight" in options:
        return "weight" if str(options["weight"]) == "3" else str(options["weight"])
    is_present = any(_WEIGHT_KEY.search(block.data) for block in blocks_of(content))
    return "weight" if is_present else None


def _with_attribute(table: Tabular, key: str) -> Tabular:
    """With that attribute's values in place of the dicts."""
    pattern = rf"""(?i)['"]{re.escape(key)}['"]\s*:\s*(?:np\.\w+\()?'?(?P<value>[^,}})']*)"""

    def batches(wanted: Sequence[int]) -> Generator[list[pa.Array], None, None]:
        for sources, targets, dicts in table.batches(wanted):
            values = pc.struct_field(pc.extract_regex(dicts, pattern), [0])
            yield [sources, targets, pc.utf8_trim_whitespace(values)]

    return replace(table, batches=batches)


def _check_comments_are_not_rows(body: Body, ends: Ends) -> None:
    lost = sum(body.comments_like_rows)
    values = ends.ids.values
    if not ends.ids.are_int64:
        above = takewhile(lambda line: line[0] < body.first_line, lines_of(body.content))
        lost += sum(body.count_comments_like_rows(text.encode()) for _, text in above)
    if lost and ends.ids.in_arrow and pc.any(pc.match_substring_regex(values, "^[#%]")).as_py():
        raise InputError(
            f"{body.content.name} has ids that start with # or %, so {lost:,} line(s) could be "
            "rows or comments. Put such ids in double quotes."
        )
    body.warn_of_comments_like_rows(lost)
